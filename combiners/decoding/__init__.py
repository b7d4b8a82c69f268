"""Finding the best trees under constraints: spanning trees, exact search and the ILP."""
