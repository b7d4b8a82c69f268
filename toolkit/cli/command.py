"""What every command shares: argument parsing, messages, threads and exit statuses.

A command is a module with `arguments(parser)` and `run(args)`. It imports what is heavy inside
`run`, so that `--help` answers at once and thread limits are set before NumPy loads.
"""

import argparse
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

from toolkit.cli.repeats import Store
from toolkit.cli.spelling import FlagFormatter
from toolkit.runtime.limits import free_memory_seldom, use_one_thread

log = logging.getLogger("arcweave")


class ArgumentParser(argparse.ArgumentParser):
    """Reports bad usage in one line, and lets no repeated flag pass unnoticed."""

    def __init__(self, **details: Any) -> None:
        super().__init__(**details)
        self.register("action", None, Store)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"arcweave: error: {message} (see {self.prog} --help)\n")


def configure(parser: argparse.ArgumentParser, command: ModuleType) -> None:
    """Give `parser` the description and arguments of a command."""
    parser.description = command.__doc__
    # An abbreviation that works today would break as soon as a flag is added.
    parser.allow_abbrev = False
    command.arguments(parser)
    parser.add_argument("-q", "--quiet", action="store_true", help="show warnings and errors only")
    parser.set_defaults(run=command.run)


def main(name: str, argv: Sequence[str] | None = None) -> int:
    """Run the command `toolkit.NAME`, and return its exit status."""
    parser = ArgumentParser(prog=f"arcweave {name}")
    configure(parser, import_module(f"toolkit.{name}"))
    return execute(parser.parse_args(argv))


def execute(args: argparse.Namespace) -> int:
    """Run a parsed command, and turn what goes wrong into a message and an exit status."""
    use_one_thread()
    free_memory_seldom()
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    handler = logging.StreamHandler()
    handler.setFormatter(FlagFormatter())
    log.addHandler(handler)
    log.setLevel(logging.WARNING if args.quiet else logging.INFO)
    # Unwinding removes half-written drafts. A signal that `nohup` ignores stays ignored.
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    endings = [number for number in endings if signal.getsignal(number) == signal.SIG_DFL]
    for number in endings:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        return _status(args)
    except KeyboardInterrupt:
        log.error("arcweave: interrupted")
        return 130
    finally:
        for number in endings:
            signal.signal(number, signal.SIG_DFL)
        log.removeHandler(handler)


def _status(args: argparse.Namespace) -> int:
    from treebank import ArcweaveError, UsageError

    try:
        for name, value in vars(args).items():
            # An unset shell variable must not come to mean the working folder.
            if _holds_empty(value):
                raise UsageError(f"an empty string was given for {name.replace('_', ' ')}")
        args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        _drop_output()
    except ArcweaveError as error:
        log.error("arcweave: error: %s", error)
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        log.error("arcweave: error: %s%s", place, error.strerror or error)
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        return 1
    return 0


def _holds_empty(value: object) -> bool:
    return any(map(_holds_empty, value)) if isinstance(value, list) else value == ""


def _drop_output() -> None:
    """Keep Python from flushing a dead standard output again when it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
