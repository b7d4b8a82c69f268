"""The tagger's parse as the member `joint`, and that no vote is hidden."""

import dataclasses
from itertools import count
from typing import get_args

import pytest

from combiners.settings import CombinerSettings, Weighing
from eval import score
from parsers.tagger.network import TaggerNetwork
from toolkit import api
from toolkit.ensemble.ensemble import Ensemble
from toolkit.studies import proposals
from toolkit.studies.proposals import ProposalCache, Setup
from treebank import KBestArcs, Sentence

RULES = "compression", "lingpars"


class Mute:
    def parse(self, sentences):
        return [KBestArcs.from_lists([[]] * len(sentence)) for sentence in sentences]


def read(ensemble, demo):
    return list(ensemble.reader().read(demo / "test.conllu"))


def parsed(model, demo, **options):
    ensemble = Ensemble.assemble(model, **options)
    [batch] = read(ensemble, demo)
    return ensemble.parse(batch, CombinerSettings())


def test_a_sentence_is_plain_data():
    fields = dataclasses.fields(Sentence)
    assert [f.name for f in fields if f.compare] == [f.name for f in fields]
    assert [f.name for f in fields[5:]] == ["tag_confidence"]


@pytest.mark.parametrize(
    ("options", "members", "passes"),
    [
        ({}, {"transition", "graph", *RULES}, 0),
        ({"retag": True}, {"transition", "graph", *RULES, "joint"}, 1),
        ({"retag": True, "without": ["joint"]}, {"transition", "graph", *RULES}, 1),
        ({"retag": True, "backends": ["graph", *RULES]}, {"graph", *RULES}, 1),
        ({"retag": True, "backends": ["joint"]}, {"joint"}, 1),
        ({"backends": ["joint", "graph"]}, {"joint", "graph"}, 1),
    ],
)
def test_joint_takes_part_when_it_tags_or_is_named(
    tagging_model, demo, monkeypatch, options, members, passes
):
    calls, batches = count(), TaggerNetwork.batches
    monkeypatch.setattr(TaggerNetwork, "batches", lambda *a: (next(calls), batches(*a))[1])
    assert set(parsed(tagging_model, demo, **options).proposals) == members
    assert next(calls) == passes


def test_joint_proposes_a_tree_with_alternatives_whatever_the_tags(tagging_model, demo):
    given, predicted = (
        parsed(tagging_model, demo, backends=["joint"], retag=retag).proposals["joint"]
        for retag in (False, True)
    )
    assert [arcs.to_lists() for arcs in given] == [arcs.to_lists() for arcs in predicted]
    assert all(not arcs.tree().fault() and arcs.tree().heads.count(0) == 1 for arcs in given)
    assert any(len(word) > 1 for arcs in given for word in arcs.to_lists())


def test_a_model_without_a_tagger_has_no_joint(model):
    with pytest.raises(api.ArcweaveError, match="this model has none"):
        api.load(model, backends=["joint"])


@pytest.mark.parametrize("cross_fit", [False, True])
@pytest.mark.parametrize("others", [RULES, (*RULES, "joint"), ("graph",)])
def test_a_mute_member_is_worth_nothing(tagging_model, demo, others, cross_fit):
    ensemble = Ensemble.assemble(tagging_model, backends=[*others, Mute()], retag=True)
    cache = ProposalCache.parse(ensemble, read(ensemble, demo))
    subsets = cache.members, tuple(name for name in cache.members if name in others)
    cache = cache.cross_fitted(subsets) if cross_fit else cache
    gold = [record.tree for record in cache.records]
    for weighing in get_args(Weighing):
        setups = (Setup(members, CombinerSettings(weighing=weighing)) for members in subsets)
        with_it, without = (score(gold, cache.decode(setup).trees).las for setup in setups)
        assert with_it == pytest.approx(without, abs=0.1), weighing


@pytest.mark.parametrize("weighing", get_args(Weighing))
def test_the_order_of_naming_changes_nothing(tagging_model, demo, weighing):
    names = ["joint", *RULES]
    one, other = (
        api.load(tagging_model, backends=order, retag=True).parse(
            demo / "test.conllu", weighing=weighing, confidence=True
        )
        for order in (names, names[::-1])
    )
    assert one == other


def test_joint_has_rows_in_a_study_of_predicted_tags_alone(tagging_model, demo):
    for retag in (False, True):
        results = api.ablate(demo / "test.conllu", tagging_model, retag=retag, without=["graph"])
        names = {row["name"] for row in results["ablation"].rows}
        assert ({"joint alone", "without joint"} <= names) == retag


def test_a_row_is_charged_for_the_encoder_only_if_it_reads_it(tagging_model, demo, monkeypatch):
    monkeypatch.setattr(proposals.time, "thread_time", lambda: 0.0)
    ensemble = Ensemble.assemble(tagging_model, backends=["graph", "lingpars"])
    cache = dataclasses.replace(ProposalCache.parse(ensemble, read(ensemble, demo)), encoding=7.0)
    seconds = {n: cache.decode(Setup((n,), CombinerSettings())).seconds for n in cache.members}
    assert seconds == {"graph": 7, "lingpars": 0}


def test_naming_the_grammar_of_training_changes_nothing(model, demo):
    plain, named = (
        api.load(model, grammar=grammar).parse(demo / "test.conllu", confidence=True)
        for grammar in (None, "english")
    )
    assert plain == named


def test_a_study_warns_of_sentences_that_the_backends_learned_from(model, demo, caplog):
    api.ablate(demo / "train.conllu", model, backends=RULES)
    assert "have learned from 100% of these sentences" in caplog.text
