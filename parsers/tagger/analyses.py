"""The analyses that a tagger chooses among: each UPOS, XPOS and FEATS that occurred together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from treebank import Sentence
from treebank.sentence import BLANK


class Analysis(NamedTuple):
    """One word's tags."""

    upos: str
    xpos: str
    feats: str

    def parts(self) -> list[str]:
        """What it may share with other analyses.

        >>> Analysis("NOUN", "NN", "Case=Nom|Number=Sing").parts()
        ['upos NOUN', 'xpos NN', 'Case=Nom', 'Number=Sing']
        """
        feats = [] if self.feats == BLANK else self.feats.split("|")
        return [f"upos {self.upos}", f"xpos {self.xpos}", *feats]


def analyses_of(sentence: Sentence) -> Iterator[Analysis]:
    """Each word's analysis."""
    return map(Analysis, sentence.upos, sentence.xpos, sentence.feats)


def inventory_of(sentences: Sequence[Sentence]) -> list[Analysis]:
    """The analyses of the words that have a UPOS, the commonest first."""
    counts = Counter(analysis for sentence in sentences for analysis in analyses_of(sentence))
    return [analysis for analysis, _ in counts.most_common() if analysis.upos != BLANK]


class AnalysisScorer(nn.Module):
    """An analysis scores the sum of its parts' scores, so rare ones learn from common ones."""

    parts: Tensor
    offsets: Tensor

    def __init__(self, inputs: int, analyses: Sequence[Analysis]) -> None:
        super().__init__()
        numbers: dict[str, int] = {}
        parts = [[numbers.setdefault(p, len(numbers)) for p in own.parts()] for own in analyses]
        sizes = torch.tensor(list(map(len, parts)))
        self.register_buffer("parts", torch.tensor([p for own in parts for p in own]), False)
        self.register_buffer("offsets", sizes.cumsum(0) - sizes, False)
        self.vectors = nn.Parameter(torch.zeros(len(numbers), inputs))
        self.bias = nn.Parameter(torch.zeros(len(analyses)))

    def forward(self, hidden: Tensor) -> Tensor:
        """`[words, analyses]`."""
        weights = nn.functional.embedding_bag(self.parts, self.vectors, self.offsets, mode="sum")
        return nn.functional.linear(hidden, weights, self.bias)
