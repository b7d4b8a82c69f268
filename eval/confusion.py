"""Scores label by label, and which labels are taken for which."""

from collections import Counter
from typing import NamedTuple

from eval.comparison import Comparison, percent
from treebank.sentence import BLANK


class LabelScore(NamedTuple):
    """An arc is correct with the gold head and label. A share of nothing is None."""

    label: str
    gold: int
    system: int
    correct: int
    precision: float | None
    recall: float | None
    f1: float | None


def label_scores(compared: Comparison) -> list[LabelScore]:
    """Every label that either side uses, the commonest in gold first."""
    gold = Counter(compared.gold.labels.tolist())
    system = Counter(compared.labels[compared.attached].tolist())
    system.update(label for label in compared.spurious.tolist() if label != BLANK)
    correct = Counter(compared.labels[compared.right("las")].tolist())

    def row(label: str) -> LabelScore:
        wanted, given, right = gold[label], system[label], correct[label]
        shares = percent(right, given), percent(right, wanted), percent(2 * right, wanted + given)
        return LabelScore(label, wanted, given, right, *shares)

    return [row(label) for label in sorted(gold | system, key=lambda name: (-gold[name], name))]


def confusion(compared: Comparison) -> Counter[tuple[str, str]]:
    """How often each (gold label, system label) occurs, whatever the heads."""
    return Counter(zip(compared.gold.labels.tolist(), compared.labels.tolist(), strict=True))
