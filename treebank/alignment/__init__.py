"""Aligning two segmentations of one text, as a stream and in time linear in its length.

Wherever the CoNLL 2018 scorer aligns two files, the words matched here are the same.
"""

from treebank.alignment.projection import project_arcs, project_tree, project_trees
from treebank.alignment.sentences import Counterpart, counterparts, word_pairs
from treebank.alignment.text import Stretch, stretches

__all__ = [
    "Counterpart",
    "Stretch",
    "counterparts",
    "project_arcs",
    "project_tree",
    "project_trees",
    "stretches",
    "word_pairs",
]
