"""Reading the output of TreeTagger and FreeLing as sentences with UPOS and FEATS."""

from treebank.taggers.reading import FORMATS, read_tagged

__all__ = ["FORMATS", "read_tagged"]
