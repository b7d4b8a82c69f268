"""The ground floor: sentences, trees, k-best arcs, and the files that hold them."""

from treebank.arcs import Arc, KBestArcs
from treebank.backend import Backend, GrammarBackend, TrainableBackend, Training
from treebank.errors import ArcweaveError, UsageError
from treebank.sentence import Sentence
from treebank.tree import NO_HEAD, Example, Tree

__all__ = [
    "NO_HEAD",
    "Arc",
    "ArcweaveError",
    "Backend",
    "Example",
    "GrammarBackend",
    "KBestArcs",
    "Sentence",
    "TrainableBackend",
    "Training",
    "Tree",
    "UsageError",
]
