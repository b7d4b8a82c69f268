"""Outside parsers' files, aligned with the text that they parse and turned into votes."""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, tee
from typing import cast

from toolkit.inputs.labels import LabelCase, label_warnings
from toolkit.inputs.strict import identical
from toolkit.inputs.systems import System, read_system, source_of
from toolkit.inputs.tags import TagVotes, tag_votes
from treebank import NO_HEAD, ArcweaveError, KBestArcs, UsageError
from treebank.alignment import Counterpart, counterparts, project_arcs, project_trees
from treebank.arcfile import ArcLine
from treebank.record import Record

log = logging.getLogger("arcweave")

# A file with this share of words that the result lacks, or a whole sentence, is worth a warning.
_USUAL_LOSS = 0.02

Found = Sequence[Counterpart[Record]]


@dataclass(frozen=True)
class MergeSettings:
    """`strict` refuses files whose words or sentences differ. `merge_tags` votes on tags too.

    With no input, the words are those of the first system in `ranking`, or else of the first file.
    """

    strict: bool = False
    merge_tags: bool = False
    ranking: Sequence[str] = ()

    def ranked(self, names: Collection[str]) -> list[str]:
        """The systems in the order in which they are asked for the words."""
        return [name for name in dict.fromkeys([*self.ranking, *names]) if name in names]


@dataclass(frozen=True, slots=True)
class Aligned:
    """A sentence of the result, and what answers to it in each file."""

    record: Record
    found: Sequence[Found]

    def __len__(self) -> int:
        return len(self.record)


@dataclass(slots=True)
class _Share:
    """How many of a file's words the result has, and how much of the file has found no place."""

    same: int = 0
    spare_words: int = 0
    spare_sentences: int = 0
    latest: Record | None = None

    def add(self, found: Found) -> None:
        for record, same, near in found:
            self.same += len(same)
            self.spare_words -= len(same) + len(near)
            self.spare_sentences -= record is not self.latest
            self.latest = record


class AlignedSystems:
    """One pass over the files: `sentences` streams them, and `votes` serves each batch of those.

    `labels` are those that the model knows.
    """

    def __init__(
        self,
        systems: Mapping[str, System],
        settings: MergeSettings,
        labels: Sequence[str] = (),
        encoding: str | None = None,
    ) -> None:
        self._systems, self._settings = systems, settings
        self._labels, self._encoding = labels, encoding
        self._case = LabelCase(labels)
        self._leader: str | None = None
        self._warned = False
        self._shares = {name: _Share() for name in systems}

    def sentences(self, records: Iterable[Record] | None) -> Iterator[Aligned]:
        """Each sentence of the input, or with None of the leading file. Logs a closing line."""
        files = {name: self._counted(name) for name in self._systems}
        if records is None:
            records = self._leading(files)
        records, *copies = tee(records, len(files) + 1)
        streams = [
            self._found(name, text, own)
            for (name, own), text in zip(files.items(), copies, strict=True)
        ]
        words = 0
        for record, *found in zip(records, *streams, strict=True):
            words += len(record)
            for share, own in zip(self._shares.values(), found, strict=True):
                share.add(own)
            yield Aligned(record, found)
        if words and files:
            self._report(words)

    def votes(self, batch: Sequence[Aligned]) -> dict[str, list[KBestArcs]]:
        """Each system's arcs for some sentences."""
        records = [aligned.record for aligned in batch]
        arcs = self._in_one_case({name: _arcs(records, own) for name, own in self._by_file(batch)})
        if batch and not self._warned:
            self._warned = True
            self._warn(arcs)
        return arcs

    def tag_votes(self, batch: Sequence[Aligned]) -> TagVotes:
        """The tags of the files that did not give the words, if tags are merged."""
        others = [own for name, own in self._by_file(batch) if name != self._leader]
        if not (self._settings.merge_tags and others and batch):
            return {}
        return tag_votes([aligned.record for aligned in batch], others)

    def _by_file(self, batch: Sequence[Aligned]) -> Iterator[tuple[str, list[Found]]]:
        for at, name in enumerate(self._systems):
            yield name, [aligned.found[at] for aligned in batch]

    def _counted(self, name: str) -> Iterator[Record]:
        share = self._shares[name]
        for record in read_system(self._systems[name], self._encoding):
            share.spare_words += len(record)
            share.spare_sentences += 1
            yield record

    def _leading(self, files: dict[str, Iterator[Record]]) -> Iterator[Record]:
        """The sentences of the best file that has tags and rows to write back."""
        empty = []
        for name in self._settings.ranked(files):
            if (first := next(files[name], None)) is None:
                empty.append(name)
                continue
            files[name] = chain([first], files[name])
            if not isinstance(first, ArcLine):
                self._leader = name
                text, files[name] = tee(files[name])
                return text
        if len(empty) < len(files):
            raise UsageError("arc files hold no tags; name the text that they parse as INPUT")
        return iter(())

    def _found(self, name: str, text: Iterator[Record], own: Iterator[Record]) -> Iterator[Found]:
        source = source_of(self._systems[name])
        if self._settings.strict or name == self._leader:
            yield from identical(text, own, source)
        elif first := next(own, None):
            yield from counterparts(text, chain([first], own))
        elif sentence := next(text, None):
            raise ArcweaveError(f"{source}: the file has no sentences, unlike {sentence.source}")

    def _in_one_case(self, arcs: dict[str, list[KBestArcs]]) -> dict[str, list[KBestArcs]]:
        tables = [dict.fromkeys(one.deprels for one in own) for own in arcs.values()]
        self._case.meet([dict.fromkeys(chain.from_iterable(own)) for own in tables])
        spelt = {old: tuple(self._case[label] for label in old) for own in tables for old in own}
        if all(old == new for old, new in spelt.items()):
            return arcs
        return {
            name: [replace(one, deprels=spelt[one.deprels]) for one in own]
            for name, own in arcs.items()
        }

    def _warn(self, arcs: Mapping[str, Sequence[KBestArcs]]) -> None:
        for name, own in arcs.items():
            if all(one.heads.max() == NO_HEAD for one in own):
                log.warning(
                    "warning: %s has no HEAD at all in the first %d sentences", name, len(own)
                )
        for warning in label_warnings(arcs, self._labels):
            log.warning("warning: %s", warning)

    def _report(self, words: int) -> None:
        whose, shares = self._leader or "the input", self._shares.items()
        if extra := [
            f"{name} {share.spare_words:,}"
            for name, share in shares
            if share.spare_sentences or share.spare_words > _USUAL_LOSS * words
        ]:
            log.warning(
                "warning: words with no counterpart in %s are left out: %s", whose, ", ".join(extra)
            )
        # Rounded down, so that 100% means all.
        aligned = (f"{name} {1000 * share.same // words / 10:.1f}%" for name, share in shares)
        log.info("aligned with the %s words of %s: %s", f"{words:,}", whose, ", ".join(aligned))


def _arcs(records: Sequence[Record], found: Sequence[Found]) -> list[KBestArcs]:
    """One file's arcs over the words of a batch."""
    lengths = list(map(len, records))
    if any(isinstance(own[0].record, ArcLine) for own in found if own):
        return list(map(project_arcs, cast(list[list[Counterpart[ArcLine]]], found), lengths))
    return project_trees(found, lengths)
