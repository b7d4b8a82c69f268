"""Arcweave combines dependency parsers into one tree under linguistic constraints."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from toolkit import __version__
from toolkit.cli import COMMANDS
from toolkit.cli.command import ArgumentParser, configure, execute


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `arcweave` command, and return its exit status."""
    parser = ArgumentParser(prog="arcweave", description=__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"arcweave {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        command = import_module(f"toolkit.{name}")
        configure(commands.add_parser(name, help=(command.__doc__ or "").split("\n")[0]), command)
    completion = commands.add_parser("completion", help="Print a shell's completion script.")
    completion.add_argument("shell", choices=["bash", "zsh", "tcsh"])
    completion.set_defaults(run=lambda args: print(_completion(parser, args.shell)), quiet=False)
    return execute(parser.parse_args(argv))


def _completion(parser: argparse.ArgumentParser, shell: str) -> str:
    import shtab

    def offer_files(parser: argparse.ArgumentParser) -> None:
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for command in action.choices.values():
                    offer_files(command)
            elif action.nargs != 0 and action.choices is None and action.type is None:
                vars(action)["complete"] = shtab.FILE

    offer_files(parser)
    return str(shtab.complete(parser, shell))


if __name__ == "__main__":
    raise SystemExit(main())
