"""Training a UDPipe tokeniser and tagger, with a progress bar in place of UDPipe's log."""

import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from unicodedata import normalize

from treebank.errors import ArcweaveError, UsageError
from treebank.progress import progress
from treebank.record import HEAD, ID, MISC, Record
from treebank.sentence import BLANK

_TRAINER = Path(__file__).with_name("udpipe_subprocess.py")
# A third as many feature templates as UDPipe's own, which makes training several times as fast.
_TEMPLATES = Path(__file__).with_name("udpipe_templates.txt")
# Decoding is cubic in the number of analyses a word, so these are below UDPipe's defaults.
_ANALYSES = "guesser_enrich_dictionary=3;guesser_prefixes_max=0;dictionary_max_form_analyses=8"


@dataclass(frozen=True)
class TaggerSettings:
    """`epochs` and `dimension` are the tokeniser's, `iterations` the tagger's.

    With no epochs, UDPipe's rules for languages that write spaces do the tokenising.
    """

    epochs: int = 25
    dimension: int = 24
    iterations: int = 7

    def __post_init__(self) -> None:
        if self.dimension not in (16, 24, 64):
            raise UsageError("'dimension' is 16, 24 or 64")
        if self.iterations < 1:
            raise UsageError("'iterations' is 1 or more")


def train_udpipe(train: Sequence[Record], dev: Sequence[Record], settings: TaggerSettings) -> bytes:
    """The content of a UDPipe model file. `dev` chooses the best epoch and iteration."""
    if all(tag == BLANK for record in train for tag in record.sentence.upos):
        raise ArcweaveError("a tagger cannot be trained: the treebank has no UPOS tags")
    # Without SpaceAfter a network would learn that punctuation always stands apart.
    spacing = any("SpaceAfter=No" in row[MISC] for record in train for row in record.rows)
    epochs = settings.epochs if spacing else 0
    network = f"epochs={epochs};dimension={settings.dimension};learning_rate_final=0.0005"
    tokenizer = network if epochs else "model=generic"
    templates = _TEMPLATES.read_text("ascii")
    tagger = f"iterations={settings.iterations};prune_features=1;{_ANALYSES}"
    tagger += f";templates=data:{len(templates)}:{templates}"
    with TemporaryDirectory(prefix="arcweave-") as name:
        folder = Path(name)
        for part, records in (("train", train), ("dev", dev)):
            (folder / part).write_text("".join(map(_for_training, records)), encoding="utf-8")
        _run([name, tokenizer, tagger], epochs + settings.iterations)
        return (folder / "model").read_bytes()


def _for_training(record: Record) -> str:
    """A sentence with its paragraph mark, and no tree or empty node for UDPipe to object to."""
    starts = any(line.startswith(("# newpar", "# newdoc")) for line in record.comments)
    rows = ([*row[:HEAD], *[BLANK] * 3, row[MISC]] for row in record.rows if "." not in row[ID])
    return normalize("NFC", "\n".join([*["# newpar"] * starts, *map("\t".join, rows), "\n"]))


def _run(arguments: Sequence[str], rounds: int) -> None:
    last = ""

    def finished_rounds(log: Iterable[str]) -> Iterable[str]:
        nonlocal last
        for last in log:
            if last.startswith(("Epoch", "Iteration")):
                yield last

    command = [sys.executable, "-P", str(_TRAINER), *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, errors="replace") as child:
        try:
            for _ in progress(finished_rounds(child.stderr or ()), "tagger", "round", rounds):
                pass
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        cause = last.strip() if child.returncode > 0 else f"stopped by signal {-child.returncode}"
        raise ArcweaveError(f"UDPipe could not train a tagger: {cause}")
