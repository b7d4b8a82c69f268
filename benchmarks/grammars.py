"""The grammars' accuracy on dev, and their time by length: `python -m benchmarks.grammars`."""

import argparse
from collections.abc import Iterator
from functools import partial
from operator import attrgetter

import numpy as np

from benchmarks.corpora import (
    DATA,
    NINE,
    OUT_OF_DOMAIN,
    examples,
    parsed,
    print_table,
    timed,
    trained,
)
from eval.scores import Scores, score
from parsers.compression import CompressionParser
from treebank import Backend, Sentence, Training, Tree
from treebank.reading import read_records

WRITTEN = {
    "en_ewt": "english",
    "en_pud": "english",
    **dict.fromkeys(("es_ancora", "es_pud", "pt_bosque", "pt_pud"), "romance"),
    **dict.fromkeys(("fr_sequoia", "gl_treegal"), "romance"),
}
OTHERS = ("cs_fictree", "hi_pud", "ar_padt", "la_perseus")
LENGTHS, WORDS = (25, 100, 400, 1600), 9600


def scored(treebank: str, trees: list[Tree], punctuation: bool = False) -> Scores:
    """The scores of `trees` on a treebank's dev part."""
    return score([e.tree for e in examples(treebank, "dev")], trees, punctuation=punctuation)


def trees_of(backend: Backend, treebank: str) -> list[Tree]:
    """A backend's own trees for a treebank's dev part."""
    return [arcs.tree() for arcs in parsed(backend, examples(treebank, "dev"))]


def retrieval(treebank: str, backend: Backend) -> list[float]:
    """Unlabelled precision, recall and F."""
    found = scored(treebank, trees_of(backend, treebank)).unlabelled
    return [found.precision, found.recall, found.f1]


def malt(treebank: str) -> object:
    """The F of MaltParser's stored output, where there is one."""
    if not (output := DATA / "peers" / treebank / "dev.malt-stacklazy.conllu").exists():
        return ""
    return scored(treebank, [record.tree for record in read_records(output)]).unlabelled.f1


def written() -> Iterator[list[object]]:
    """The written grammars, with no training."""
    for treebank, name in WRITTEN.items():
        own = retrieval(treebank, CompressionParser.from_grammar(name))
        yield [treebank, name, *own, malt(treebank)]


def induced() -> Iterator[list[object]]:
    """Induced grammars, beside the universal one with its parameters set."""
    for treebank in OTHERS:
        own = trained(CompressionParser, treebank, "compression-induced", {"grammar": "induced"})
        train = examples(treebank, "train")
        universal = CompressionParser.fit(train, [], Training(), {"grammar": "universal"})
        figures = *retrieval(treebank, own), retrieval(treebank, universal)[-1]
        yield [treebank, len(own.engine.rules), *figures, malt(treebank)]


def fitted() -> Iterator[list[object]]:
    """What `train` makes, over all words, with the mean probability of its arcs."""
    for treebank in (*NINE, *OUT_OF_DOMAIN):
        backend = trained(CompressionParser, OUT_OF_DOMAIN.get(treebank, treebank), "compression")
        gold = examples(treebank, "dev")
        arcs = parsed(backend, gold)
        scores = scored(treebank, [each.tree() for each in arcs], punctuation=True)
        among = sum(
            head in candidates
            for each, example in zip(arcs, gold, strict=True)
            for head, candidates in zip(example.tree.heads, each.heads.tolist(), strict=True)
        )
        believed = sum(float(each.probabilities[:, 0].sum()) for each in arcs)
        shares = (100 * total / scores.words for total in (believed, among))
        yield [treebank, scores.uas, scores.las, *shares]


def lengths() -> Iterator[list[object]]:
    """The same running text cut into sentences of each length, against the shortest."""
    columns_of = attrgetter("forms", "lemmas", "upos", "xpos", "feats")
    for treebank in ("en_ewt", "fr_sequoia"):
        parser = trained(CompressionParser, treebank, "compression")
        sentences = (columns_of(sentence) for sentence, _ in examples(treebank, "dev"))
        columns = [sum(column, ()) for column in zip(*sentences, strict=True)]
        runs = {}
        for length in LENGTHS:
            spans = (slice(start, start + length) for start in range(0, WORDS, length))
            cut = [Sentence(*(column[span] for column in columns)) for span in spans]
            runs[str(length)] = partial(parser.parse, cut)
        seconds = list(timed(runs).values())
        yield [treebank, *(np.median(own / seconds[0]) for own in seconds)]


OWN = "precision", "recall", "F"
TABLES = {
    "written": (written, ("grammar", *OWN, "MaltParser F")),
    "induced": (induced, ("rules", *OWN, "universal F", "MaltParser F")),
    "fitted": (fitted, ("UAS", "LAS", "mean probability", "head among candidates")),
    "lengths": (lengths, [f"{length:,} words" for length in LENGTHS]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=TABLES, help="only this table")
    chosen = parser.parse_args().table
    for title, (rows, header) in TABLES.items():
        if chosen in (None, title):
            print_table(["dev set", *header], rows())
