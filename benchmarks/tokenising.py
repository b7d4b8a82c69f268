"""Token, word and sentence F1 on dev from plain text, and the bundled models' tokenisers.

Each treebank's tokeniser is trained with the default settings and without dev. With --multilingual,
one tokeniser learns from all the "seen" treebanks instead, and with --rules none has a network.
Each paragraph is one line of running text. The last column has each sentence on a line of its own.
"""

import argparse
import io
import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from udtools import udeval

from benchmarks import languages
from benchmarks.corpora import CACHE, OUT_OF_DOMAIN, path_of, print_table
from parsers.pretrained import PretrainedEncoder
from parsers.tokeniser.gold import opens_paragraph, unspaced
from toolkit.tokenising import Tokeniser, TokeniserSettings
from treebank import Tree
from treebank.atomic import whole_folder
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.writing import format_record

METRICS = ("Tokens", "Words", "Sentences")
MULTILINGUAL, MULTILINGUAL_ENCODER = "multilingual", "FacebookAI/xlm-roberta-base"
_opened = cache(PretrainedEncoder.open)


def records_of(treebank: str, part: str) -> list[Record]:
    """A part of a treebank, or of all the seen ones. `multilingual/NAME` is the cut one."""
    if treebank == MULTILINGUAL:
        return [r for name in languages.SEEN for r in records_of(f"{MULTILINGUAL}/{name}", part)]
    folder, _, name = treebank.rpartition("/")
    return read_treebank((languages.path_of if folder else path_of)(name, part))


def tokeniser_of(treebank: str, encoder: str | None = None, *, rules: bool = False) -> Tokeniser:
    """A treebank's tokeniser, trained first if absent. Its cost is kept beside it."""
    kind = "-rules" if rules else f"-{Path(encoder).name}" if encoder else ""
    folder = CACHE / treebank / f"own-tokeniser{kind}"
    opener = partial(_opened, encoder) if encoder else None
    if not folder.exists():
        train, settings = records_of(treebank, "train"), TokeniserSettings(0 if rules else -1)
        start = time.process_time()
        tokeniser = Tokeniser.fit(train, (), settings, encoder=opener() if opener else None)
        with whole_folder(folder) as draft:
            tokeniser.save(draft)
        cost = {"cpu_seconds": round(time.process_time() - start)}
        Path(f"{folder}.cost.json").write_text(json.dumps(cost))
        print(f"trained {treebank}'s tokeniser: {cost}", file=sys.stderr)
    return Tokeniser.load(folder, opener)


def plain_text(records: Sequence[Record], joined: bool = False) -> list[str]:
    """The lines of a treebank's text: one a sentence, or if `joined` one a paragraph."""
    pieces = []
    for record in records:
        text = record.comment("text") or ""
        space = "" if unspaced(record.rows[-1]) and not text[-1:].isascii() else " "
        pieces += ["\n\n" * opens_paragraph(record), text, space if joined else "\n"]
    return "".join(pieces).replace("\n\n\n", "\n\n").splitlines()


def scores(gold: Iterable[Record], system: Iterable[Record]) -> list[float]:
    """F1 of each of `METRICS`, by the official scorer, which wants some tree on each sentence."""

    def loaded(records: Iterable[Record]) -> object:
        chains = (format_record(r, Tree(tuple(range(len(r))), ("dep",) * len(r))) for r in records)
        return udeval.load_conllu(io.StringIO("".join(chains)), "-", {})

    results = udeval.evaluate(loaded(gold), loaded(system))
    return [100 * results[metric].f1 for metric in METRICS]


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    for name in args.treebanks:
        if args.udpipe:
            tokeniser = Tokeniser.from_udpipe(args.udpipe)
        elif args.multilingual:
            tokeniser = tokeniser_of(MULTILINGUAL, MULTILINGUAL_ENCODER)
        else:
            tokeniser = tokeniser_of(OUT_OF_DOMAIN.get(name, name), args.encoder, rules=args.rules)
        dev = records_of(name, "dev")
        joined, by_line = (
            scores(dev, tokeniser.read_text(plain_text(dev, own), name)) for own in (True, False)
        )
        yield [name, *joined, by_line[-1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=["en_ewt", "en_pud", "gl_treegal"])
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--encoder", metavar="NAME")
    kind.add_argument("--multilingual", action="store_true")
    kind.add_argument("--rules", action="store_true")
    kind.add_argument("--udpipe", type=Path, metavar="FILE")
    print_table(
        ["treebank", *map(str.lower, METRICS), "sentences, by line"], rows(parser.parse_args())
    )


if __name__ == "__main__":
    main()
