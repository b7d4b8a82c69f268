"""A spaCy pipeline as a backend. Only building the backend imports spaCy."""

from parsers.spacy.parser import SpacyParser

__all__ = ["SpacyParser"]
