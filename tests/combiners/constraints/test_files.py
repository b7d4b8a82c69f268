"""What a constraint file is warned of, and how it adds a group."""

import pytest

from combiners.constraints.definitions import HARD, Constraints
from combiners.constraints.files import read_constraints
from treebank import ArcweaveError


@pytest.fixture
def read(tmp_path):
    def groups(text):
        (tmp_path / "c.toml").write_text(text)
        known = ("DET", "NOUN"), ("nsubj", "obj", "det", "det:poss")
        constraints = read_constraints(tmp_path / "c.toml", Constraints(), *known)
        return {unique.group.name: unique.penalty for unique in constraints.unique}

    return groups


def test_unknown_names_are_warned_of(read, caplog):
    read(
        'learned_unique = "hard"\n[unique]\nd = ["det*", "dte"]\n'
        '[[barrier]]\ndependent = "DETT"\ntags = ["noun", "DET"]\nfunctions = ["obj", "subj"]'
    )
    assert [message.split("'")[1] for message in caplog.messages] == ["dte", "DETT", "noun", "subj"]
    assert "did you mean 'DET'?" in caplog.messages[1]


def test_dropped_groups_are_warned_of(read, caplog):
    assert read('[unique]\nobject = ["obj"]') == {"object": HARD}
    assert "switches off the uniqueness of subject;" in caplog.text


@pytest.mark.parametrize(("kept", "groups"), [("hard", {"subject": HARD}), ("off", {})])
def test_a_file_may_say_what_becomes_of_the_learned_groups(read, caplog, kept, groups):
    own = '[unique]\nd = ["det"]\nobject = { labels = ["obj"], strength = 0.5 }'
    assert read(f'learned_unique = "{kept}"\n{own}') == {**groups, "d": HARD, "object": 0.5}
    assert not caplog.messages


def test_a_setting_below_the_table_is_not_taken_for_a_group(read):
    with pytest.raises(ArcweaveError, match="move it to the top"):
        read('[unique]\nd = ["det"]\nlearned_unique = "hard"')
