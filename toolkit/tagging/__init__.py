"""Tokenising and tagging."""

from toolkit.tagging.tagger import Tagger

__all__ = ["Tagger"]
