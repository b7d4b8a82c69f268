import io
import random

import pytest
from udtools import udeval

from eval.alignment import project
from eval.comparison import Gold
from eval.scores import scores_of
from tests.treebank.alignment.texts import file, records
from treebank import ArcweaveError

TAGS = ["_", "a"], ["X", "SYM"], ["_", "x"], ["_", "Own=1", "Case=A|Mood=B", "Mood=B|Case=A"]


def tokenised(text, chance):
    """Random sentences, tokens, multiword tokens, tags and trees over `text`."""
    lines = []
    while text:
        words = 0
        for _ in range(chance.randint(1, 6)):
            size = chance.choice([1, 2, 2, 2, 3])
            token, text = text[:size], text[size:]
            forms = [token]
            if token and chance.random() < 0.3:
                forms = chance.choices([*token, token.upper(), "a"], k=chance.randint(2, 3))
                lines.append(f"{words + 1}-{words + len(forms)}\t{token}" + "\t_" * 8)
            for form in filter(None, forms):
                head = chance.randint(max(1, words - 1), words) if words else 0
                label = chance.choice(["obj", "obj:x", "det"]) if head else "root"
                words += 1
                tags = "\t".join(map(chance.choice, TAGS))
                lines.append(f"{words}\t{form}\t{tags}\t{head}\t{label}\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


def plain(*forms, head="0"):
    return "".join(f"{n}\t{form}\t_\t_\t_\t_\t{head}\tx\t_\t_\n" for n, form in enumerate(forms, 1))


def scored(gold, system):
    projection = project(gold, system)
    compared = Gold.of([r.tree for r in gold]).compare(projection.trees, projection.spurious)
    return projection, scores_of(compared)


@pytest.mark.parametrize("seed", range(12))
def test_aligned_scores_are_those_of_udeval(seed):
    chance = random.Random(seed)
    text = "".join(chance.choices("abA_(", k=1000))
    files = tokenised(text, chance), tokenised(text, chance)
    expected = udeval.evaluate(*(udeval.load_conllu(io.StringIO(file), "", {}) for file in files))
    projection, found = scored(*map(records, files))
    assert 0 < found.las < 50
    assert not projection.warnings
    assert found.labelled.precision == pytest.approx(100 * expected["LAS"].precision)
    for metric in ("UAS", "LAS", "CLAS"):
        assert getattr(found, metric.lower()) == pytest.approx(100 * expected[metric].f1)
    official = {name.lower().replace("ufeats", "feats"): own for name, own in expected.items()}
    for name, own in (projection.segmentation | projection.tags).items():
        assert own.recall == pytest.approx(100 * official[name].recall), name
        assert own.precision == pytest.approx(100 * official[name].precision), name


def test_trees_that_the_official_scorer_refuses_are_aligned_too():
    for head, expected in (("_", -1), ("0", 0), ("1", 1), ("9", 4)):
        projection = project(records(plain("a", "b", "c")), records(plain("a", "bc", head=head)))
        assert projection.trees[0].heads[0] == expected


def test_words_that_gold_or_the_system_lacks_are_wrong_and_warned_of():
    projection, found = scored(file("a b c", "d e", "f"), file("a b", "d e", "f g g", name="sys"))
    assert found.las == pytest.approx(100 * 2 * 5 / (6 + 7))
    assert projection.segmentation["sentences"].f1 == pytest.approx(100 / 3)
    [warning] = projection.warnings
    assert warning.startswith("sys:4: ") and "(1 of gold's, 2 of this file's)" in warning


def test_respelt_words_are_right_but_warned_of():
    projection, found = scored(file("a ( b )"), file("a -LRB- b -RRB-", name="sys"))
    assert found.las == projection.segmentation["tokens"].f1 == 100
    assert projection.warnings[0].startswith("sys:2: the text differs")


@pytest.mark.parametrize(
    ("system", "message"),
    [(["a x y"], "system:2: this is not the text of gold"), ([], "gold:1: .* has no words")],
)
def test_another_text_is_refused_at_its_first_place(system, message):
    with pytest.raises(ArcweaveError, match=message):
        project(file("a b c", name="gold"), file(*system, name="system"))
