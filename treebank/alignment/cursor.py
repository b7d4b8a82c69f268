"""A place in a stream of sentences, from which the tokens ahead can be looked at."""

from collections import deque
from collections.abc import Iterable

from treebank.alignment.tokens import Token, tokens_of, words_of
from treebank.record import Record


class Cursor:
    """Offsets count tokens from the cursor. Only the sentences looked at are in memory."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._unread = iter(records)
        self._tokens: list[Token] = []
        self._at = 0
        self._dropped = 0
        # Each sentence's first token, numbered through the file.
        self._starts: deque[tuple[int, Record]] = deque()

    def ahead(self, start: int, stop: int) -> list[Token]:
        """The tokens between two offsets, or fewer if the text ends."""
        while len(self._tokens) < self._at + stop and (record := next(self._unread, None)):
            self._starts.append((self._dropped + len(self._tokens), record))
            self._tokens += tokens_of(record)
        return self._tokens[self._at + start : self._at + stop]

    def rest_of_sentence(self, most: int) -> list[Token]:
        """The tokens up to the next end of a sentence, but no more than `most`."""
        if not self.ahead(0, 1):
            return []
        end = self._starts[1][0] - self._dropped if len(self._starts) > 1 else len(self._tokens)
        return self._tokens[self._at : min(end, self._at + most)]

    def take(self, count: int) -> tuple[Token, ...]:
        """Move past some tokens that have been looked at."""
        taken = tuple(self.ahead(0, count + 1)[:count])
        self._at += count
        while len(self._starts) > 1 and self._starts[1][0] <= self._dropped + self._at:
            self._starts.popleft()
        if 2 * self._at > len(self._tokens):
            del self._tokens[: self._at]
            self._dropped, self._at = self._dropped + self._at, 0
        return taken

    def starts_sentence(self, offset: int) -> bool:
        """Whether a token that has been looked at is the first of its sentence."""
        return any(start == self._dropped + self._at + offset for start, _ in self._starts)

    def place(self) -> tuple[Record, int] | None:
        """The sentence at the cursor and the number of the word; None in a text without words."""
        if not self._starts:
            return None
        start, record = self._starts[0]
        before = words_of(tokens_of(record)[: self._dropped + self._at - start])
        return record, len(before) + 1
