"""The ensemble's tagger, and which sentences of a batch it tags."""

from dataclasses import replace
from pathlib import Path

from toolkit.inputs.reader import HOW_TO_TAG, Batch
from toolkit.tagging import Tagger
from treebank import ArcweaveError
from treebank.sentence import BLANK


def open_tagger(path: str | Path) -> Tagger:
    """The UDPipe model in a file."""
    if not Path(path).is_file():
        raise ArcweaveError(f"{path}: there is no such tagger file")
    return Tagger.load(path)


def tagged(batch: Batch, tagger: Tagger | None, every: bool) -> Batch:
    """The batch with `every` sentence tagged, or else those that have no UPOS."""
    records = list(batch.records)
    chosen = [at for at, r in enumerate(records) if every or set(r.sentence.upos) == {BLANK}]
    if not chosen:
        return batch
    first = records[chosen[0]]
    if tagger is None and 2 * len(chosen) > len(records):
        raise first.error(f"the input has no UPOS tags; tag it first, or {HOW_TO_TAG}")
    if not every:
        fate = "are tagged first" if tagger else "will be parsed badly"
        warning = first.error(f"sentences with no UPOS tags, like this one, {fate}")
        batch = batch.warned(untagged=str(warning))
    if tagger is not None:
        for at, record in zip(chosen, tagger.tag([records[c] for c in chosen]), strict=True):
            records[at] = record
    return replace(batch, records=records)
