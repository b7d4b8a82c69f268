"""Uniqueness, barriers and projectivity: their definitions, induction and files."""
