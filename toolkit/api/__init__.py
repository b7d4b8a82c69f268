"""The Python API: `conllu.TokenList` in, `conllu.TokenList` out.

Wherever sentences are wanted, a `pathlib.Path` names a file of them instead. The caller's
sentences are never changed. Messages go to the logger `arcweave`.
"""

from eval import Scores
from toolkit.api.parsing import Parser, combine, load, parse
from toolkit.api.studies import ablate, correlate, evaluate, report
from toolkit.api.training import distill, train
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results, Table
from treebank import ArcweaveError

__all__ = [
    "ArcweaveError",
    "Parser",
    "Report",
    "Results",
    "Scores",
    "Table",
    "ablate",
    "combine",
    "correlate",
    "distill",
    "evaluate",
    "load",
    "parse",
    "report",
    "train",
]
