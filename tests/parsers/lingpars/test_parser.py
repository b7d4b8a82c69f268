import json
from dataclasses import fields, replace

import numpy as np
import pytest

from eval import score
from parsers.lingpars import LingPars
from parsers.lingpars.contexts.templates import templates
from parsers.lingpars.inspection.tables import listings
from parsers.lingpars.settings import AFTER_TRAINING, Settings
from tests.parsers.lingpars.tiny import DOGS, example
from treebank import (
    NO_HEAD,
    ArcweaveError,
    Example,
    Sentence,
    TrainableBackend,
    Training,
    Tree,
    UsageError,
)
from treebank.reading import read_treebank


def read(path):
    return [record.example for record in read_treebank(path)]


def fit(train, **options):
    return LingPars.fit(train, [], Training(), options)


def parse(parser, examples):
    """The arcs for some examples, after checking all that `KBestArcs` promises."""
    parsed = parser.parse([each.sentence for each in examples])
    for arcs, (sentence, _) in zip(parsed, examples, strict=True):
        tree = arcs.tree()
        assert len(tree) == len(sentence) and tree.complete and tree.fault() is None
        assert tree.heads.count(0) == 1 or not parser.model.analyser.inventory.lexicon.single_root
        assert (arcs.probabilities.sum(axis=1) <= 1).all()
        assert (np.diff(arcs.probabilities[:, 1:]) <= 0).all()
        for word, row in enumerate(arcs.to_lists(), 1):
            assert len({arc[:2] for arc in row}) == len(row) <= 6
            assert all(word != arc.head <= len(tree) and arc.probability > 0 for arc in row)
    return parsed


def las(parser, examples):
    return score([e.tree for e in examples], [a.tree() for a in parse(parser, examples)]).las


def listed(parser, examples):
    return [arcs.to_lists() for arcs in parse(parser, examples)]


@pytest.fixture(scope="module")
def train(demo):
    return read(demo / "train.conllu")


@pytest.fixture(scope="module")
def dev(demo):
    return read(demo / "dev.conllu")


@pytest.fixture(scope="module")
def parser(train):
    return fit(train)


def test_it_learns_the_demo_treebank(parser, dev):
    assert isinstance(parser, TrainableBackend)
    assert las(parser, dev) > 80


def test_a_real_treebank_is_parsed_better_than_by_maltparser_and_is_calibrated(shared):
    train, dev = (read(shared / f"treebanks/cs_fictree/{p}.conllu") for p in ("train", "dev"))
    parser = fit(train)
    assert las(parser, dev) > 82
    chances, right = np.array(
        [
            (row[0].probability, row[0][:2] == gold)
            for rows, (_, tree) in zip(listed(parser, dev), dev, strict=True)
            for row, gold in zip(rows, zip(tree.heads, tree.deprels, strict=True), strict=True)
        ]
    ).T
    assert np.abs(np.bincount((chances * 10).astype(int), chances - right)).sum() < 0.04 * len(
        right
    )


def test_a_sentence_is_parsed_alike_in_any_company(parser, dev):
    assert listed(parser, dev[:8]) == [listed(parser, [each])[0] for each in dev[:8]]


def test_odd_sentences(parser, train):
    assert parser.parse([]) == []
    columns = zip(*(astuple(each.sentence) for each in train * 2), strict=True)
    long = Sentence(*(sum(column, ())[:2000] for column in columns))
    assert len(long) == 2000
    odd = ["the/DET/0/_", "_/_/0/_", "./PUNCT/0/_", "x/NEW/0/_ " * 120, "the/DET/0/_ " * 120]
    assert len(parse(parser, [*map(example, odd), Example(long, None)])) == 6


def astuple(sentence):
    return sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats


@pytest.mark.parametrize(
    "lines",
    [
        [DOGS],
        ["hello/INTJ/0/root"],
        [DOGS, "dogs/NOUN/-1/_ bark/VERB/0/root", "dogs/NOUN/2/_ bark/VERB/-1/root"],
        ["dogs/NOUN/2/_ bark/VERB/0/_"] * 3,
        ["dogs/NOUN/2/nsubj bark/VERB/-1/_"] * 3,
        ["dogs/_/2/Sb bark/_/0/Pred ./_/0/AuxK"] * 3,
    ],
)
def test_odd_treebanks(lines, dev, tmp_path):
    fit(list(map(example, lines))).save(tmp_path)
    parser = LingPars.load(tmp_path, {})
    assert all("_" not in arcs.tree().deprels for arcs in parse(parser, dev[:5]))
    assert all(
        isinstance(list(listing.rows()), list) for listing in listings(parser.model).values()
    )


def test_several_roots_are_kept_where_they_are_the_convention():
    train = [example("dogs/N/2/Sb bark/V/0/Pred ./Z/0/AuxK")] * 5
    assert parse(fit(train), train[:1])[0].tree() == train[0].tree


def test_no_tag_set_or_label_set_is_assumed(parser, train, dev):
    def disguised(examples):
        return [
            Example(
                replace(
                    sentence, upos=("_",) * len(tree), xpos=tuple(t[::-1] for t in sentence.upos)
                ),
                Tree(tree.heads, tuple(d.upper() for d in tree.deprels)),
            )
            for sentence, tree in examples
        ]

    assert las(fit(disguised(train)), disguised(dev)) > las(parser, dev) - 4


def test_a_treebank_without_arcs_is_refused():
    unattached = Example(example(DOGS).sentence, Tree((NO_HEAD,) * 2, ("_",) * 2))
    for train in ([], [unattached]):
        with pytest.raises(ArcweaveError, match="nothing to count"):
            fit(train)


@pytest.mark.parametrize(
    ("switch", "mark"),
    [
        ("lemma_functions", "dep.morphology function"),
        ("function_ngrams", "function_ngram"),
        ("tag_ngrams", "tag_ngram"),
        ("tag_attachment", "dep.tag head.tag direction"),
        ("lemma_attachment", "function head.lemma direction"),
        ("contexts", "dep.prev.cue"),
        ("arc_ngrams", "arc_ngram"),
        ("second_pass", "inner"),
    ],
)
def test_a_switch_removes_its_tables(parser, train, dev, switch, mark):
    without = fit(train, **{switch: "off"})
    assert any(mark in key for name in parser.model.passes for key in templates(name, Settings()))
    assert not any(mark in key for each in without.model.passes.values() for key in each.tables)
    assert las(without, dev) > 70


def test_without_the_sum_only_the_likeliest_function_is_attached(parser, train, dev):
    def most_labels(parser):
        rows = (row[1:] for rows in listed(parser, dev) for row in rows)
        return max(len({arc.deprel for arc in row}) for row in rows)

    assert most_labels(parser) > 1 == most_labels(fit(train, function_sum="off"))


def test_barriers_can_be_switched_off():
    train = [example("the/DET/3/det big/ADJ/3/amod dogs/NOUN/4/nsubj bark/VERB/0/root")] * 500
    train += [example("the/DET/2/det bark/VERB/0/root")] * 500
    blocked = example("the/DET/3/det bark/VERB/0/root dogs/NOUN/2/nsubj").sentence

    def odds(**options):
        analyser = fit(train, **options).model.analyser
        text = analyser.inventory.lexicon.encode([blocked], Settings())
        functions = analyser.matrix.open_functions(text)
        arcs = analyser.arcs(text, functions, lambda _, contexts: contexts.candidates)
        value = arcs.values[(arcs.words == 2) & (arcs.heads == 4)].sum()
        return value / (1 - value)

    assert odds() < odds(barriers="off") / 50


def test_everything_off_still_gives_trees(train, dev):
    switches = {field.name: "off" for field in fields(Settings) if field.type is bool}
    assert las(fit(train, **switches, reruns="0"), dev) > 40


def test_a_saved_model_parses_alike_and_training_repeats_itself(parser, train, dev, tmp_path):
    for name, model in (("first", parser), ("second", fit(train))):
        (tmp_path / name).mkdir()
        model.save(tmp_path / name)
    for file in (tmp_path / "first").iterdir():
        assert file.read_bytes() == (tmp_path / "second" / file.name).read_bytes()
    assert listed(LingPars.load(tmp_path / "first", {}), dev) == listed(parser, dev)


def test_settings_after_training(parser, dev, tmp_path):
    parser.save(tmp_path)
    loose = LingPars.load(tmp_path, dict.fromkeys(AFTER_TRAINING, "off") | {"reruns": "0"})
    assert listed(loose, dev) != listed(parser, dev)
    with pytest.raises(UsageError, match="fixed in training"):
        LingPars.load(tmp_path, {"second_pass": "off"})
    with pytest.raises(UsageError, match="19 at most"):
        LingPars.load(tmp_path, {"reruns": "20"})


@pytest.mark.parametrize(
    ("change", "cause"), [({"format": 2}, "newer"), ({"lexicon": 1}, "damaged")]
)
def test_a_newer_or_damaged_model_is_refused(parser, tmp_path, change, cause):
    parser.save(tmp_path)
    file = tmp_path / "lingpars.json"
    file.write_text(json.dumps(json.loads(file.read_bytes()) | change))
    with pytest.raises(ArcweaveError, match=cause):
        LingPars.load(tmp_path, {})
