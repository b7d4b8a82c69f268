"""Training a model: the backends on train, then the weights on sentences that they did not see."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from combiners.constraints.definitions import Constraints
from combiners.constraints.files import read_constraints
from toolkit.ensemble.backends import BUILT_IN, JOINT
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.inheritance import check_first, starting_point
from toolkit.ensemble.jackknifing import Predicted, fit_tagger
from toolkit.ensemble.member_fitting import fit_members, try_grammars
from toolkit.ensemble.members import Member, grammar_takers
from toolkit.ensemble.model import (
    TAGGER,
    TOKENISER,
    Model,
    fingerprints,
    new_model_folder,
    own_entries,
)
from toolkit.ensemble.refitting import refit
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData
from toolkit.ensemble.treebanks import Trees, check_treebanks, read_trees, sources_of
from toolkit.ensemble.weighing import constrained, describe, weighed
from toolkit.inputs.held_out import HeldOut, align_held_out
from toolkit.inputs.naming import Systems, named_systems, names_and_files
from toolkit.inputs.reader import MAX_WORDS
from toolkit.runtime.limits import free_memory
from toolkit.tokenising import Tokeniser
from treebank import ArcweaveError, Example, UsageError
from treebank.record import Record
from treebank.sentence import has_upos
from treebank.textfiles import check_standard_input

log = logging.getLogger("arcweave")

# Without a dev set, a treebank of up to so many words is cross-validated in three folds, or in two.
_THREE_FOLDS, _TWO_FOLDS = 3_000, 25_000
# Of a larger one, every tenth sentence is held out, or fewer if that would pass this many words.
_HELD_OUT_WORDS = 20_000


def train_from(
    treebank: Trees | None,
    dev: Trees | None,
    systems: Systems,
    folder: str | Path,
    settings: TrainingSettings,
    encoding: str | None = None,
    max_words: int = MAX_WORDS,
    strict: bool = False,
) -> Model:
    """Read the user's data and train on it. `systems` are outside parsers' outputs for `dev`."""
    first = settings.first
    if treebank is None and first and dev is None:
        raise UsageError("give `init` trees to go on from as `treebank`, or `dev` to fit weights")
    if treebank is None and not first:
        if settings.backends is None and systems:
            settings = replace(settings, backends=())
        learners = any(member.trainable for member in settings.members.values())
        if learners or settings.wants_tagger or dev is None:
            raise UsageError("give the trees to learn from as `treebank`, or `systems` alone")
    if systems and dev is None:
        raise UsageError("outside parsers need `dev`, the gold trees of the text that they parse")
    files = [file for _, file in names_and_files(systems)]
    check_standard_input([*sources_of(treebank), *sources_of(dev), *files])
    train = read_trees(treebank, encoding, max_words, strict, "train")
    held_out = read_trees(dev, encoding, max_words, strict, "dev")
    named = named_systems(systems, [*BUILT_IN, JOINT, *settings.members])
    backends = bool(first.backends if first and treebank is None else settings.members)
    keep_words = backends or JOINT in (settings.backends or ())
    outside = align_held_out(held_out, named, encoding, strict=strict, keep_words=keep_words)
    if first and treebank is None:
        check_treebanks([], held_out)
        return refit(first, outside, folder, settings)
    return train_model(train, held_out, folder, settings, outside)


def train_model(
    train: Sequence[Record],
    dev: Sequence[Record],
    folder: str | Path,
    settings: TrainingSettings,
    aligned: HeldOut | None = None,
    *,
    silver: Sequence[Example] = (),
    tokeniser: Tokeniser | None = None,
) -> Model:
    """Train and store a model. `aligned` holds the outside parsers' arcs for `dev`.

    Beside backends, they must be laid over the words of `dev` itself. In distillation a teacher
    gives `silver` trees, and a `tokeniser` that need not be trained.
    """
    aligned = aligned or HeldOut(dev)
    outside, members, first = aligned.arcs, _members(settings), settings.first
    if not (members or outside or settings.wants_tagger):
        raise UsageError("there is nothing to train; give `treebank`, or `systems` with `dev`")
    if (folds := settings.folds) and (outside or not 2 <= folds <= len(train)):
        raise UsageError("jackknifing needs from 2 folds to one a sentence, and no `systems`")
    if not dev and not folds:
        train, dev, folds = _held_out(train, bool(first), bool(silver))
    if not train and (settings.wants_tagger or any(own.trainable for own in members.values())):
        raise ArcweaveError("the training set has no sentences")
    check_treebanks(train, dev)
    check_first(settings)

    scored = aligned.records if outside else dev
    data = TrainingData.of(train, scored, silver)
    treebank = [example.example for example in data.train] or [record.example for record in dev]
    members, combination, coverage = starting_point(first, members, treebank)
    labels = {deprel for _, tree in treebank for deprel in tree.deprels}
    labels |= first.labels if first else set()
    combination = constrained(combination, settings.constraint_file, coverage.tags, labels)
    for line in describe(combination.constraints):
        log.info("%s", line)

    tagger = _has_tagger(settings, treebank)
    with new_model_folder(Path(folder)) as draft:
        if tagger or settings.encoder:
            try_grammars(members.values(), data, settings.training)
        encoder, chores, predictions = _encoder(settings), [], list[Predicted]()
        # The encoder's states go beside the model: the usual temporary folder may be in memory.
        with TemporaryDirectory(dir=draft) as scratch:
            if encoder:
                data = encoder.store(data, Path(scratch, "states"), settings.jobs)
            if tagger:
                learners = [member for member in members.values() if member.learns_predicted_tags]
                joint = replace(settings.joint, folder=draft / TAGGER)
                tagger_folds = folds or settings.tagging.folds * bool(learners)
                data, predictions = fit_tagger(joint, data, tagger_folds, settings)
                if tokeniser:
                    tokeniser.save(draft / TOKENISER)
                else:
                    chores = [partial(_fit_tokeniser, train, dev, settings, encoder, draft)]
            free_memory()
            gold, proposals = fit_members(
                members.values(), data, (train, scored), folds, settings, draft, chores
            )
        # These members' arcs are the same with either kind of tags.
        if tagger:
            proposals[JOINT] = [arcs for _, own in predictions[: 1 + folds] for arcs in own * 2]
        proposals |= {name: [*arcs] * (1 + tagger) for name, arcs in outside.items()}
        fitted_on = fingerprints([r.sentence for r in (*dev, *scored, *(train if folds else ()))])
        learned_from = fingerprints([record.sentence for record in train])
        Model(
            draft,
            [*members, *[JOINT] * tagger],
            list(outside),
            weighed(combination, gold, proposals, first),
            coverage,
            fitted_on | (first.fitted_on if first else frozenset()),
            ranking=aligned.ranking,
            encoder=encoder.reference if encoder else None,
            learned_from=learned_from | (first.learned_from if first else frozenset()),
        ).save(first)
    return Model.load(folder)


def check_training(train: Sequence[Record], folder: str | Path, settings: TrainingSettings) -> None:
    """Refuse now what `train_model` would refuse, for a caller that has long work to do first."""
    own_entries(Path(folder))
    check_treebanks(train, [])
    _has_tagger(settings, [record.example for record in train])
    if settings.constraint_file is not None:
        read_constraints(settings.constraint_file, Constraints())
    try_grammars(_members(settings).values(), TrainingData.of(train, [], []), settings.training)


def _has_tagger(settings: TrainingSettings, treebank: Sequence[Example]) -> bool:
    if settings.init or any(has_upos(sentence) for sentence, _ in treebank):
        return settings.wants_tagger
    if settings.tagger or JOINT in (settings.backends or ()):
        raise ArcweaveError("a tagger cannot be trained: the treebank has no UPOS tags")
    return False


def _members(settings: TrainingSettings) -> dict[str, Member]:
    """The members to fit, with the grammar handed to those that take one."""
    members = settings.members
    if settings.grammar is not None:
        for name in grammar_takers(members):
            member = members[name]
            if member.trainable:
                member = replace(member, options={"grammar": settings.grammar, **member.options})
            members[name] = replace(member, grammar=settings.grammar)
    return members


def _held_out(
    train: Sequence[Record], going_on: bool, distilling: bool
) -> tuple[Sequence[Record], Sequence[Record], int]:
    """Without dev: the sentences to train on, those that stand in for dev, and the folds."""
    if len(train) < 2:
        raise ArcweaveError("without `dev`, training needs at least two sentences")
    if (words := sum(map(len, train))) <= _TWO_FOLDS and not distilling:
        # The weights of a first model need less evidence, and an annotator is waiting.
        folds = min(len(train), 3 if words <= _THREE_FOLDS and not going_on else 2)
        log.info("no dev set: cross-validating in %d folds, and then learning from all", folds)
        return train, [], folds
    step = min(len(train), max(10, words // _HELD_OUT_WORDS))
    log.info("no dev set: holding out one training sentence in %d for the weights", step)
    return [r for at, r in enumerate(train, 1) if at % step], train[step - 1 :: step], 0


def _encoder(settings: TrainingSettings) -> ModelEncoder | None:
    first, device = settings.first, settings.training.device
    if first:
        return ModelEncoder(first.encoder, settings.encoder, device) if first.encoder else None
    return ModelEncoder.new(settings.encoder, device) if settings.encoder else None


def _fit_tokeniser(
    train: Sequence[Record],
    dev: Sequence[Record],
    settings: TrainingSettings,
    encoder: ModelEncoder | None,
    folder: Path,
) -> None:
    start = time.monotonic()
    first = Tokeniser.load(settings.first.folder / TOKENISER) if settings.first else None
    opened, seed = encoder.open() if encoder else None, settings.training.seed
    tokeniser = Tokeniser.fit(train, dev, settings.tokeniser, encoder=opened, init=first, seed=seed)
    tokeniser.save(folder / TOKENISER)
    log.info("tokeniser: trained in %.0f s", time.monotonic() - start)
