"""The conditions that induction may build rules from: those that a treebank shows often."""

from collections import Counter
from collections.abc import Iterable, Sequence

from parsers.compression import writing
from parsers.compression.alphabet import feature_values, lemma_of
from parsers.compression.grammar import HAS, LEMMA, SHAPE, TAG, Condition
from treebank import Example
from treebank.labels import universal
from treebank.sentence import BLANK

# The feature in which a head keeps the lemma of its adposition or subordinator.
MARKER = "Marker"
_LEAST_COUNT = 8


def is_marker(label: str) -> bool:
    """Whether a dependent with this label tells the function of its head."""
    return universal(label) in ("case", "mark")


def vocabulary(examples: Sequence[Example]) -> tuple[list[Condition], list[str]]:
    """The conditions that rules may use, and the features in which words may be asked to agree."""
    tags, lemmas, markers, labels = (Counter[str]() for _ in range(4))
    feats: Counter[tuple[str, str]] = Counter()
    shared: Counter[str] = Counter()
    for sentence, tree in examples:
        words = list(map(lemma_of, sentence.forms, sentence.lemmas))
        pairs = [list(feature_values(each)) for each in sentence.feats]
        tags.update(tag for tag in sentence.upos if tag != BLANK)
        lemmas.update(words)
        labels.update(filter(writing.writable, tree.deprels))
        for word, own, head, label in zip(words, pairs, tree.heads, tree.deprels, strict=True):
            feats.update(pair for pair in own if pair[0] != MARKER)
            markers[word] += is_marker(label)
            if head > 0:
                shared.update(p[0] for p in own if p in pairs[head - 1] and p[0] != MARKER)

    def conditions(attribute: str, values: Iterable[str]) -> list[Condition]:
        return [Condition(attribute, frozenset({value})) for value in values]

    def frequent(counts: Counter[str], most: int) -> list[str]:
        return [value for value, count in counts.most_common(most) if count >= _LEAST_COUNT]

    marking = frequent(markers, 20)
    found = [
        *conditions(TAG, (tag for tag, _ in tags.most_common(60))),
        *[writing.NOMINAL] * ("NOUN" in tags),
        *conditions(HAS, frequent(labels, 40)),
        *(Condition(n, frozenset({v})) for (n, v), k in feats.most_common(50) if k >= _LEAST_COUNT),
        *conditions(MARKER, marking),
        *conditions(LEMMA, dict.fromkeys(frequent(lemmas, 50) + marking)),
        *conditions(SHAPE, ["title"]),
    ]
    return found, frequent(shared, 3)
