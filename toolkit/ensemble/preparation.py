"""Preparing a batch for the members: which tagger runs, and on which sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Protocol, cast

from parsers.neural.examples import States
from toolkit.ensemble.backends import JOINT
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import NAMED, TAGGER, TOKENISER, UDPIPE_TAGGER, Model
from toolkit.inputs.reader import HOW_TO_TAG, Batch
from toolkit.tagging import Tagger
from toolkit.tokenising import Tokeniser
from treebank import ArcweaveError, KBestArcs, Sentence, UsageError
from treebank.record import Record
from treebank.sentence import BLANK, TAG_COLUMNS, has_upos


class TaggingNetwork(Protocol):
    """What `parsers.tagger` offers besides being a backend."""

    def analyse(
        self,
        sentences: Sequence[Sentence],
        states: States | None,
        tags: bool,
        decoding: Literal["tree", "greedy"] | None,
    ) -> tuple[list[Sentence], list[KBestArcs]]: ...


@dataclass(frozen=True)
class StoredTagger:
    """A model's tokeniser, and the member whose network tags."""

    tokeniser: Tokeniser
    joint: Member

    @property
    def network(self) -> TaggingNetwork:
        return cast(TaggingNetwork, self.joint.backend)


AnyTagger = StoredTagger | Tagger


def tagger_of(model: Model, encoder: ModelEncoder | None = None) -> AnyTagger | None:
    """A model's own tagger, if it has one. That of format 1 is UDPipe's."""
    if model.holds(UDPIPE_TAGGER):
        return Tagger.load(model.folder / UDPIPE_TAGGER)
    if model.holds(TAGGER):
        tokeniser = Tokeniser.load(model.folder / TOKENISER, encoder.open if encoder else None)
        return StoredTagger(tokeniser, model.member(JOINT))
    return None


def open_tagger(path: str | Path) -> AnyTagger:
    """The UDPipe model in a file, or the tagger of the model in a folder."""
    if Path(path).is_file():
        return Tagger.load(path)
    if not Path(path).is_dir() and str(path) not in NAMED:
        raise ArcweaveError(f"{path}: there is no such tagger file")
    model = Model.load(path)
    if model.encoder:
        raise UsageError(f"{path}: a tagger that reads an encoder serves its own model only")
    if tagger := tagger_of(model):
        return tagger
    raise ArcweaveError(f"{path}: this model has no tagger")


def untagged(batch: Batch) -> list[int]:
    """The numbers of the sentences that have no UPOS."""
    return [at for at, own in enumerate(batch.sentences) if not has_upos(own)]


def warned_of_untagged(batch: Batch, chosen: Sequence[int], has_tagger: bool) -> Batch:
    """The batch with a warning about its `chosen` sentences. Mostly untagged, it needs a tagger."""
    first = batch.records[chosen[0]]
    if not has_tagger and 2 * len(chosen) > len(batch.records):
        raise first.error(f"the input has no UPOS tags; tag it first, or {HOW_TO_TAG}")
    fate = "are tagged first" if has_tagger else "will be parsed badly"
    return batch.warned(
        untagged=str(first.error(f"sentences with no UPOS tags, like this one, {fate}"))
    )


def with_tags(
    batch: Batch,
    tagger: AnyTagger,
    chosen: Sequence[int],
    overwrite: bool,
    arcs: Literal["tree", "greedy"] | None,
) -> Batch:
    """The batch with its `chosen` sentences tagged, and with any `arcs` from the same pass.

    Trees are for `joint`, which parses every sentence. Greedy arcs are for the chosen alone.
    """
    records, found = list(batch.records), dict[int, KBestArcs]()
    read = range(len(records)) if arcs == "tree" else chosen
    if isinstance(tagger, StoredTagger):
        states = batch.states and [batch.states[at] for at in read]
        seen = batch.normalised
        sentences, parses = tagger.network.analyse([seen[at] for at in read], states, True, arcs)
        found = dict(zip(read, parses, strict=False))
    else:
        sentences = [record.sentence for record in tagger.tag([records[at] for at in read])]
    predicted = dict(zip(read, sentences, strict=True))
    for at in chosen:
        new = predicted[at] if overwrite else _keeping_given(records[at], predicted[at])
        records[at] = records[at].retagged(replace(new, forms=records[at].sentence.forms))
    if not found:
        return replace(batch, records=records)
    whole = [found.get(at) or no_arcs(len(own)) for at, own in enumerate(records)]
    return replace(batch, records=records, tagger_arcs=whole)


def with_tag_columns(batch: Batch) -> Batch:
    """A CoNLL-U Plus file gains columns for the tags, in its skipped sentences too."""
    columns = batch.records[0].columns if batch.records else ()
    skipped = {
        at: own if own.columns == columns else own.retagged(own.sentence)
        for at, own in batch.skipped.items()
    }
    return replace(batch, skipped=skipped)


def no_arcs(words: int) -> KBestArcs:
    """An abstention on every word."""
    return KBestArcs.from_lists([[]] * words)


def _keeping_given(given: Record, predicted: Sentence) -> Sentence:
    """A sentence with no UPOS may still have come with lemmas, XPOS or features."""
    columns = {name: getattr(given.sentence, name) for name in TAG_COLUMNS}
    return replace(predicted, **{name: own for name, own in columns.items() if set(own) != {BLANK}})
