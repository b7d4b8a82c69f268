"""The errors that users are meant to read.

An error or a warning names an option as Python does, in backquotes: `max_words`,
`encoding="cp1252"`, `train(tagger=True)`. The command line spells these as flags.
"""


class ArcweaveError(Exception):
    """Bad data. The message names the place and the cause, and commands exit with status 1."""


class UsageError(ArcweaveError):
    """A request that makes no sense, whatever the data. Commands exit with status 2."""


def error_at(source: object, line: int, cause: str) -> ArcweaveError:
    """An error in the usual `file:line: cause` form."""
    return ArcweaveError(f"{source}:{line}: {cause}")
