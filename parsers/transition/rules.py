"""Parent-daughter rules and subtree rules, counted in a treebank (the paper's section 8)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from parsers.transition.system import SHIFT, Move, State
from treebank import Sentence
from treebank.sentence import BLANK

ROOT_TAG, NO_ITEM = "ROOT", "-"
Rule = tuple[str, ...]


def tags_of(sentence: Sentence) -> tuple[str, ...]:
    """The root's tag, then each word's UPOS, or its XPOS where that is missing."""
    pairs = zip(sentence.upos, sentence.xpos, strict=True)
    return ROOT_TAG, *(xpos if upos == BLANK else upos for upos, xpos in pairs)


def probabilities(counts: Mapping[Rule, int], given: int) -> dict[Rule, float]:
    """Each rule's share among those with the same first `given` tags: equations 1 and 2.

    >>> probabilities({("VERB", "NOUN"): 5, ("VERB", "NOUN", "NOUN"): 15}, given=1)
    {('VERB', 'NOUN'): 0.25, ('VERB', 'NOUN', 'NOUN'): 0.75}
    """
    totals: Counter[Rule] = Counter()
    for rule, count in counts.items():
        totals[rule[:given]] += count
    return {rule: count / totals[rule[:given]] for rule, count in counts.items()}


@dataclass(frozen=True)
class ConstraintRules:
    """Counts of (head, dependent, queue items, stack items) and of (head, sorted dependents)."""

    queue_items: int
    stack_items: int
    relations: Counter[Rule] = field(default_factory=Counter)
    subtrees: Counter[Rule] = field(default_factory=Counter)

    def matching(self, tags: Sequence[str], state: State, move: Move) -> tuple[Rule, Rule]:
        """The parent-daughter rule of an arc move, and the subtree of the word that it removes."""

        def items(words: Sequence[int], count: int) -> list[str]:
            return [tags[word] for word in words[:count]] + [NO_ITEM] * (count - len(words))

        head, dependent = state.arc(move)
        context = items(state.queue, self.queue_items) + items(state.stack, self.stack_items)
        below = sorted(tags[word] for word in state.dependents[dependent])
        return (tags[head], tags[dependent], *context), (tags[dependent], *below)

    def count(self, tags: Sequence[str], steps: Iterable[tuple[State, Move]]) -> None:
        """Record the rules of one derivation."""
        for state, move in steps:
            if move != SHIFT:
                relation, subtree = self.matching(tags, state, move)
                self.relations[relation] += 1
                self.subtrees[subtree] += 1

    def relation_lines(self, least: int) -> Iterator[str]:
        """The rules seen `least` times or more, as in the paper's Figure 6."""
        for rule, count, share in _listed(self.relations, 2, least):
            yield f"({rule[0]}, {rule[1]}, [{', '.join(rule[2:])}], {count})\t{share:.4g}"

    def subtree_lines(self, least: int) -> Iterator[str]:
        """The subtrees seen `least` times or more, as in the paper's Figure 7."""
        for rule, count, share in _listed(self.subtrees, 1, least):
            yield f"{rule[0]}, ({count}, [{', '.join(rule[1:])}])\t{share:.4g}"


def _listed(counts: Counter[Rule], given: int, least: int) -> Iterator[tuple[Rule, int, float]]:
    shares = probabilities(counts, given)
    for rule in sorted(counts, key=lambda rule: (rule[:given], -counts[rule], rule)):
        if counts[rule] >= least:
            yield rule, counts[rule], shares[rule]
