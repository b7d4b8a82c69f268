"""Spelling the options that the library's messages name as the flags that stand for them."""

import argparse
import logging
import re
from functools import cache
from importlib import import_module

from toolkit.cli import COMMANDS

OPTION = re.compile(r'`(?:(\w+)\()?([a-z_]+)(?:=(\w+|"[^"`]*"))?(?(1)\))`')
_RENAMED = {"systems": "system", "settings": "set", "treebank": "train"}


def as_flags(message: str) -> str:
    """Whatever else stands in backquotes is a user's text, and stays.

    >>> as_flags('raise `max_words`, name `encoding="cp1252"`, or `train(tagger=True)` on `this`')
    'raise --max-words, name --encoding cp1252, or train --tagger on `this`'
    """

    def spelled(option: re.Match[str]) -> str:
        command, name, value = option.groups()
        flag = "--" + _RENAMED.get(name, name).replace("_", "-")
        if flag not in _flags():
            return option[0]
        words = command, flag, None if value == "True" else value
        return " ".join(word.strip('"') for word in words if word)

    return OPTION.sub(spelled, message)


class FlagFormatter(logging.Formatter):
    """Formats messages for users of the command line."""

    def format(self, record: logging.LogRecord) -> str:
        return as_flags(super().format(record))


@cache
def _flags() -> set[str]:
    flags: set[str] = set()
    for name in COMMANDS:
        import_module(f"toolkit.{name}").arguments(parser := argparse.ArgumentParser())
        flags |= {flag for action in parser._actions for flag in action.option_strings}
    return flags
