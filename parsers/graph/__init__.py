"""The graph parser: biaffine arc scores, a maximum spanning tree, then labels."""

from parsers.graph.parser import GraphParser

__all__ = ["GraphParser"]
