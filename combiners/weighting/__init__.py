"""Turning the pool of the members' candidates into one probability a candidate."""
