"""The data behind the report's sentence browser."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from unicodedata import bidirectional

import numpy as np

from eval.comparison import DIRECTED, Gold, Metric
from treebank import Tree
from treebank.record import Record
from treebank.sentence import BLANK


def browser_data(
    records: Sequence[Record],
    reference: Gold,
    combined: Sequence[Tree] | None,
    members: Mapping[str, Sequence[Tree]],
    rule_based: Collection[str],
    metric: Metric,
    converted: Mapping[str, Sequence[Tree]] | None = None,
) -> dict[str, Any]:
    """Every tree, compared with `reference`, which is the combination if `combined` is None.

    Members in another scheme are drawn as they are, and marked by their `converted` trees.
    """
    scored = {**members, **(converted or {})}
    systems = [reference.trees, *([combined] if combined else []), *members.values()]
    deprels = sorted({deprel for trees in systems for tree in trees for deprel in tree.deprels})
    numbers = {deprel: number for number, deprel in enumerate(deprels)}
    judged = [*systems[: -len(members)], *scored.values()]
    compared = [_compared(reference, *pair, metric) for pair in zip(systems, judged, strict=True)]
    sentences, start = [], 0
    for record, *trees in zip(records, *systems, strict=True):
        words = slice(start, start := start + len(record))
        tags = zip(record.sentence.upos, record.sentence.xpos, strict=True)
        sentences.append({
            "id": record.comment("sent_id") or f"at line {record.line}",
            "forms": record.sentence.forms,
            "tags": [upos if upos != BLANK else xpos for upos, xpos in tags],
            "rtl": _right_to_left(record.sentence.forms),
            "trees": [
                {"heads": t.heads, "labels": [numbers[d] for d in t.deprels], "marks": own[words]}
                for t, own in zip(trees, compared, strict=True)
            ],
        })  # fmt: skip
    right = [reference.compare(trees).right(metric).sum() for trees in scored.values()]
    return {
        "gold": combined is not None,
        "labelled": metric == "las",
        "lenient": bool(converted) or metric not in DIRECTED,
        "members": list(members),
        "rules": [at for at, name in enumerate(members) if name in rule_based],
        "best": int(np.argmax(right)),
        "labels": deprels,
        "compared": [reference.label(deprel) for deprel in deprels],
        "sentences": sentences,
    }


def _compared(reference: Gold, own: Sequence[Tree], trees: Sequence[Tree], metric: Metric) -> str:
    """A letter a word: `=` same, `l` another label, `h` another head, `_` none, `.` not counted."""
    compared = reference.compare(trees)
    letters = np.full(len(reference.counted), ".")
    same = compared.right("las") | (compared.right(metric) & ~compared.right("uas"))
    cases = [same, compared.right("uas"), compared.attached, reference.compare(own).attached]
    letters[reference.counted] = np.select(cases, list("=lh."), "_")
    return "".join(letters.tolist())


def _right_to_left(forms: Sequence[str]) -> bool:
    """By the majority of letters, since an Arabic sentence may well open with a Latin name."""
    classes = list(map(bidirectional, "".join(forms)))
    return classes.count("R") + classes.count("AL") > classes.count("L")
