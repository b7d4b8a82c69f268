"""Checking that parsed sentences are those of the document that is to receive them."""

from collections.abc import Iterable, Sequence
from unicodedata import normalize

from conllu.models import TokenList

from toolkit.interop.tokenlists import to_record
from treebank.errors import ArcweaveError
from treebank.reading import check_trees
from treebank.record import Record


def matched(sentences: Sequence[Sequence[str]], tokenlists: Iterable[TokenList]) -> list[Record]:
    """The records of `tokenlists`, if they hold trees over just the words of `sentences`."""
    records = [to_record(tokenlist, number) for number, tokenlist in enumerate(tokenlists, 1)]
    if len(records) != len(sentences):
        raise ArcweaveError(f"the document has {len(sentences)} sentences, not {len(records)}")
    for forms, record in zip(sentences, records, strict=True):
        if len(record) != len(forms):
            raise record.error(f"the document's sentence has {len(forms)} words, not {len(record)}")
        for word, (own, found) in enumerate(zip(forms, record.sentence.forms, strict=True), 1):
            if normalize("NFC", own).split() != found.split():
                raise record.error(f"the document has {own!r}, not {found!r}", word)
    check_trees(records)
    return records
