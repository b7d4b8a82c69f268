"""Where each member wins: scores by class of word, and example sentences."""

from collections.abc import Mapping, Sequence

import numpy as np

from eval.breakdown import classes
from eval.comparison import Comparison, Gold, Mask, Metric, percent
from toolkit.rendering.tables import Column, Row, Table, count_column, text_column
from treebank.record import Record

# Losses granted to every class, so that one won by 2 words to 0 does not beat 40 to 10.
_DOUBT = 10
_EXAMPLE_WORDS = 8
_CONTEXT = 3


def breakdown_tables(
    records: Sequence[Record],
    compared: Mapping[str, Comparison],
    metric: Metric,
    sides: Mapping[str, Sequence[str]],
) -> list[Table]:
    """A table for each way of sorting words, and one of the classes where each side does best.

    A side is a group of members, or one member, and is right if any of its members is.
    """
    gold = next(iter(compared.values())).gold
    sorted_words = classes(gold, [record.sentence for record in records])
    right = {name: own.right(metric) for name, own in compared.items()}
    abstained = {name: ~own.attached for name, own in compared.items() if not own.attached.all()}
    tables = [_breakdown(by, parts, right, abstained, metric) for by, parts in sorted_words.items()]
    members = [name for names in sides.values() for name in names]
    rows = []
    for side, names in sides.items():
        ours = np.logical_or.reduce([right[name] for name in names])
        theirs = np.logical_or.reduce([right[name] for name in members if name not in names])
        for by, parts in sorted_words.items():
            if best := _best_class(parts, ours & ~theirs, theirs & ~ours):
                example = _example(records, gold, parts[best["class"]] & ours & ~theirs)
                rows.append({"side": side, "by": by.replace("_", " "), **best, **example})
    columns = (
        *map(text_column, ("side", "by", "class")),
        *map(count_column, ("won", "lost")),
        *map(text_column, ("outcome", "label", "example")),
    )
    note = (
        "The class where a side fares best, in which it may still be behind. Won: words that it "
        "alone gets right. Lost: words that only the others do, any one of them. The example is "
        "a word that it won, in [ ], with its head in { }."
    )
    return [*tables, Table("wins", "Where each side does best", columns, rows, note)]


def _breakdown(
    by: str,
    parts: Mapping[str, Mask],
    right: Mapping[str, Mask],
    abstained: Mapping[str, Mask],
    metric: Metric,
) -> Table:
    shares = {f"right:{name}": words for name, words in right.items()}
    shares |= {f"abstained:{name}": words for name, words in abstained.items()}
    rows = [
        {"class": value, "words": int(words.sum())}
        | {key: percent(chosen[words].sum(), words.sum()) for key, chosen in shares.items()}
        for value, words in parts.items()
    ]
    title = by.replace("_", " ")
    columns = (
        *(text_column("class", title), count_column("words")),
        *(Column(f"right:{name}", name) for name in right),
        *(Column(f"abstained:{name}", f"{name} abstains") for name in abstained),
    )
    return Table(f"by_{by}", f"{metric.upper()} by {title}", columns, rows)


def _best_class(parts: Mapping[str, Mask], won: Mask, lost: Mask) -> Row | None:
    tallies = [(int(won[part].sum()), int(lost[part].sum()), name) for name, part in parts.items()]
    wins, losses, name = max(tallies, key=lambda t: (t[0] > t[1], t[0] / (t[1] + _DOUBT)))
    outcome = "ahead" if wins > losses else "behind" if wins < losses else "level"
    return {"class": name, "won": wins, "lost": losses, "outcome": outcome} if wins else None


def _example(records: Sequence[Record], gold: Gold, words: Mask) -> Row:
    """One of `words`, from the sentence that is nearest to a handy length."""
    places = zip(gold.sentence[words].tolist(), np.flatnonzero(words).tolist(), strict=True)
    sentence, at = min(places, key=lambda place: abs(len(records[place[0]]) - _EXAMPLE_WORDS))
    record, word, head = records[sentence], int(gold.word[at]), int(gold.heads[at])
    shown: list[str] = []
    for number, form in enumerate(record.sentence.forms, 1):
        if min(abs(number - word), abs(number - (head or word))) <= _CONTEXT:
            shown.append({word: f"[{form}]", head: f"{{{form}}}"}.get(number, form))
        elif shown[-1:] != ["…"]:
            shown.append("…")
    return {
        "label": str(gold.labels[at]),
        "example": " ".join(shown),
        "sentence": record.name,
        "word": word,
        "text": " ".join(record.sentence.forms),
    }
