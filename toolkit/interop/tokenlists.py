"""`conllu.TokenList` to and from `Record` and `Tree`. The caller's objects are never changed."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from conllu.exceptions import ParseException
from conllu.models import Metadata, Token, TokenList
from conllu.parser import DEFAULT_FIELD_PARSERS, DEFAULT_FIELDS, parse_comment_line
from conllu.serializer import serialize_field

from treebank.errors import ArcweaveError, UsageError
from treebank.reading import parse_record
from treebank.record import COLUMNS, HEAD, LEMMA, Record
from treebank.sentence import BLANK, Sentence
from treebank.tree import NO_HEAD, Tree
from treebank.writing import keeps_comment

_ONE_LINE = str.maketrans("\t\r\n", "   ")


def to_record(tokenlist: TokenList, number: int) -> Record:
    """The `number`th sentence of some input. Its tokens need no field but `form`.

    >>> to_record(TokenList([Token(form="Birds"), Token(form="sing")]), 1).sentence.forms
    ('Birds', 'sing')
    """
    source = f"<sentence {number}>"
    if not isinstance(tokenlist, TokenList):
        raise UsageError(f"{source}: expected a conllu.TokenList, not {type(tokenlist).__name__}")
    if not tokenlist:
        raise ArcweaveError(f"{source}: a sentence has no words")
    lines = []
    for at, token in enumerate(tokenlist, 1):
        if not token.get("form"):
            raise ArcweaveError(f"{source}:{at}: the token has no form")
        try:
            values = [token.get("id", at), *map(token.get, DEFAULT_FIELDS[1:])]
            lines.append("\t".join(map(_cell, values)))
            lines[-1].encode()  # Refuses lone surrogates.
        except (ParseException, TypeError, ValueError) as error:
            raise ArcweaveError(f"{source}:{at}: a field cannot be written as CoNLL-U") from error
    record = parse_record([], lines, source, 1, COLUMNS)
    comments = [
        (f"# {key} = {value}" if value else f"# {key}").translate(_ONE_LINE)
        for key, value in tokenlist.metadata.items()
        if key != "global.columns"
    ]
    return replace(record, comments=comments)


def to_tokenlist(record: Record) -> TokenList:
    """A record as `conllu.parse` would give it, with any CoNLL-U Plus columns last."""
    fields = (*DEFAULT_FIELDS, *(name.lower() for name in record.columns if name not in COLUMNS))
    tokens = [
        Token((name, _parsed(name, cell)) for name, cell in zip(fields, row, strict=True))
        for row in record.rows
    ]
    metadata = Metadata(pair for line in record.comments for pair in parse_comment_line(line))
    return _declared(TokenList(tokens, metadata, fields))


def with_tree(
    tokenlist: TokenList,
    tree: Tree,
    *,
    keep_enhanced: bool = False,
    notes: Mapping[str, str] | None = None,
    confidence: Sequence[float] | None = None,
) -> TokenList:
    """A copy with `tree` in `head` and `deprel`. The options are those of `format_record`."""
    needed = {"id", "head", "deprel", *(() if confidence is None else ("misc",))}
    complete = all(needed <= token.keys() for token in tokenlist)
    tokens, word = [], 0
    for at, given in enumerate(tokenlist, 1):
        token = _copied(given if complete else _with_every_field(given, at))
        if "deps" in token and not keep_enhanced:
            token["deps"] = None
        if _is_word(token):
            head = tree.heads[word]
            token["head"], token["deprel"] = None if head == NO_HEAD else head, tree.deprels[word]
            if confidence is not None and head != NO_HEAD:
                misc = _parsed("misc", _cell(token["misc"])) or {}
                token["misc"] = misc | {"Confidence": f"{confidence[word]:.3f}"}
            word += 1
        elif "." in _cell(token["id"]) and not keep_enhanced:
            continue
        tokens.append(token)
    metadata = Metadata(
        pair for pair in tokenlist.metadata.items() if keeps_comment(f"# {pair[0]}", notes or {})
    )
    metadata.update((f"arcweave_{key}", value) for key, value in (notes or {}).items())
    return _declared(TokenList(tokens, metadata, tuple(tokens[0])))


def with_tags(tokenlist: TokenList, sentence: Sentence) -> TokenList:
    """A copy with the lemmas and tags of `sentence`, which has the same words."""
    tokens = [_copied(_with_every_field(token, at)) for at, token in enumerate(tokenlist, 1)]
    columns = sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    for token, *cells in zip(filter(_is_word, tokens), *columns, strict=True):
        for name, cell in zip(DEFAULT_FIELDS[LEMMA:HEAD], cells, strict=True):
            token[name] = _parsed(name, cell)
    return _declared(TokenList(tokens, Metadata(tokenlist.metadata), tuple(tokens[0])))


def _is_word(token: Token) -> bool:
    """Whether a token is neither a multiword token nor an empty node."""
    return str(token.get("id", 1)).isdigit()


def new_token(**fields: object) -> Token:
    """A token with all ten fields, as `conllu.parse` would give it. Fields may be CoNLL-U text."""
    return Token((name, _parsed(name, _cell(fields.get(name)))) for name in DEFAULT_FIELDS)


def _cell(value: object) -> str:
    if value is None or value in ("", []):
        return BLANK
    return serialize_field(value).translate(_ONE_LINE)


def _parsed(name: str, cell: str) -> Any:
    parser = DEFAULT_FIELD_PARSERS.get(name)
    return parser([cell], 0) if parser else cell


def _copied(token: Token) -> Token:
    return Token(
        (name, value if isinstance(value, str | int | None) else deepcopy(value))
        for name, value in token.items()
    )


def _with_every_field(token: Token, number: int) -> Token:
    """In the standard order, because `serialize` writes fields in the order that it finds them."""
    standard = {name: token.get(name) for name in DEFAULT_FIELDS} | {"id": token.get("id", number)}
    return Token(standard | {name: token[name] for name in token if name not in Token.MAPPING})


def _declared(tokenlist: TokenList) -> TokenList:
    """Keep a CoNLL-U Plus declaration true to the fields."""
    if "global.columns" in tokenlist.metadata:
        tokenlist.metadata["global.columns"] = " ".join(tokenlist[0]).upper()
    return tokenlist
