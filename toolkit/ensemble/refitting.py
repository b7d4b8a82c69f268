"""New weights for a trained model's backends, and for any outside parsers beside them."""

import logging
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from combiners.combination import Combination
from combiners.pool import Proposals
from toolkit.ensemble.backends import JOINT
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import (
    TAGGER,
    TOKENISER,
    UDPIPE_TAGGER,
    Model,
    fingerprints,
    member_folder,
    new_model_folder,
)
from toolkit.ensemble.preparation import StoredTagger
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.weighing import weighed
from toolkit.inputs.held_out import HeldOut
from toolkit.inputs.reader import Batch, WarningLog
from treebank import Example, KBestArcs, UsageError
from treebank.batching import batches
from treebank.progress import progress
from treebank.sentence import has_upos

log = logging.getLogger("arcweave")


def refit(first: Model, dev: HeldOut, folder: str | Path, settings: TrainingSettings) -> Model:
    """Store the `first` model again, with weights that are fitted on `dev`."""
    if settings.folds or settings.training.vectors or (settings.tagger and not first.has_tagger):
        raise UsageError("without `treebank` only the weights are fitted, and nothing is trained")
    ensemble = Ensemble.assemble(
        # The weights of its outside parsers are dropped, unless `dev` has their output again.
        replace(first, systems=()),
        backends=settings.backends,
        grammar=settings.grammar,
        settings=settings.settings,
        constraint_file=settings.constraint_file,
        encoder=settings.encoder,
        device=settings.training.device,
        quiet=True,
    )
    members = dict(ensemble.backends)
    if isinstance(ensemble.tagger, StoredTagger):
        members = {**members, JOINT: ensemble.tagger.joint}
    if dropped := [name for name in first.backends if name not in members]:
        log.warning("warning: the new model lacks %s, as `backends` does", ", ".join(dropped))
    ensemble = replace(ensemble, backends=members, joint_on_demand=False, tagger_votes=False)
    with new_model_folder(Path(folder)) as draft:
        for part in filter(first.holds, (TAGGER, TOKENISER)):
            shutil.copytree(first.folder / part, draft / part)
        if first.holds(UDPIPE_TAGGER):
            shutil.copyfile(first.folder / UDPIPE_TAGGER, draft / UDPIPE_TAGGER)
        for name in members.keys() - {JOINT}:
            members[name].store(member_folder(draft, name))
        text = [Batch(part, first=not at) for at, part in enumerate(batches(dev.records))]
        gold, proposals = held_out_arcs(ensemble, text, dev.arcs)
        unweighed = Combination(ensemble.combination.constraints, ensemble.combination.labelling)
        replace(
            first,
            folder=draft,
            backends=list(members),
            systems=list(dev.arcs),
            combination=weighed(unweighed, gold, proposals, first),
            fitted_on=first.fitted_on | fingerprints([own.sentence for own in dev.records]),
            ranking=dev.ranking,
        ).save(first)
    return Model.load(folder)


def held_out_arcs(
    ensemble: Ensemble, text: Sequence[Batch], outside: Proposals
) -> tuple[list[Example], Proposals]:
    """Gold trees and every member's arcs: with the text's own tags, then with predicted ones."""
    text, warnings = list(map(ensemble.encode, text)), WarningLog()
    kinds = [True] if ensemble.tagger else []
    if not kinds or any(has_upos(sentence) for batch in text for sentence in batch.sentences):
        kinds.insert(0, False)
    gold: list[Example] = []
    proposals: dict[str, list[KBestArcs]] = {name: [] for name in ensemble.backends}
    for retag in kinds:
        for read in progress(text, "parsing dev", "batch"):
            batch = replace(ensemble, retag=retag).tag(read)
            warnings.add(batch.warnings)
            gold += [record.example for record in batch.records]
            for name, arcs in proposals.items():
                arcs += ensemble.proposal(name, batch)
    return gold, proposals | {name: [*arcs] * len(kinds) for name, arcs in outside.items()}
