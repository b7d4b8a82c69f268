"""Outside parsers' output for a dev set, laid out for fitting their weights."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from eval.alignment import project
from eval.comparison import Gold
from eval.scores import scores_of
from toolkit.inputs.merging import AlignedSystems, MergeSettings
from toolkit.inputs.strict import identical
from toolkit.inputs.systems import System, read_system, source_of
from treebank import KBestArcs, Tree
from treebank.alignment import counterparts, project_tree
from treebank.arcfile import ArcLine
from treebank.record import Record
from treebank.schemes import scheme_difference

log = logging.getLogger("arcweave")


@dataclass(frozen=True)
class HeldOut:
    """Sentences with gold trees, each system's arcs for them, and the systems from best to worst.

    The sentences may be a system's, with the gold arcs laid over them. Such trees are partial and
    can have several roots, so they serve to fit weights, and never to learn constraints.
    """

    records: Sequence[Record]
    arcs: Mapping[str, Sequence[KBestArcs]] = field(default_factory=dict)
    ranking: Sequence[str] = ()


def align_held_out(
    dev: Sequence[Record],
    systems: Mapping[str, System],
    encoding: str | None = None,
    *,
    strict: bool = False,
    keep_words: bool = False,
) -> HeldOut:
    """Align the systems as merging will: on the words and tags of the best of them.

    With `keep_words`, or if only arc files are given, the sentences are those of `dev`.
    """
    if not systems:
        return HeldOut(dev)
    files = {name: list(read_system(path, encoding)) for name, path in systems.items()}
    for name, own in files.items():
        if strict or not own:
            list(identical(dev, own, source_of(systems[name])))
    scores = {name: _las(dev, own) for name, own in files.items()}
    ranking = sorted(files, key=lambda name: -scores[name])
    log.info("LAS on dev: %s", ", ".join(f"{name} {scores[name]:.2f}" for name in ranking))

    keep_words |= all(isinstance(own[0], ArcLine) for own in files.values())
    labels = sorted({deprel for record in dev for deprel in record.tree.deprels})
    aligned = AlignedSystems(files, MergeSettings(ranking=ranking), labels)
    sentences = list(aligned.sentences(dev if keep_words else None))
    records, arcs = [sentence.record for sentence in sentences], aligned.votes(sentences)
    if not keep_words:
        records = [
            replace(record, tree=project_tree(found, len(record)))
            for record, found in zip(records, counterparts(records, dev), strict=True)
        ]
        gold = [record.tree for record in records]
        signs = [scheme_difference([one.tree() for one in arcs[name]], gold) for name in ranking]
        if all(signs):
            log.warning(
                "warning: no system follows the annotation scheme of the gold trees, so the merged "
                "trees will not either (%s: %s); add one that does",
                ranking[0],
                signs[0],
            )
    return HeldOut(records, arcs, ranking)


def _las(gold: Sequence[Record], system: Sequence[Record]) -> float:
    """The F1 of labelled arcs, with labels in any case."""

    def lowered(trees: Sequence[Tree]) -> list[Tree]:
        return [Tree(tree.heads, tuple(map(str.lower, tree.deprels))) for tree in trees]

    projection = project(gold, system)
    key = Gold.of(lowered([record.tree for record in gold]))
    return scores_of(key.compare(lowered(projection.trees), projection.spurious)).las
