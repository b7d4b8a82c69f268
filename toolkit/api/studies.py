"""Scores, and the studies of an ensemble's members."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from eval import Scores
from eval.scores import scores_of
from toolkit.api.keywords import takes_options
from toolkit.api.parsing import Parser
from toolkit.inputs.systems import read_system
from toolkit.options import groups
from toolkit.options.declaration import declared, part
from toolkit.options.objects import ensemble_of, study_of
from toolkit.pipeline.tokenlists import Sentences, records_of, system_of
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results
from toolkit.studies import ablation, correlation
from toolkit.studies.evaluation import projected
from toolkit.studies.gold import gold_of
from toolkit.studies.reporting import report_of
from toolkit.studies.study import Study
from treebank import UsageError
from treebank.reading import check_trees


@takes_options
def evaluate(
    gold: Sentences, system: Sentences, **options: Unpack[groups.EvaluateOptions]
) -> Scores:
    """Score trees against gold trees, as `arcweave evaluate` does."""
    own = part(groups.EvaluateOptions, options)
    check_trees(records := list(records_of(gold, own["encoding"])))
    key = gold_of(records, "the gold set", own["punctuation"], own["subtypes"])
    projection = projected(records, key, list(read_system(system_of(system), own["encoding"])))
    return replace(
        scores_of(key.compare(projection.trees, projection.spurious)), tags=projection.tags
    )


@takes_options
def ablate(
    gold: Sentences,
    model: str | Path | Parser | None = None,
    **options: Unpack[groups.AblateOptions],
) -> Results:
    """What each member, constraint, combiner and weighing adds, as `arcweave ablate` finds it.

    The tables are `ablation` and, on request, `shapley`.
    """
    study = _study(gold, model, options, needs_gold=True)
    return ablation.ablate(study, part(groups.AblationOptions, options)["shapley"])


@takes_options
def correlate(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    **options: Unpack[groups.CorrelateOptions],
) -> Results:
    """How far the members are right about the same words, as `arcweave correlate` finds it.

    Without gold trees there is only the table `agreement`.
    """
    return correlation.correlate(_study(gold, model, options))


@takes_options
def report(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    **options: Unpack[groups.ReportOptions],
) -> Report:
    """Both studies from one parse. `save` writes the page of `arcweave report`."""
    return report_of(_study(gold, model, options), part(groups.AblationOptions, options)["shapley"])


def _study(
    gold: Sentences | None,
    model: str | Path | Parser | None,
    options: groups.StudyOptions,
    needs_gold: bool = False,
) -> Study:
    loading = {"systems", *(own.name for own in declared(groups.LoadOptions))} - {"retag"}
    if not isinstance(model, Parser):
        ensemble = ensemble_of(model, options)
    elif late := options.keys() & loading:
        raise UsageError(f"`{min(late)}` goes with a model's folder, not with a loaded parser")
    else:
        ensemble = model._retagging(options.get("retag"))
    if gold is None and not ensemble.systems:
        raise UsageError("give the sentences to parse, or `systems` that hold them")
    return study_of(ensemble, gold, options, needs_gold)
