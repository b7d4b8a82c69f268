"""The library's objects that options stand for. An option that is not given has its default."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_from
from toolkit.ensemble.model import Model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.treebanks import Trees
from toolkit.inputs.naming import Systems
from toolkit.inputs.reader import InputReader, WarningLog, layout_of
from toolkit.options import groups
from toolkit.options.declaration import part
from toolkit.pipeline.distillation import DistillationSettings
from toolkit.pipeline.parsing import Job
from toolkit.pipeline.tokenlists import Sentences, records_of, system_of
from toolkit.studies.study import Study, StudySettings
from treebank import Training, UsageError
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")

Options = Mapping[str, object]
Item = TypeVar("Item")


def ensemble_of(model: str | Path | None, options: Options, systems: Systems = ()) -> Ensemble:
    """`systems` are given where they are no option."""
    own = part(groups.LoadOptions, options)
    return Ensemble.assemble(
        model,
        backends=_listed(own["backends"], "backends"),
        without=_listed(own["without"], "without") or (),
        systems=systems or systems_of(options),
        grammar=_text(own["grammar"]),
        settings=_texts(own["settings"]),
        constraint_file=own["constraint_file"],
        tagger=own["tagger"],
        retag=bool(own["retag"]),
        encoder=_text(own["encoder"]),
        device=own["device"],
    )


def systems_of(options: Options) -> Systems:
    systems = part(groups.SystemOptions, options)["systems"]
    if isinstance(systems, str | Path):
        raise UsageError("give `systems` as a list, with one item for each")
    if isinstance(systems, Mapping):
        return {name: system_of(own) for name, own in systems.items()}
    return list(map(system_of, systems))


def combiner_settings_of(options: Options, warnings: WarningLog | None = None) -> CombinerSettings:
    own = part(groups.CombinerOptions, options)
    if own["repair"] and own["combiner"] != "mst":
        advice = 'warning: the ILP needs no repair; add `combiner="mst"` to use this one'
        (warnings or WarningLog()).add({"repair": advice})
    kinds = _listed(own["constraints"], "constraints")
    return CombinerSettings.requested(
        own["combiner"], own["weighing"], kinds, own["repair"], own["time_limit"]
    )


def job_of(ensemble: Ensemble, options: Options, warnings: WarningLog, **fields: Any) -> Job:
    """`fields` sets further fields of the job."""
    settings = combiner_settings_of(options, warnings)
    job = Job(ensemble, settings, **part(groups.OutputOptions, options), **fields)
    if job.confidence and not (ensemble.calibrated and settings.weighing == "fitted"):
        caution = "warning: without fitted weights, a confidence is only a share of the votes"
        warnings.add({"uncalibrated": caution})
    return job


def reader_of(ensemble: Ensemble, options: Options) -> InputReader:
    own = part(groups.CombineOptions, options)
    kind = own["input_format"]
    layout = layout_of(own["presegmented"], own["pretokenized"], own["line_documents"])
    if own["text"] or layout != "running":
        if kind not in ("conllu", "text"):
            raise UsageError(f"the input is given both as plain text and as {kind}")
        kind = "text"
    return ensemble.reader(
        own["strict"],
        own["merge_tags"],
        format=kind,
        layout=layout,
        offsets=own["offsets"],
        expand_tokens=own["expand_tokens"],
        **part(groups.ReadingOptions, options),
    )


def study_of(
    ensemble: Ensemble, gold: Sentences | str | None, options: Options, needs_gold: bool = False
) -> Study:
    """Read the gold trees, or with None the systems' text, and parse it with every member."""
    own = part(groups.ReportOptions, options)
    settings = StudySettings(
        combiner_settings_of(options),
        metric=own["metric"],
        rule_based=_listed(own["rule_based"], "rule_based"),
        constraint_file=own["constraint_file"],
        **part(groups.ConventionOptions, options),
        **part(groups.AblationOptions, options),
    )
    reader = reader_of(ensemble, options)
    if gold is None or isinstance(gold, str | Path):
        text, name = reader.read(gold), None if gold is None else source_name(gold)
    else:
        text, name = reader.batches(records_of(gold)), "the gold set"
    study = Study.open(ensemble, text, name, settings, needs_gold)
    for warning in study.warnings if needs_gold else ():
        log.warning("warning: %s", warning)
    return study


def training_settings_of(options: Options) -> TrainingSettings:
    own = part(groups.TrainOptions, options)
    vectors = None if own["vectors"] is None else Path(own["vectors"])
    return TrainingSettings(
        backends=_listed(own["backends"], "backends") or None,
        grammar=_text(own["grammar"]),
        settings=_texts(own["settings"]),
        training=Training(own["seed"], own["device"], vectors),
        constraint_file=own["constraint_file"],
        folds=own["jackknife"],
        tagger=own["tagger"],
        jobs=own["jobs"],
        encoder=_text(own["encoder"]),
        init=own["init"],
    )


def trained_model(
    treebank: Trees | None,
    dev: Trees | None,
    folder: str | Path,
    settings: TrainingSettings,
    options: Options,
) -> Model:
    own = part(groups.TrainOptions, options)
    reading = own["encoding"], own["max_words"], own["strict"]
    return train_from(treebank, dev, systems_of(options), folder, settings, *reading)


def teacher_of(model: str | Path, options: Options) -> Ensemble:
    own = part(groups.DistillOptions, options)
    return ensemble_of(model, {"encoder": own["teacher_encoder"], "device": own["device"]})


def distillation_settings_of(options: Options) -> DistillationSettings:
    own = part(groups.DistillOptions, options)
    student = training_settings_of({**options, "tagger": True})
    return DistillationSettings(
        student, own["min_confidence"], own["keep_parses"], own["scheduler"]
    )


def _listed(given: Sequence[Item] | None, name: str) -> tuple[Item, ...] | None:
    """Items in a sequence, or names as on the command line."""
    if given is None:
        return None
    if not isinstance(given, Iterable):
        raise UsageError(f"give `{name}` as a list")
    found: tuple[Any, ...] = tuple(given.split(",") if isinstance(given, str) else given)
    return () if found == ("none",) and name != "backends" else found


def _text(path: str | Path | None) -> str | None:
    return None if path is None else str(path)


def _texts(settings: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (settings or {}).items()}
