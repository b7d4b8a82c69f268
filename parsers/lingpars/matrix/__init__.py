"""The candidate functions and heads, their first values, and the barriers that prune them."""
