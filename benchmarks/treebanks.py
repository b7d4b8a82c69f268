"""Build the benchmarks' train and dev sets from releases of Universal Dependencies.

`python -m benchmarks.treebanks [NAME...]` downloads and cuts the sets that are missing, and checks
every set against its recorded size.
"""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.corpora import path_of, print_table
from toolkit.releases import GITHUB
from toolkit.releases.fetching import archive_address, fetch_treebank
from toolkit.releases.names import repository_of
from treebank import ArcweaveError
from treebank.atomic import text_output
from treebank.reading import read_records
from treebank.record import Record
from treebank.writing import format_record

RELEASE = "2.15"
Parts = Mapping[str, Sequence[Record]]


class Size(NamedTuple):
    sentences: int
    words: int


def official(train: Sequence[Record], dev: Sequence[Record]) -> Parts:
    """The release's own split."""
    return {"train": train, "dev": dev}


def four_fifths(records: Sequence[Record]) -> Parts:
    """The first 80% of the sentences for training, and the rest for dev."""
    cut = round(0.8 * len(records))
    return {"train": records[:cut], "dev": records[cut:]}


def first_three_quarters(records: Sequence[Record]) -> Parts:
    """Likewise, of the first 75%: the last quarter of the only file stays a test set."""
    return four_fifths(records[: round(0.75 * len(records))])


def every_other(records: Sequence[Record]) -> Parts:
    """The first, third, fifth and so on for dev, and nothing for training."""
    return {"dev": records[::2]}


@dataclass(frozen=True)
class Source:
    """The released `parts` that `cut` divides, and the sizes that must come of it."""

    parts: tuple[str, ...]
    cut: Callable[..., Parts]
    train: Size | None
    dev: Size
    release: str = RELEASE

    @property
    def sizes(self) -> dict[str, Size]:
        return ({"train": self.train} if self.train else {}) | {"dev": self.dev}


SOURCES = {
    "en_ewt": Source(("train", "dev"), official, Size(12544, 204579), Size(2001, 25149)),
    "pt_bosque": Source(("train", "dev"), official, Size(7018, 171776), Size(1172, 28447)),
    "fr_sequoia": Source(("train", "dev"), official, Size(2231, 50502), Size(412, 9999)),
    "es_ancora": Source(("dev",), four_fifths, Size(1323, 43729), Size(331, 9694), "2.8"),
    "ar_padt": Source(("dev",), four_fifths, Size(629, 24191), Size(157, 4072), "1.2"),
    "la_perseus": Source(("train",), four_fifths, Size(1067, 14380), Size(267, 3879)),
    "hi_pud": Source(("test",), first_three_quarters, Size(600, 14300), Size(150, 3813)),
    "cs_fictree": Source(("dev",), four_fifths, Size(1047, 12996), Size(262, 3718)),
    "gl_treegal": Source(("train",), four_fifths, Size(480, 12290), Size(120, 3146)),
    "en_pud": Source(("test",), every_other, None, Size(500, 10578)),
    "pt_pud": Source(("test",), every_other, None, Size(500, 11651)),
    "es_pud": Source(("test",), every_other, None, Size(500, 11564)),
}


def provide(treebank: str, mirror: str = GITHUB) -> None:
    """Build those of a treebank's sets that are missing, and check the size of each."""
    source = SOURCES[treebank]
    missing = [part for part in source.sizes if not path_of(treebank, part).exists()]
    for part in source.sizes.keys() - missing:
        path = path_of(treebank, part)
        _check(list(read_records(path)), source.sizes[part], str(path))
    if not missing:
        return
    parts = source.cut(*released(treebank, source.release, source.parts, mirror))
    for part in missing:
        _check(parts[part], source.sizes[part], f"{treebank} {part} of release {source.release}")
    for part in missing:
        write(parts[part], path_of(treebank, part))


def write(records: Sequence[Record], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with text_output(path) as output:
        output.writelines(format_record(r, r.tree, keep_enhanced=True) for r in records)


def released(treebank: str, release: str, parts: Sequence[str], mirror: str) -> list[list[Record]]:
    """Download the sentences of these parts of a treebank."""
    address = archive_address(mirror, repository_of(treebank), release)
    with TemporaryDirectory(prefix="arcweave-") as folder:
        # Old releases name a file by its language alone, as in ar-ud-dev.conllu.
        files = {
            file.name.partition("-ud-")[2]: file
            for file in fetch_treebank(address, Path(folder) / treebank)
        }
        if absent := [part for part in parts if f"{part}.conllu" not in files]:
            raise ArcweaveError(f"{address}: the archive has no {absent[0]} set")
        return [list(read_records(files[f"{part}.conllu"])) for part in parts]


def _check(records: Sequence[Record], recorded: Size, name: str) -> None:
    found = Size(len(records), sum(map(len, records)))
    if found != recorded:
        raise ArcweaveError(
            f"{name}: {found.sentences} sentences and {found.words} words, but the figures were "
            f"measured on {recorded.sentences} and {recorded.words}"
        )


def add_arguments(parser: argparse.ArgumentParser, names: Sequence[str]) -> None:
    """Let a command take any of the treebanks in `names`, and a mirror to build them from."""

    def known(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"choose from {', '.join(names)}")
        return name

    parser.add_argument("treebanks", nargs="*", type=known, metavar="NAME")
    parser.add_argument("--mirror", default=GITHUB, metavar="URL", help="as for `download`")


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, list(SOURCES))
    args = parser.parse_args(argv)
    rows, faults = [], []
    for name in args.treebanks or SOURCES:
        source = SOURCES[name]
        try:
            provide(name, args.mirror)
        except ArcweaveError as error:
            faults.append(str(error))
        else:
            rows += [[name, source.release, part, *size] for part, size in source.sizes.items()]
    print_table(["treebank", "release", "set", "sentences", "words"], rows)
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
