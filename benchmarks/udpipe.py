"""Train UDPipe 1 as a peer, and score it on dev: `python -m benchmarks.udpipe [NAME...]`.

Its tagger and parser have their default settings and stop early on dev. The parser learns from the
tagger's tags, and is scored on gold words without tags. Missing treebanks are built first.
"""

import argparse
import io
import json
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from udtools import udeval
from ufal import udpipe

from benchmarks.corpora import CACHE, FIVE, NINE, path_of, print_table
from benchmarks.treebanks import add_arguments, provide
from treebank import ArcweaveError
from treebank.atomic import whole_file
from treebank.reading import read_records
from treebank.record import FORM, ID, LEMMA, Record

# Many of these languages' trees are non-projective, which the default system cannot build.
SWAP = ("cs_fictree", "la_perseus")
METRICS = ("UPOS", "Lemmas", "UAS", "LAS")
DEFAULT, NONE = "", "none"


def peer_model(treebank: str) -> Path:
    """The file of a treebank's tagger and parser, trained first if absent."""
    parser = "transition_system=swap" if treebank in SWAP else DEFAULT
    return _trained(treebank, "peer.udpipe", NONE, DEFAULT, parser)


def peer_tokeniser(treebank: str) -> Path:
    """The file of a treebank's tokeniser, trained first if absent."""
    return _trained(treebank, "peer-tokeniser.udpipe", DEFAULT, NONE, NONE)


def peer_output(treebank: str, *, from_text: bool = False) -> Path:
    """The file of the peer's tags and trees for dev, from its gold words or from its text."""
    dev = list(read_records(path_of(treebank, "dev")))
    if from_text:
        words = _processed(peer_tokeniser(treebank), "tokenize", NONE, _text(dev))
    else:
        words = "".join(map(_words_alone, dev))
    parsed = _processed(peer_model(treebank), "conllu", DEFAULT, words)
    path = CACHE / treebank / f"peer-{'text' if from_text else 'words'}.conllu"
    with whole_file(path) as output:
        output.write(parsed.encode())
    return path


def _trained(treebank: str, name: str, *options: str) -> Path:
    """`options` are those of the tokeniser, the tagger and the parser."""
    path = CACHE / treebank / name
    if not path.exists():
        start, error = time.process_time(), udpipe.ProcessingError()
        train, dev = (_sentences(path_of(treebank, part)) for part in ("train", "dev"))
        model = udpipe.Trainer.train("morphodita_parsito", train, dev, *options, error)
        _raise_any(error, treebank)
        path.parent.mkdir(parents=True, exist_ok=True)
        cost = {"cpu_seconds": round(time.process_time() - start)}
        path.with_suffix(".cost.json").write_text(json.dumps(cost))
        with whole_file(path) as output:
            output.write(model)
    return path


def _sentences(path: Path) -> Any:
    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText(path.read_text("utf-8"))
    sentences = udpipe.Sentences()
    while reader.nextSentence(sentence := udpipe.Sentence(), error):
        sentences.append(sentence)
    _raise_any(error, path)
    return sentences


def _processed(path: Path, input_format: str, options: str, text: str) -> str:
    model, error = udpipe.Model.load(str(path)), udpipe.ProcessingError()
    if model is None:
        raise ArcweaveError(f"{path}: UDPipe cannot load this model; delete it to train it again")
    output: str = udpipe.Pipeline(model, input_format, options, options, "conllu").process(
        text, error
    )
    _raise_any(error, path)
    return output


def _raise_any(error: Any, place: object) -> None:
    if error.occurred():
        raise ArcweaveError(f"{place}: UDPipe: {error.message}")


def _words_alone(record: Record) -> str:
    rows = (row[:LEMMA] + ["_"] * 8 for row in record.rows if "." not in row[ID])
    return "\n".join([*map("\t".join, rows), "\n"])


def _text(records: Sequence[Record]) -> str:
    """Running text, with a blank line before each paragraph."""
    return "".join(
        ("\n\n" if any(c.startswith(("# newpar", "# newdoc")) for c in record.comments) else " ")
        + (record.comment("text") or " ".join(r[FORM] for r in record.rows if r[ID].isdigit()))
        for record in records
    )


def scores(gold: Path, system: Path) -> list[float]:
    """F1 of each of `METRICS`, by the official scorer."""
    loaded = (
        udeval.load_conllu(io.StringIO(path.read_text("utf-8")), str(path), {})
        for path in (gold, system)
    )
    results = udeval.evaluate(*loaded)
    return [100 * results[metric].f1 for metric in METRICS]


def _rows(treebanks: Sequence[str], mirror: str, tokeniser: bool) -> Iterator[list[object]]:
    for name in treebanks:
        provide(name, mirror)
        models = {"gold words": peer_model(name)}
        if tokeniser:
            models["plain text"] = peer_tokeniser(name)
        seconds = 0
        for given, model in models.items():
            output = peer_output(name, from_text=given == "plain text")
            seconds += json.loads(model.with_suffix(".cost.json").read_text())["cpu_seconds"]
            yield [name, given, *scores(path_of(name, "dev"), output), seconds]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, NINE)
    parser.add_argument(
        "--tokeniser", action="store_true", help="also train a tokeniser, and score from plain text"
    )
    args = parser.parse_args(argv)
    rows = _rows(args.treebanks or FIVE, args.mirror, args.tokeniser)
    try:
        print_table(["treebank", "input", *METRICS, "CPU seconds to train"], rows)
    except ArcweaveError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
