"""The former place of `toolkit.tokenising.passages`."""

from toolkit.tokenising.passages import Layout, Passage, cut_passages

__all__ = ["Layout", "Passage", "cut_passages"]
