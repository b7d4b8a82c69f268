"""The backends, one folder each. None imports another."""
