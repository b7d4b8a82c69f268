"""Dependency trees, whole or partial."""

from dataclasses import dataclass
from typing import NamedTuple

from treebank.sentence import Sentence

NO_HEAD = -1


@dataclass(frozen=True, slots=True)
class Tree:
    """Word `i + 1` hangs from `heads[i]`: a word number, 0 for the root, or `NO_HEAD`."""

    heads: tuple[int, ...]
    deprels: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.heads)

    @property
    def complete(self) -> bool:
        """Whether every word has a head."""
        return NO_HEAD not in self.heads

    def fault(self) -> tuple[int, str] | None:
        """The first word whose head is out of range or leads into a cycle, and the cause."""
        for word, head in enumerate(self.heads, 1):
            if head > len(self):
                return word, f"HEAD {head} is out of range: the sentence has {len(self)} words"
        reached_from = [0] * (len(self) + 1)
        for start in range(1, len(self) + 1):
            word = start
            while word > 0 and not reached_from[word]:
                reached_from[word] = start
                word = self.heads[word - 1]
            if word > 0 and reached_from[word] == start:
                return word, f"word {word} is its own ancestor: the heads form a cycle"
        return None

    def crossing(self) -> set[int]:
        """The words whose arc crosses another, the root's arc included. Empty if projective."""
        spans = sorted(
            (min(word, head), max(word, head), word)
            for word, head in enumerate(self.heads, 1)
            if head != NO_HEAD
        )
        words = set()
        for index, (left, right, word) in enumerate(spans):
            for other_left, other_right, other in spans[index + 1 :]:
                if other_left >= right:
                    break
                if left < other_left and right < other_right:
                    words |= {word, other}
        return words


class Example(NamedTuple):
    """A sentence with its gold tree, which may be partial."""

    sentence: Sentence
    tree: Tree
