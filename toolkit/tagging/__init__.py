"""Tokenising and tagging."""

from toolkit.tagging.tagger import Tagger
from toolkit.tagging.tokeniser import Tokeniser

__all__ = ["Tagger", "Tokeniser"]
