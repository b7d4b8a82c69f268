"""Short ways to write sentences and grammars in tests."""

from parsers.compression.engine import Engine
from parsers.compression.reading import parse_grammar
from treebank import Sentence


def sentence(text):
    """From `form/TAG` or `form/TAG/FEATS` items. The lemma is the form."""
    words = [[*item.split("/"), "_"][:3] for item in text.split()]
    forms, tags, feats = zip(*words, strict=True)
    return Sentence(forms, forms, tags, ("_",) * len(forms), feats)


def engine(*lines):
    return Engine(parse_grammar("\n".join(["format 1", *lines])))


def heads(text, *lines):
    return engine(*lines).derive([sentence(text)]).heads[:, 0].tolist()
