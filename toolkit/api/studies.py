"""Scores, and the studies of an ensemble's members."""

import logging
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from eval import Scores
from eval.scores import scores_of
from toolkit.api.arguments import (
    AblationOptions,
    LoadOptions,
    StudyOptions,
    check_keywords,
    combiner_settings_of,
    ensemble_of,
    names_of,
    systems_of,
)
from toolkit.api.parsing import Parser
from toolkit.ensemble.fitting import read_trees
from toolkit.inputs.reader import MAX_WORDS
from toolkit.inputs.systems import read_system
from toolkit.pipeline.tokenlists import (
    Sentences,
    path_or_records,
    records_of,
    system_of,
)
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results
from toolkit.studies import ablation, correlation
from toolkit.studies.evaluation import projected
from toolkit.studies.gold import gold_of
from toolkit.studies.reporting import report_of
from toolkit.studies.study import Study, StudySettings
from treebank import UsageError
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")


def evaluate(
    gold: Sentences, system: Sentences, *, punctuation: bool = True, subtypes: bool = False
) -> Scores:
    """Score trees against gold trees, as `arcweave evaluate` does."""
    records = read_trees(path_or_records(gold), max_words=sys.maxsize)
    key = gold_of(records, "the gold set", punctuation, subtypes)
    projection = projected(records, key, list(read_system(system_of(system))))
    return replace(
        scores_of(key.compare(projection.trees, projection.spurious)), tags=projection.tags
    )


def ablate(
    gold: Sentences,
    model: str | Path | Parser | None = None,
    *,
    shapley: bool = False,
    cross_fit: bool = False,
    **options: Unpack[AblationOptions],
) -> Results:
    """What each member, constraint, combiner and weighing adds, as `arcweave ablate` finds it.

    The tables are `ablation` and, on request, `shapley`.
    """
    check_keywords(options, AblationOptions)
    settings = StudySettings(combiner_settings_of(options), shapley=shapley, cross_fit=cross_fit)
    return ablation.ablate(_study(gold, model, settings, options, needs_gold=True), shapley)


def correlate(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    *,
    rule_based: Sequence[str] | None = None,
    **options: Unpack[StudyOptions],
) -> Results:
    """How far the members are right about the same words, as `arcweave correlate` finds it.

    Without gold trees there is only the table `agreement`.
    """
    check_keywords(options, StudyOptions)
    settings = StudySettings(rule_based=names_of(rule_based))
    return correlation.correlate(_study(gold, model, settings, options))


def report(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    *,
    shapley: bool = False,
    cross_fit: bool = False,
    rule_based: Sequence[str] | None = None,
    **options: Unpack[AblationOptions],
) -> Report:
    """Both studies from one parse. `save` writes the page of `arcweave report`."""
    check_keywords(options, AblationOptions)
    settings = StudySettings(
        combiner_settings_of(options),
        rule_based=names_of(rule_based),
        shapley=shapley,
        cross_fit=cross_fit,
    )
    return report_of(_study(gold, model, settings, options), shapley)


def _study(
    gold: Sentences | None,
    model: str | Path | Parser | None,
    settings: StudySettings,
    options: StudyOptions,
    needs_gold: bool = False,
) -> Study:
    settings = replace(
        settings,
        metric=options.get("metric", "las"),
        punctuation=options.get("punctuation", True),
        subtypes=options.get("subtypes", False),
        constraint_file=options.get("constraint_file"),
    )
    if not isinstance(model, Parser):
        ensemble = ensemble_of(model, options, systems_of(options.get("systems", ())))
    elif late := options.keys() & {"systems", *LoadOptions.__annotations__} - {"retag"}:
        raise UsageError(f"`{min(late)}` goes with a model's folder, not with a loaded parser")
    else:
        ensemble = model._retagging(options.get("retag"))
    if gold is None and not ensemble.systems:
        raise UsageError("give the sentences to parse, or `systems` that hold them")
    reader = ensemble.reader(
        options.get("strict", False), max_words=options.get("max_words", MAX_WORDS)
    )
    text = reader.batches(None if gold is None else records_of(gold))
    name = source_name(gold) if isinstance(gold, str | Path) else "the gold set"
    study = Study.open(ensemble, text, None if gold is None else name, settings, needs_gold)
    for warning in study.warnings if needs_gold else ():
        log.warning("warning: %s", warning)
    return study
