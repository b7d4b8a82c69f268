"""LingPars (Bick 2006): a function-first parser in the style of Constraint Grammar, from counts."""

from parsers.lingpars.parser import LingPars

__all__ = ["LingPars"]
