"""Dependency parsing with compression rules (Gamallo 2015), from written or induced grammars."""

from parsers.compression.backend import CompressionParser

__all__ = ["CompressionParser"]
