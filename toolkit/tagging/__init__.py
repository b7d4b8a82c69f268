"""Tagging with UDPipe."""

from toolkit.tagging.tagger import Tagger
from toolkit.tokenising import Tokeniser

__all__ = ["Tagger", "Tokeniser"]
