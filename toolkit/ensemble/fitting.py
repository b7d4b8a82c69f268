"""Training a model: the backends on train, then the weights on sentences that they did not see."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from combiners.combination import Combination
from combiners.constraints.definitions import HARD, Constraints
from combiners.constraints.files import read_constraints
from toolkit.ensemble.backends import BUILT_IN
from toolkit.ensemble.encoding import encode_treebank
from toolkit.ensemble.jackknifing import fit_tagger, fit_tokeniser, has_upos
from toolkit.ensemble.member_fitting import fit_members, try_grammars
from toolkit.ensemble.members import Member, grammar_takers
from toolkit.ensemble.model import TOKENISER, Model, fingerprints, new_model_folder, own_entries
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData
from toolkit.inputs.coverage import Coverage, withheld_warning
from toolkit.inputs.held_out import HeldOut, align_held_out
from toolkit.inputs.naming import Systems, named_systems, names_and_files
from toolkit.inputs.reader import MAX_WORDS, too_long
from toolkit.runtime.limits import free_memory
from toolkit.tagging import Tokeniser
from treebank import NO_HEAD, ArcweaveError, Example, UsageError
from treebank.reading import check_trees, read_treebank
from treebank.record import Record
from treebank.textfiles import check_standard_input, source_name

log = logging.getLogger("arcweave")

# Without a dev set, every tenth sentence is held out, or fewer if that would pass this many words.
_HELD_OUT_WORDS = 20_000

# A file of trees, or its sentences.
Trees = str | Path | Sequence[Record]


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
    if treebank is None:
        if settings.backends or settings.tagger or settings.encoder or not systems:
            raise UsageError("give the trees to learn from as `treebank`, or `systems` alone")
        settings = replace(settings, backends=())
    if systems and dev is None:
        raise UsageError("outside parsers need `dev`, the gold trees of the text that they parse")
    check_standard_input([treebank, dev, *(file for _, file in names_and_files(systems))])
    train, held_out = (
        [] if part is None else read_trees(part, encoding, max_words) for part in (treebank, dev)
    )
    files = named_systems(systems, [*BUILT_IN, *settings.members])
    outside = align_held_out(
        held_out, files, encoding, strict=strict, keep_words=bool(settings.members)
    )
    return train_model(train, held_out, folder, settings, outside)


def read_trees(
    trees: Trees, encoding: str | None = None, max_words: int = MAX_WORDS
) -> list[Record]:
    """Read and check a treebank to learn from."""
    if isinstance(trees, str | Path):
        if not (records := read_treebank(trees, encoding)):
            raise ArcweaveError(f"{source_name(trees)}: the file has no sentences")
    else:
        check_trees(records := list(trees))
    for record in records:
        if len(record) > max_words:
            raise record.error(too_long(len(record), max_words))
    return records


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
    outside, members, folds = aligned.arcs, _members(settings), settings.folds
    if not members and not outside:
        raise UsageError("there is nothing to train; give `treebank`, or `systems` with `dev`")
    if folds and (outside or not 2 <= folds <= len(train)):
        raise UsageError("jackknifing needs from 2 folds to one a sentence, and no `systems`")
    if not dev and not folds:
        train, dev = hold_out(train)
    if members and not train:
        raise ArcweaveError("the training set has no sentences")
    _check(train, dev)

    treebank = [record.example for record in train or dev]
    combination = Combination.learn_constraints(treebank)
    if settings.constraint_file is not None:
        constraints = read_constraints(settings.constraint_file, combination.constraints)
        combination = replace(combination, constraints=constraints)
    for line in _describe(combination.constraints):
        log.info("%s", line)

    tagger = _wants_tagger(settings, treebank)
    encoder, scored = None, aligned.records if outside else dev
    data = TrainingData([r.example for r in train], [r.example for r in scored], silver)

    with new_model_folder(Path(folder)) as draft:
        if tagger or settings.encoder:
            try_grammars(members.values(), data, settings.training)
        # The encoder's states go beside the model: the usual temporary folder may be in memory.
        with TemporaryDirectory(dir=draft) as scratch:
            if settings.encoder:
                device, states = settings.training.device, Path(scratch, "states")
                encoder, stored = encode_treebank(
                    settings.encoder, device, data.sentences, states, settings.jobs
                )
                data = data.with_sentences(stored)
            chores = []
            if tagger:
                data = fit_tagger(data, settings, draft)
                if tokeniser:
                    tokeniser.save(draft / TOKENISER)
                else:
                    chores = [partial(fit_tokeniser, train, dev, settings.tagger_settings, draft)]
            free_memory()
            parts = fit_members(members.values(), data, (train, scored), settings, draft, chores)
        held_out = [record.example for part, _ in parts for record in part]
        proposals = {name: [own for _, arcs in parts for own in arcs[name]] for name in members}
        # An outside parser's arcs count with either kind of tags.
        proposals |= {name: [*arcs] * (1 + tagger) for name, arcs in outside.items()}
        combination = combination.fit_weights(held_out, proposals)
        for line in _accuracies(combination):
            log.info("%s", line)
        coverage = Coverage.learn([sentence for sentence, _ in treebank])
        seen = fingerprints([*(r.sentence for r in dev), *(s for s, _ in held_out)])
        model = Model(draft, list(members), list(outside), combination, coverage, seen)
        replace(model, ranking=aligned.ranking, encoder=encoder).save()
    return Model.load(folder)


def check_training(train: Sequence[Record], folder: str | Path, settings: TrainingSettings) -> None:
    """Refuse now what `train_model` would refuse, for a caller that has long work to do first."""
    data = TrainingData([record.example for record in train], [])
    own_entries(Path(folder))
    _check(train, [])
    _wants_tagger(settings, data.train)
    if settings.constraint_file is not None:
        read_constraints(settings.constraint_file, Constraints())
    try_grammars(_members(settings).values(), data, settings.training)


def _wants_tagger(settings: TrainingSettings, treebank: Sequence[Example]) -> bool:
    if any(map(has_upos, treebank)):
        return settings.tagger or bool(settings.encoder)
    if settings.tagger:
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


def hold_out(train: Sequence[Record]) -> tuple[list[Record], list[Record]]:
    """The sentences to train on, and those that stand in for a dev set."""
    if len(train) < 2:
        raise ArcweaveError("without `dev`, training needs at least two sentences")
    step = min(len(train), max(10, sum(map(len, train)) // _HELD_OUT_WORDS))
    log.info("no dev set: holding out one training sentence in %d for the weights", step)
    return [r for at, r in enumerate(train, 1) if at % step], list(train[step - 1 :: step])


def _check(train: Sequence[Record], dev: Sequence[Record]) -> None:
    for records in filter(None, (train, dev)):
        arcs = (zip(r.tree.heads, r.tree.deprels, strict=True) for r in records)
        if not any(head != NO_HEAD and deprel != "_" for own in arcs for head, deprel in own):
            raise records[0].error("no word in this set has both HEAD and DEPREL to learn from")
        if warning := withheld_warning(records):
            log.warning("warning: %s", warning)
    known, fresh = (fingerprints([record.sentence for record in part]) for part in (train, dev))
    if 4 * len(known & fresh) > len(fresh):
        log.warning(
            "warning: %d dev sentences are in train too, so the weights will trust whichever "
            "backend memorises best",
            len(known & fresh),
        )


def _accuracies(combination: Combination) -> Iterator[str]:
    predicted = combination.predicted_weights.accuracies
    for name, accuracy in combination.weights.accuracies.items():
        line = f"{name}: {accuracy.overall:.1%} of its held-out arcs are right"
        if name in predicted:
            line += f", and {predicted[name].overall:.1%} with predicted tags"
        yield line


def _describe(constraints: Constraints) -> Iterator[str]:
    groups = [
        f"{unique.group.name}{'' if unique.penalty == HARD else ' (soft)'}"
        for unique in constraints.unique
    ]
    yield f"unique label groups: {', '.join(groups) or 'none'}"
    sizes: Mapping[bool, int] = {
        hard: sum(
            len(barrier.tags) + len(barrier.functions)
            for barrier in constraints.barriers
            if (barrier.penalty == HARD) == hard
        )
        for hard in (True, False)
    }
    yield f"barriers: {sizes[True]:,} hard, {sizes[False]:,} soft"
    if not constraints.single_root:
        yield "a sentence may have several roots"
