"""The work of `combine` on one batch: from sentences to output text and counts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble, Parse
from toolkit.inputs.excerpts import numbered
from toolkit.inputs.reader import Batch
from treebank import NO_HEAD, Tree, UsageError
from treebank.arcfile import format_arcs
from treebank.record import Record
from treebank.writing import format_record, has_enhanced


class BatchOutput(NamedTuple):
    """A batch's CoNLL-U, its lines of the arc file, counts for the summary, and warnings."""

    text: str
    arcs: str
    tally: Counter[str]
    warnings: Mapping[str, str]


class OutputTree(NamedTuple):
    """A tree to write, with its arcs' confidences if wanted, and the comments to go above it."""

    tree: Tree
    confidence: list[float] | None
    notes: dict[str, str]


class BatchTrees(NamedTuple):
    """Like `BatchOutput`, with each sentence as it was tagged, and its best trees."""

    sentences: list[tuple[Record, list[OutputTree]]]
    arcs: str
    tally: Counter[str]
    warnings: Mapping[str, str]


@dataclass(frozen=True)
class Job:
    """All that decides the output. A worker gets it once, and then only batches."""

    ensemble: Ensemble
    combiner_settings: CombinerSettings = field(default_factory=CombinerSettings)
    nbest: int = 1
    confidence: bool = False
    partial: bool = False
    keep_arcs: bool = False
    keep_enhanced: bool = False
    write_arcs: bool = False

    def __post_init__(self) -> None:
        if self.nbest < 1:
            raise UsageError("the number of best trees is 1 or more")
        if self.nbest > 1 and self.combiner_settings.combiner == "mst":
            raise UsageError("only the ILP combiner gives the n best trees")

    def __call__(self, batch: Batch) -> BatchOutput:
        trees = self.trees(batch)
        text = "".join(
            self._format(record, own) for record, best in trees.sentences for own in best
        )
        return BatchOutput(text, trees.arcs, trees.tally, trees.warnings)

    def trees(self, batch: Batch) -> BatchTrees:
        """The batch parsed, but not yet written as text."""
        batch, _, ranked = parse = self._parse(batch)
        tally = Counter(sentences=len(batch.records), words=sum(map(len, batch.records)))
        tally.update(best.route for best, *_ in ranked)
        tally.update(relaxed=sum(bool(best.relaxed) for best, *_ in ranked))
        tally.update(skipped=len(batch.skipped))
        if not self.keep_enhanced:
            tally.update(enhanced=any(map(has_enhanced, batch.records)))
        sentences = list(zip(batch.records, self._output_trees(parse), strict=True))
        arcs = list(self._arc_lines(parse)) if self.write_arcs else []
        for at, record in batch.skipped.items():
            blank = Tree((NO_HEAD,) * len(record), ("_",) * len(record))
            note = {"unparsed": f"{len(record)} words"}
            unparsed = OutputTree(blank, [] if self.confidence else None, note)
            sentences.insert(at, (record, [unparsed]))
            if self.write_arcs:
                arcs.insert(at, format_arcs(record.sentence.forms, None))
        return BatchTrees(sentences, "".join(arcs), tally, batch.warnings)

    def portable(self) -> Self:
        """The same with the model's files inside, for other machines."""
        return replace(self, ensemble=self.ensemble.portable())

    def _parse(self, batch: Batch) -> Parse:
        """The batch as it was prepared, the members' arcs, and each sentence's best trees."""
        return self.ensemble.parse(
            batch,
            self.combiner_settings,
            nbest=self.nbest,
            keep_arcs=self.keep_arcs,
            calibrate=self.confidence,
        )

    def _output_trees(self, parse: Parse) -> Iterator[list[OutputTree]]:
        """What to write for each sentence."""
        members = parse.members.values()
        for at, decisions in enumerate(parse.ranked):
            output_trees = []
            for rank, decision in enumerate(decisions, 1):
                tree = decision.tree
                notes: dict[str, str] = {}
                if self.partial:
                    tree = _partial(tree, [arcs[at].tree() for arcs in members])
                if self.nbest > 1:
                    notes |= {"rank": str(rank), "score": f"{decision.score:.4f}"}
                if decision.relaxed:
                    notes["relaxed"] = ", ".join(decision.relaxed)
                if decision.route == "time limit":
                    notes["solver"] = "time limit reached; a better tree may exist"
                confidence = decision.confidence.tolist() if self.confidence else None
                output_trees.append(OutputTree(tree, confidence, notes))
            yield output_trees

    def _format(self, record: Record, output: OutputTree) -> str:
        return format_record(
            record,
            output.tree,
            keep_enhanced=self.keep_enhanced,
            notes=output.notes,
            confidence=output.confidence,
        )

    def _arc_lines(self, parse: Parse) -> Iterator[str]:
        batch, proposals, _ = parse
        arcs, *others = proposals.values()
        if others:
            arcs = self.ensemble.combination.candidates(
                batch.sentences, proposals, self.combiner_settings, parse.best
            )
        for sentence, own in zip(batch.sentences, arcs, strict=True):
            yield format_arcs(sentence.forms, own)


def _partial(tree: Tree, own: Sequence[Tree]) -> Tree:
    """Blank the words on which every member abstained."""
    silent = [set(heads) == {NO_HEAD} for heads in zip(*(t.heads for t in own), strict=True)]
    return Tree(
        tuple(NO_HEAD if blank else head for head, blank in zip(tree.heads, silent, strict=True)),
        tuple("_" if blank else label for label, blank in zip(tree.deprels, silent, strict=True)),
    )


def continuing(text: str, earlier: Counter[str]) -> str:
    """A batch's output as it stands in a file, after the batches that gave these counts."""
    return numbered(text, earlier["sentences"] + earlier["skipped"])


def closing_line(tally: Counter[str]) -> str:
    """What a run did."""
    line = f"parsed {_counted(tally['words'], 'word')} in {_counted(tally['sentences'])}"
    if searched := tally["search"] + tally["solver"] + tally["time limit"]:
        line += (
            f"; {searched:,} needed more than the spanning tree ({tally['solver']:,} the solver)"
        )
    return f"{line}; constraints given up in {tally['relaxed']:,}"


def closing_warnings(tally: Counter[str]) -> dict[str, str]:
    """The warnings that a run's counts call for, by kind."""
    warnings = {
        "enhanced": "dropped the input's DEPS (or PHEAD) and empty nodes, which belong to its old "
        "analysis; `keep_enhanced=True` keeps them",
        "time limit": f"the solver ran out of time on {_counted(tally['time limit'])}",
        "skipped": f"passed {_counted(tally['skipped'], 'long sentence')} through unparsed",
    }
    return {kind: warning for kind, warning in warnings.items() if tally[kind]}


def _counted(number: int, noun: str = "sentence") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
