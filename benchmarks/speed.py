"""Speed on one thread beside UDPipe, as the median of paired rounds, and the time to start.

Every run goes from text to CoNLL-U text, in CPU time. One untimed round comes first, so words have
been met before, as most have in a long text. Start-up is timed in fresh processes.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from ufal import udpipe

from benchmarks.corpora import CACHE, DATA, path_of, print_table, timed
from benchmarks.models import model_of
from benchmarks.tokenising import plain_text
from combiners.decoding.decoder import decode
from combiners.decoding.lattice import build_lattice
from combiners.pool import pool_arcs
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import BUNDLED
from toolkit.pipeline.parsing import Job
from treebank.atomic import whole_file
from treebank.reading import read_treebank
from treebank.record import FORM, HEAD, ID, Record
from treebank.writing import format_record

ROUNDS = 7
ENGLISH_SENTENCES = 700
PEER_STRIDE = 12
DEFAULT, NONE = "", "none"

Run = Callable[[], object]


def english_peer() -> Any:
    """UDPipe's default tokeniser, tagger and parser for en_ewt, trained briefly if absent.

    Their speed depends on their shape and on the tagger's dictionary, not on how long they trained.
    So they see a twelfth of the treebank briefly, and the dictionary holds all of it. The tagger
    then has fewer features and guesses than a finished one, which can only favour the peer.
    """
    path = CACHE / "en_ewt" / "peer-for-timing.udpipe"
    if not path.exists():
        train = read_treebank(path_of("en_ewt", "train"))
        reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(_conllu(train[::PEER_STRIDE]))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.append(sentence)
        rows = (row for record in train for row in record.rows if row[ID].isdigit())
        entries = sorted({"\t".join(row[FORM:HEAD]) for row in rows if len(row[FORM]) < 100})
        with TemporaryDirectory() as scratch:
            dictionary = Path(scratch, "dictionary")
            dictionary.write_text("\n".join(entries), "utf-8")
            options = "epochs=2", f"iterations=1;dictionary_file={dictionary}", "iterations=1"
            error, no_dev = udpipe.ProcessingError(), udpipe.Sentences()
            model = udpipe.Trainer.train("morphodita_parsito", sentences, no_dev, *options, error)
        if error.occurred():
            raise SystemExit(f"UDPipe: {error.message}")
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as output:
            output.write(model)
    return udpipe.Model.load(str(path))


def _conllu(records: list[Record]) -> str:
    return "".join(format_record(record, record.tree) for record in records)


def _by_udpipe(model: Any, path: Path, format: str) -> str:
    steps = ("tokenize", DEFAULT) if format == "text" else ("conllu", NONE)
    return str(udpipe.Pipeline(model, *steps, DEFAULT, "conllu").process(path.read_text("utf-8")))


def _by_arcweave(ensemble: Ensemble, path: Path | None, format: str) -> list[str]:
    return [Job(ensemble)(batch).text for batch in ensemble.reader(format=format).read(path)]


def _compare(title: str, words: int, peer: Run, runs: Mapping[str, Run], rounds: int) -> None:
    every = timed({"UDPipe": peer, **runs}, 1 + rounds)
    seconds = {name: own[1:] for name, own in every.items()}
    print_table(
        [title, "words per CPU second", "times UDPipe"],
        (
            [name, f"{words / np.median(own):,.0f}", np.median(seconds["UDPipe"] / own)]
            for name, own in seconds.items()
        ),
    )


def _english_files(folder: str) -> tuple[Path, Path, int]:
    """The start of en_ewt dev as plain text and with gold tags, and its number of words."""
    records = read_treebank(path_of("en_ewt", "dev"))[:ENGLISH_SENTENCES]
    text, tagged = Path(folder, "dev.txt"), Path(folder, "dev.conllu")
    text.write_text("\n".join(plain_text(records)), "utf-8")
    tagged.write_text(_conllu(records), "utf-8")
    return text, tagged, sum(map(len, records))


def english(args: argparse.Namespace) -> None:
    """The default English model, whole and with one backend."""
    peer, whole = english_peer(), Ensemble.assemble(args.model)
    ensembles = {"all backends": whole} | {
        f"{name} alone": Ensemble.assemble(args.model, backends=[name])
        for name in whole.members
        if name in ("graph", "joint")
    }
    with TemporaryDirectory() as scratch:
        text, tagged, words = _english_files(scratch)
        for title, *given in [("plain text", text, "text"), ("gold tags", tagged, "conllu")]:
            runs = {name: partial(_by_arcweave, own, *given) for name, own in ensembles.items()}
            _compare(
                f"en_ewt, {title}", words, partial(_by_udpipe, peer, *given), runs, args.rounds
            )


def french(args: argparse.Namespace) -> None:
    """A model as `train` makes it, beside a fully trained UDPipe parser."""
    peers, dev = DATA / "peers" / "fr_sequoia", path_of("fr_sequoia", "dev")
    files = [peers / f"dev.{name}.conllu" for name in ("biaffine", "udpipe", "malt-stacklazy")]
    whole, merging = Ensemble.assemble(model_of("fr_sequoia")), Ensemble.assemble(systems=files)
    runs = {
        "all backends": partial(_by_arcweave, whole, dev, "conllu"),
        "merging three files": partial(_by_arcweave, merging, None, "conllu"),
    }
    peer = partial(_by_udpipe, udpipe.Model.load(str(peers / "parser.udpipe")), dev, "conllu")
    _compare("fr_sequoia, gold tags", sum(map(len, read_treebank(dev))), peer, runs, args.rounds)


def stages(args: argparse.Namespace) -> None:
    """Where the default English model's time goes."""
    ensemble, settings = Ensemble.assemble(args.model), CombinerSettings()
    combination, reader = ensemble.combination, ensemble.reader(format="text")
    with TemporaryDirectory() as scratch:
        text, _, _ = _english_files(scratch)
        lines = text.read_text("utf-8").split("\n")
    untagged = next(reader.read_text(lines, "dev"))
    batch = ensemble.prepare(untagged)
    proposals, weights = ensemble.propose(batch), combination.weights_for(batch.sentences[0])
    pooling = partial(pool_arcs, batch.sentences, proposals, combination.labelling)
    weighing = partial(weights.probabilities, pool := pooling(), "fitted")
    costing = partial(build_lattice, pool, weighing(), combination.constraints)
    problems = costing().problems
    runs: dict[str, Run] = {
        "tokenising": lambda: next(reader.read_text(lines, "dev")),
        "tagging": partial(ensemble.prepare, untagged),
        **{name: partial(ensemble.proposal, name, batch) for name in ensemble.members},
        "pooling": pooling,
        "weighing": weighing,
        "fallback arcs and penalties": costing,
        "decoding": lambda: [decode(problem, settings) for problem in problems],
        "writing": partial(_conllu, list(batch.records)),
    }
    seconds = {name: np.median(own) for name, own in timed(runs, 3).items()}
    words, total = sum(map(len, batch.records)), sum(seconds.values())
    print_table(
        ["stage", "µs a word", "share"],
        ([name, f"{1e6 * own / words:.1f}", f"{own / total:.0%}"] for name, own in seconds.items()),
    )


def _one_sentence(checkout: Path, cache: Path) -> tuple[float, float]:
    """The wall and CPU seconds of a fresh process."""
    own = {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(checkout)}
    # An installed package has its bytecode.
    own["PYTHONDONTWRITEBYTECODE"] = ""
    command = sys.executable, "-P", "-m", "toolkit", "combine", "-", "--text"
    wall, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(
        command, input=b"Dogs bark.\n", env=os.environ | own, check=True, capture_output=True
    )
    return time.perf_counter() - wall, sum(os.times()[2:4]) - used


def start_up(args: argparse.Namespace) -> None:
    """One sentence, with nothing compiled yet and then from the cache."""
    checkouts = [Path(__file__).parents[1], *filter(None, [args.baseline])]
    with TemporaryDirectory() as scratch:
        times = np.array(
            [
                [_one_sentence(own, Path(scratch, str(at))) for at, own in enumerate(checkouts)]
                for _ in range(1 + min(args.rounds, 3))
            ]
        )
    header = ["one sentence", "wall seconds", "CPU seconds"]
    header += ["wall, to the baseline's", "CPU, to the baseline's"] * bool(args.baseline)
    print_table(
        header,
        (
            [name, *np.median(own[:, 0], 0), *np.median(own[:, :1] / own[:, 1:], 0).ravel()]
            for name, own in {"first run": times[:1], "later runs": times[1:]}.items()
        ),
    )


def main() -> None:
    parts = {part.__name__: part for part in (english, french, stages, start_up)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts)
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    parser.add_argument("--model", type=Path, default=BUNDLED, help="another English model")
    parser.add_argument("--baseline", type=Path, help="an older checkout to time start-up against")
    args = parser.parse_args()
    for name in args.only or parts:
        parts[name](args)


if __name__ == "__main__":
    main()
