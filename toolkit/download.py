"""Download a Universal Dependencies treebank, with its licence."""

import argparse
from pathlib import Path

from toolkit.cli.command import log, main
from toolkit.releases import GITHUB, RELEASE

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("treebank", metavar="NAME", help="such as en_ewt or UD_English-EWT")
    add("--release", default=RELEASE, help="of Universal Dependencies (default: %(default)s)")
    add(
        "--mirror",
        default=GITHUB,
        metavar="URL",
        help="the place of REPOSITORY/archive/rRELEASE.tar.gz (default: %(default)s)",
    )
    add("-o", "--output", metavar="DIR", help="a new folder (default: the treebank's full name)")


def run(args: argparse.Namespace) -> None:
    from toolkit.releases.fetching import archive_address, fetch_treebank
    from toolkit.releases.names import repository_of

    repository = repository_of(args.treebank)
    address = archive_address(args.mirror, repository, args.release)
    files = fetch_treebank(address, Path(args.output or repository))
    print(*files, sep="\n")
    if licences := [file for file in files if file.name.startswith("LICEN")]:
        log.info("the treebank's terms of use are in %s", licences[0])
    else:
        log.warning("warning: the treebank has no licence file; look up its terms before using it")


if __name__ == "__main__":
    raise SystemExit(main("download"))
