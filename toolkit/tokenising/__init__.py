"""From plain text, as people have it, to sentences of words."""

from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.settings import TokeniserSettings
from toolkit.tokenising.normalising import normalised
from toolkit.tokenising.tokeniser import Tokeniser

__all__ = ["Lexicon", "Tokeniser", "TokeniserSettings", "normalised"]
