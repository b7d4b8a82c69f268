"""Training files with broken trees."""

import pytest

from toolkit.inputs.trees import usable_trees
from treebank import ArcweaveError
from treebank.reading import parse_records


def treebank(size, broken):
    rows = "1\ta\t_\t_\t_\t_\t2\tx\t_\t_\n2\tb\t_\t_\t_\t_\t{}\tx\t_\t_\n\n"
    text = "".join(rows.format(broken.get(at, 0)) for at in range(size))
    return parse_records(text.split("\n"), "t")


def test_a_few_broken_trees_are_named_and_left_out(caplog):
    assert len(usable_trees(treebank(40, {1: 1, 3: 9}))) == 38
    assert "t:4: word 1 is its own ancestor" in caplog.text
    assert "t:11: HEAD 9 is out of range" in caplog.text
    assert "left out 2 of 40 trees" in caplog.text


@pytest.mark.parametrize(
    ("size", "broken", "strict"), [(40, 5, False), (1, 1, False), (40, 1, True)]
)
def test_many_broken_trees_or_strictness_refuse_the_file(size, broken, strict):
    with pytest.raises(ArcweaveError, match="t:1: word 1 is its own ancestor"):
        usable_trees(treebank(size, dict.fromkeys(range(broken), 1)), strict)
