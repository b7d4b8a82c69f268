"""A model's tables and decisions, in words."""
