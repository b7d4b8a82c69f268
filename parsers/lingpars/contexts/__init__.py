"""The passes that reweigh every candidate by counts of its contexts."""
