"""The Python API, which users import as `arcweave`: `conllu.TokenList` in and out.

Wherever sentences are wanted, a `pathlib.Path` names a file of them instead. The caller's
sentences are never changed. Messages go to the logger `arcweave`.
"""

from eval import Scores
from toolkit import __version__
from toolkit.api.parsing import Parser, combine, load, parse
from toolkit.api.studies import ablate, correlate, evaluate, report
from toolkit.api.training import distill, train
from toolkit.api.words import records
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results, Table
from treebank import (
    NO_HEAD,
    Arc,
    ArcweaveError,
    Backend,
    Example,
    GrammarBackend,
    KBestArcs,
    Sentence,
    TrainableBackend,
    Training,
    Tree,
    UsageError,
)

__all__ = [
    "NO_HEAD",
    "Arc",
    "ArcweaveError",
    "Backend",
    "Example",
    "GrammarBackend",
    "KBestArcs",
    "Parser",
    "Report",
    "Results",
    "Scores",
    "Sentence",
    "Table",
    "TrainableBackend",
    "Training",
    "Tree",
    "UsageError",
    "__version__",
    "ablate",
    "combine",
    "correlate",
    "distill",
    "evaluate",
    "load",
    "parse",
    "records",
    "report",
    "train",
]
