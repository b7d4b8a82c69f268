"""Training a UDPipe tokeniser and tagger, with a progress bar in place of UDPipe's log."""

import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from unicodedata import normalize

from parsers.tokeniser.gold import opens_paragraph, unspaced
from treebank.errors import ArcweaveError, UsageError
from treebank.progress import progress
from treebank.record import HEAD, ID, MISC, Record
from treebank.sentence import BLANK

_TRAINER = Path(__file__).with_name("udpipe_subprocess.py")
# A third as many feature templates as UDPipe's own, which makes training several times as fast.
_TEMPLATES = Path(__file__).with_name("udpipe_templates.txt")
# Decoding is cubic in the number of analyses a word, so these are below UDPipe's defaults.
_ANALYSES = "guesser_enrich_dictionary=3;guesser_prefixes_max=0;dictionary_max_form_analyses=8"
# The network learns from windows of 50 characters, and UDPipe refuses a shorter text.
_FEWEST_CHARACTERS = 100
_BY_SIZE = -1


@dataclass(frozen=True)
class TaggerSettings:
    """With no epochs, UDPipe's rules for languages that write spaces do the tokenising.

    An epoch is half a million characters, so by default a larger treebank gets more: 12 to 40.
    `iterations` are the passes of the tagger.
    """

    epochs: int = _BY_SIZE
    dimension: int = 24
    iterations: int = 7

    def __post_init__(self) -> None:
        if self.dimension not in (16, 24, 64):
            raise UsageError("'dimension' is 16, 24 or 64")
        if self.iterations < 1:
            raise UsageError("'iterations' is 1 or more")


def train_tagger(train: Sequence[Record], dev: Sequence[Record], settings: TaggerSettings) -> bytes:
    """The content of a UDPipe model file that tags too. `dev` chooses the best rounds."""
    if all(tag == BLANK for record in train for tag in record.sentence.upos):
        raise ArcweaveError("a tagger cannot be trained: the treebank has no UPOS tags")
    tokenizer, epochs = _tokenizer_options(train, settings)
    templates = _TEMPLATES.read_text("ascii")
    tagger = f"iterations={settings.iterations};prune_features=1;{_ANALYSES}"
    tagger += f";templates=data:{len(templates)}:{templates}"
    texts = ["".join(map(_with_tags, records)) for records in (train, dev)]
    return _trained(texts, [tokenizer, tagger], epochs + settings.iterations)


def _tokenizer_options(train: Sequence[Record], settings: TaggerSettings) -> tuple[str, int]:
    """What UDPipe is told about the tokeniser, and the epochs that it will then run."""
    # Without SpaceAfter a network would learn that punctuation always stands apart.
    spacing = any(unspaced(row) for record in train for row in record.rows)
    characters = sum(len(form) for record in train for form in record.sentence.forms)
    if not (settings.epochs and spacing and characters > _FEWEST_CHARACTERS):
        return "model=generic", 0
    by_size = min(max(characters // 20_000, 12), 40)
    epochs = by_size if settings.epochs == _BY_SIZE else settings.epochs
    return f"epochs={epochs};dimension={settings.dimension};learning_rate_final=0.0005", epochs


def _with_tags(record: Record) -> str:
    return _block(record, ([*row[:HEAD], *[BLANK] * 3, row[MISC]] for row in record.rows))


def _block(record: Record, rows: Iterable[list[str]]) -> str:
    """A sentence with its paragraph mark, and no empty node for UDPipe to object to."""
    lines = ("\t".join(row) for row in rows if "." not in row[ID])
    return normalize("NFC", "\n".join([*["# newpar"] * opens_paragraph(record), *lines, "\n"]))


def _trained(texts: Sequence[str], options: Sequence[str], rounds: int) -> bytes:
    with TemporaryDirectory(prefix="arcweave-") as folder:
        for part, text in zip(("train", "dev"), texts, strict=True):
            Path(folder, part).write_text(text, encoding="utf-8")
        _run([folder, *options], rounds)
        return Path(folder, "model").read_bytes()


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
