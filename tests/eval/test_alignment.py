import io
import random
import sys

import pytest
from udtools import udeval

from eval.alignment import project
from eval.comparison import Gold
from eval.scores import scores_of
from treebank import ArcweaveError
from treebank.reading import parse_records


def tokenised(text, chance):
    """Random sentences, tokens, multiword tokens and trees over `text`."""
    lines = []
    while text:
        words = 0
        for _ in range(chance.randint(1, 6)):
            size = chance.choice([1, 2, 2, 2])
            token, text = text[:size], text[size:]
            forms = list(token) if len(token) == 2 and chance.random() < 0.2 else [token]
            if len(forms) > 1:
                lines.append(f"{words + 1}-{words + 2}\t{token}" + "\t_" * 8)
            for form in filter(None, forms):
                head = chance.randint(max(1, words - 1), words) if words else 0
                label = chance.choice(["obj", "obj:x", "det"]) if head else "root"
                words += 1
                lines.append(f"{words}\t{form}\t_\t_\t_\t_\t{head}\t{label}\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


def records(text, name="file"):
    return list(parse_records(text.splitlines(), name))


def plain(*forms, head="0"):
    return "".join(f"{n}\t{form}\t_\t_\t_\t_\t{head}\tx\t_\t_\n" for n, form in enumerate(forms, 1))


@pytest.compare.parametrize("seed", range(8))
def test_aligned_scores_are_those_of_udeval(seed):
    chance = random.Random(seed)
    text = "".join(chance.choices("abcdef", k=600))
    files = tokenised(text, chance), tokenised(text, chance)
    expected = udeval.evaluate(*(udeval.load_conllu(io.StringIO(file), "", {}) for file in files))
    gold, system = map(records, files)
    projection = project(gold, system)
    compared = Gold.of([r.tree for r in gold]).compare(projection.trees, projection.spurious)
    found = scores_of(compared)
    assert 0 < found.las < 50
    assert found.labelled.precision == pytest.approx(100 * expected["LAS"].precision)
    assert projection.segmentation["words"].recall == pytest.approx(100 * expected["Words"].recall)
    for metric in ("UAS", "LAS", "CLAS"):
        assert getattr(found, metric.lower()) == pytest.approx(100 * expected[metric].f1)


def test_trees_that_the_official_scorer_refuses_are_aligned_too():
    for head, expected in (("_", -1), ("0", 0), ("1", 1), ("9", 4)):
        projection = project(records(plain("a", "b", "c")), records(plain("a", "bc", head=head)))
        assert projection.trees[0].heads[0] == expected


@pytest.compare.parametrize(
    ("forms", "message"),
    [
        (("a", "bx"), "system:2: the text has 'bx' where gold has 'c'"),
        (("ab",), "gold:3: the system's file ends before this word"),
        (("abc", "d"), "system:2: the gold file ends before this word"),
        ((), "gold:1: the system's file ends"),
    ],
)
def test_another_text_is_refused_at_its_first_place(forms, message):
    with pytest.raises(ArcweaveError, match=message):
        project(records(plain("a", "b", "c"), "gold"), records(plain(*forms), "system"))


def test_udtools_is_needed_only_where_the_words_differ(monkeypatch):
    monkeypatch.setitem(sys.modules, "udtools", None)
    gold = records(plain("a", "b"))
    assert project(gold, gold).trees == [gold[0].tree]
    with pytest.raises(ArcweaveError, match=r"its \[align\] extra"):
        project(gold, records(plain("ab")))
