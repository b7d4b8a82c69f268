"""Making the labels of several parsers comparable, and noticing where they are not."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from treebank import KBestArcs
from treebank.labels import universal
from treebank.schemes import foreign_labels, is_ud_label
from treebank.sentence import BLANK

# The share of a parser's arcs that may bear labels foreign to the others without a warning.
_FOREIGN_LABELS = 0.03


class LabelCase:
    """One spelling for labels that differ only in case, kept through a run.

    It is the model's. Failing that it is lower case, unless the labels are of a scheme that has
    capitals, such as Prague's `Sb` and `Obj`; then it is the first met.
    """

    def __init__(self, known: Collection[str] = ()) -> None:
        self._known = frozenset(known)
        self._spellings = {label.lower(): label for label in sorted(known)}
        self._capitals = _has_capitals(known) if known else None

    def meet(self, files: Sequence[Collection[str]]) -> None:
        """Settle the spelling of each file's labels."""
        if self._capitals is None:
            self._capitals = all(map(_has_capitals, files))
        for label in (label for labels in files for label in labels):
            self._spellings.setdefault(label.lower(), label if self._capitals else label.lower())

    def __getitem__(self, label: str) -> str:
        return label if label in self._known else self._spellings[label.lower()]


def _has_capitals(labels: Collection[str]) -> bool:
    """Whether the labels, if there are any, are mostly capitalised and not those of UD."""
    own = [label for label in labels if label != BLANK]
    capitals = sum(universal(label) != universal(label).lower() for label in own)
    return not own or (2 * capitals > len(own) and 4 * sum(map(is_ud_label, own)) <= 3 * len(own))


def label_warnings(
    arcs: Mapping[str, Sequence[KBestArcs]], known: Collection[str] = ()
) -> list[str]:
    """A warning for each parser that has no labels, or often ones that the others lack.

    One in another scheme altogether has no vote to split, and the combiner tells of it.
    """
    counts = {
        name: Counter(deprel for one in own for deprel in one.tree().deprels if deprel != BLANK)
        for name, own in arcs.items()
    }
    warnings = []
    for name, own in counts.items():
        others = sum((c for other, c in counts.items() if other != name), Counter([*known] * 2))
        foreign = [deprel for deprel, _ in own.most_common() if deprel not in others]
        share = sum(own[deprel] for deprel in foreign)
        clashing = others and share > max(2, _FOREIGN_LABELS * own.total())
        if clashing and not foreign_labels(own, others):
            warnings.append(
                f"the label sets clash: {share / own.total():.0%} of the arcs of {name} have "
                f"labels that the others lack ({', '.join(foreign[:5])}), and these split the vote"
            )
        if not own and any(one.heads.max() >= 0 for one in arcs[name]):
            warnings.append(f"{name} has no DEPREL, so it votes on heads only")
    return warnings
