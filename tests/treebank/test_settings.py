from dataclasses import dataclass
from typing import Literal

import pytest

from treebank import UsageError
from treebank.settings import with_options


@dataclass(frozen=True)
class Settings:
    beam: int = 4
    rate: float = 0.1
    greedy: bool = False
    name: str = ""
    order: Literal["left", "right"] = "left"
    rules: tuple[str, ...] = ("a",)


def test_each_type_is_read_from_text():
    options = {"beam": "0", "rate": "1e-3", "greedy": "ON", "name": "a=b", "order": "right"}
    changed = with_options(Settings(), options | {"rules": "b, c,"})
    assert changed == Settings(0, 0.001, True, "a=b", "right", ("b", "c"))
    assert with_options(changed, {"rules": ""}).rules == ()


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("width", "1", "unknown setting 'width'; choose from beam, rate"),
        ("beam", "1.5", "a whole number"),
        ("beam", "-1", "0 or more"),
        ("rate", "nan", "a number"),
        ("rate", "inf", "a number"),
        ("greedy", "maybe", "on or off"),
        ("order", "up", "one of left, right"),
    ],
)
def test_bad_values_say_what_is_wanted(key, text, message):
    with pytest.raises(UsageError, match=message):
        with_options(Settings(), {key: text})


def test_only_allowed_settings_change_after_training():
    assert with_options(Settings(), {"beam": "2"}, allowed=["beam"]).beam == 2
    with pytest.raises(UsageError, match="'rate' is fixed in training"):
        with_options(Settings(), {"rate": "1"}, allowed=["beam"])
