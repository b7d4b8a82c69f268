"""The transition parser of Jaf and Ramsay (2015), with a neural oracle and a beam."""

from parsers.transition.parser import TransitionParser

__all__ = ["TransitionParser"]
