"""Word and sentence F1 on dev, with UDPipe's network alone and with the segmenter after it.

Each tokeniser is trained with the default settings, and dev chooses its epoch. With --rules,
UDPipe's rules stand in for the network, which takes seconds instead of minutes. With --udpipe FILE,
that model is read as `--tagger FILE` reads it, with no treebank for the segmenter to learn from.
"""

import argparse
import io
import json
import resource
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from udtools import udeval

from benchmarks.corpora import CACHE, FIVE, OUT_OF_DOMAIN, path_of, print_table
from toolkit.tagging import Tokeniser
from toolkit.tagging.paragraphs import Paragraph, Token
from toolkit.tagging.segmenter import Segmenter
from toolkit.tagging.tokens import UDPipeTokeniser
from toolkit.tagging.udpipe_training import TokeniserSettings
from treebank import Tree
from treebank.atomic import whole_folder
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.writing import format_record

METRICS = ("Words", "Sentences")


@dataclass(frozen=True)
class _NetworkAlone(Segmenter):
    def sentences(self, paragraph: Paragraph, network: UDPipeTokeniser) -> list[list[Token]]:
        return network.sentences(paragraph.text)


def tokeniser_of(treebank: str, *, rules: bool = False) -> Tokeniser:
    """A treebank's tokeniser, trained first if absent. Its cost is kept beside it."""
    folder = CACHE / treebank / ("tokeniser-rules" if rules else "tokeniser")
    if not folder.exists():
        train, dev = (read_treebank(path_of(treebank, part)) for part in ("train", "dev"))
        start = _cpu_seconds()
        tokeniser = Tokeniser.fit(train, dev, TokeniserSettings(epochs=0) if rules else None)
        with whole_folder(folder) as draft:
            tokeniser.save(draft)
        cost = {"cpu_seconds": round(_cpu_seconds() - start)}
        folder.with_suffix(".cost.json").write_text(json.dumps(cost))
        print(f"trained {treebank}'s tokeniser: {cost}", file=sys.stderr)
    return Tokeniser.load(folder)


def _cpu_seconds() -> float:
    processes = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return sum(sum(resource.getrusage(whose)[:2]) for whose in processes)


def plain_text(records: Sequence[Record]) -> Iterator[str]:
    """The lines of a treebank's text, with a blank one between paragraphs."""
    for record in records:
        if any(line.startswith(("# newpar", "# newdoc")) for line in record.comments):
            yield ""
        yield record.comment("text") or ""


def scores(gold: Iterable[Record], system: Iterable[Record]) -> list[float]:
    """F1 of each of `METRICS`, by the official scorer, which wants some tree on each sentence."""

    def loaded(records: Iterable[Record]) -> object:
        chains = (format_record(r, Tree(tuple(range(len(r))), ("dep",) * len(r))) for r in records)
        return udeval.load_conllu(io.StringIO("".join(chains)), "-", {})

    results = udeval.evaluate(loaded(gold), loaded(system))
    return [100 * results[metric].f1 for metric in METRICS]


def rows(treebanks: Sequence[str], rules: bool, udpipe: Path | None) -> Iterator[list[object]]:
    for name in treebanks:
        if udpipe:
            mended = Tokeniser.from_udpipe(udpipe)
        else:
            mended = tokeniser_of(OUT_OF_DOMAIN.get(name, name), rules=rules)
        dev = read_treebank(path_of(name, "dev"))
        found = [
            dict(zip(METRICS, scores(dev, tokeniser.read_text(plain_text(dev), name)), strict=True))
            for tokeniser in (Tokeniser(mended.model, _NetworkAlone()), mended)
        ]
        yield [name, *(own[metric] for metric in METRICS for own in found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=[*FIVE, "en_ewt", "en_pud"])
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--rules", action="store_true")
    kind.add_argument("--udpipe", type=Path, metavar="FILE")
    args = parser.parse_args()
    print_table(
        ["treebank", "words, alone", "with segmenter", "sentences, alone", "with segmenter"],
        rows(args.treebanks, args.rules, args.udpipe),
    )


if __name__ == "__main__":
    main()
