"""The ensemble's tagger, and which sentences of a batch it tags."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from combiners.weighting.stacking import FEWEST_MEMBERS
from toolkit.ensemble.model import TAGGER, TOKENISER, UDPIPE_TAGGER, Model
from toolkit.ensemble.packing import Files, packed, unpacked
from toolkit.inputs.reader import HOW_TO_TAG, Batch
from toolkit.tagging import Tagger, Tokeniser
from treebank import ArcweaveError, UsageError
from treebank.record import Record
from treebank.sentence import BLANK, TAG_COLUMNS

if TYPE_CHECKING:
    from parsers.tagger.tagger import NeuralTagger


@dataclass(frozen=True)
class StoredTagger:
    """A model's tokeniser, and its neural tagger, which each process loads when it first tags."""

    tokeniser: Tokeniser
    source: Path | Files

    def tag(self, records: Sequence[Record], arcs: bool = True) -> list[Record]:
        """Copies of `records` with the tagger's LEMMA, UPOS, XPOS and FEATS, and any `arcs`."""
        sentences = self._network.tag([record.sentence for record in records], arcs)
        return list(map(Record.retagged, records, sentences))

    def portable(self) -> Self:
        """The same with its files inside, for a machine without our disks."""
        return replace(self, source=packed(self.source))

    @cached_property
    def _network(self) -> "NeuralTagger":
        from parsers.tagger.tagger import NeuralTagger

        with unpacked(self.source) as folder:
            return NeuralTagger.load(folder)

    def __getstate__(self) -> dict[str, object]:
        return {"tokeniser": self.tokeniser, "source": self.source}


AnyTagger = StoredTagger | Tagger


def tagger_of(model: Model) -> AnyTagger | None:
    """A model's own tagger, if it has one. That of format 1 is UDPipe's."""
    if model.holds(UDPIPE_TAGGER):
        return Tagger.load(model.folder / UDPIPE_TAGGER)
    if model.holds(TAGGER):
        return StoredTagger(Tokeniser.load(model.folder / TOKENISER), model.folder / TAGGER)
    return None


def open_tagger(path: str | Path) -> AnyTagger:
    """The UDPipe model in a file, or the tagger of the model in a folder."""
    if Path(path).is_file():
        return Tagger.load(path)
    if not Path(path).is_dir():
        raise ArcweaveError(f"{path}: there is no such tagger file")
    model = Model.load(path)
    if model.encoder:
        raise UsageError(f"{path}: a tagger that reads an encoder serves its own model only")
    if tagger := tagger_of(model):
        return tagger
    raise ArcweaveError(f"{path}: this model has no tagger")


def tagged(batch: Batch, tagger: AnyTagger | None, every: bool, members: int) -> Batch:
    """The batch with `every` sentence tagged, or else those that have no UPOS, for `members`."""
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
        wanted = [records[at] for at in chosen]
        if isinstance(tagger, StoredTagger):
            found = tagger.tag(wanted, arcs=members >= FEWEST_MEMBERS)
        else:
            found = tagger.tag(wanted)
        for at, record in zip(chosen, found, strict=True):
            records[at] = record if every else _keeping_given(records[at], record)
    return replace(batch, records=records)


def _keeping_given(given: Record, predicted: Record) -> Record:
    """A sentence with no UPOS may still have come with lemmas, XPOS or features."""
    columns = {name: getattr(given.sentence, name) for name in TAG_COLUMNS}
    kept = {name: values for name, values in columns.items() if set(values) != {BLANK}}
    return given.retagged(replace(predicted.sentence, **kept)) if kept else predicted
