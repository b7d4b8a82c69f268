"""Accuracy of the English tokeniser and tagger on en_ewt dev: `python -m benchmarks.tagging`."""

import io
import json
import resource
from collections.abc import Iterable, Iterator, Sequence

from udtools import udeval

from benchmarks.corpora import CACHE, path_of, print_table
from toolkit.tagging import Tagger
from treebank import Tree
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.writing import format_record

TAGGER = CACHE / "en_ewt" / "tagger.udpipe"
METRICS = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas")


def english_tagger() -> Tagger:
    """The cached tagger, trained first if absent: on train alone, so that dev is unseen."""
    if not TAGGER.exists():
        TAGGER.parent.mkdir(parents=True, exist_ok=True)
        Tagger.fit(read_treebank(path_of("en_ewt", "train")), [], {}).save(TAGGER)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        cost = {
            "cpu_seconds": round(usage.ru_utime + usage.ru_stime),
            "peak_megabytes": usage.ru_maxrss // 1024,
        }
        TAGGER.with_suffix(".cost.json").write_text(json.dumps(cost))
    return Tagger.load(TAGGER)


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


def main() -> None:
    tagger, dev = english_tagger(), read_treebank(path_of("en_ewt", "dev"))
    rows = [
        ["plain text", *scores(dev, tagger.read_text(plain_text(dev), "dev"))],
        ["gold words", *scores(dev, tagger.tag(dev))],
    ]
    print_table(["input", *METRICS], rows)
    cost = TAGGER.with_suffix(".cost.json").read_text()
    print(f"{TAGGER.stat().st_size / 1e6:.1f} MB; training: {cost}")


if __name__ == "__main__":
    main()
