"""Voting on lemmas, tags and features."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from treebank.alignment import Counterpart
from treebank.record import Record
from treebank.sentence import BLANK, TAG_COLUMNS

# One column of a file over the words of a batch, with None where the file lacks the word.
Votes = list[str | None]
# For each column, each file's votes.
TagVotes = Mapping[str, Sequence[Votes]]


def tag_votes(
    records: Sequence[Record], files: Sequence[Sequence[Sequence[Counterpart[Record]]]]
) -> TagVotes:
    """`files` holds each file's counterparts of each sentence."""
    return {column: [list(_votes(records, own, column)) for own in files] for column in TAG_COLUMNS}


def with_voted_tags(records: Sequence[Record], others: TagVotes) -> list[Record]:
    """The sentences with each word's commonest values, their own winning a tie."""
    voted = []
    for column in TAG_COLUMNS:
        own: Votes = [value for record in records for value in getattr(record.sentence, column)]
        if column == "feats":
            own = list(map(_sorted_features, own))
        # `_` is a vote for no features, but only from a file that gives features at all.
        voters = [votes for votes in (own, *others[column]) if set(votes) - {BLANK, None}] or [own]
        silent = (None,) if column == "feats" else (None, BLANK)
        voted.append([_commonest(word, silent) for word in zip(*voters, strict=True)])
    words = zip(*voted, strict=True)
    return [_with_tags(record, [next(words) for _ in range(len(record))]) for record in records]


def _votes(
    records: Sequence[Record], found: Sequence[Sequence[Counterpart[Record]]], column: str
) -> Iterator[str | None]:
    for record, counterparts in zip(records, found, strict=True):
        votes: Votes = [None] * len(record)
        for theirs, same, _ in counterparts:
            values = getattr(theirs.sentence, column)
            for word, ours in same.items():
                votes[ours - 1] = values[word - 1]
        yield from map(_sorted_features, votes) if column == "feats" else votes


def _sorted_features(feats: str | None) -> str | None:
    return feats and "|".join(sorted(feats.split("|"), key=str.lower))


def _commonest(votes: Iterable[str | None], silent: Sequence[str | None]) -> str:
    counts = Counter(vote for vote in votes if vote not in silent)
    return max(counts, key=counts.__getitem__, default=None) or BLANK


def _with_tags(record: Record, words: Sequence[tuple[str, ...]]) -> Record:
    lemmas, upos, xpos, feats = zip(*words, strict=True)
    sentence = replace(record.sentence, lemmas=lemmas, upos=upos, xpos=xpos, feats=feats)
    return record.retagged(sentence)
