"""The analyses that a tagger chooses among: each UPOS, XPOS and FEATS that occurred together."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from treebank import Sentence
from treebank.sentence import BLANK

# Only many languages together have more. The rest would slow training, and be of few words.
_MOST_ANALYSES = 4000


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
    ranked = [analysis for analysis, _ in counts.most_common() if analysis.upos != BLANK]
    commonest = {analysis.upos: analysis for analysis in reversed(ranked)}
    return list(dict.fromkeys([*ranked[:_MOST_ANALYSES], *commonest.values()]))


def numbers_of(analyses: Iterable[Analysis], inventory: Sequence[Analysis]) -> dict[Analysis, int]:
    """Each one's place in the inventory, or else that of the most similar one with its UPOS."""
    numbers = {analysis: at for at, analysis in enumerate(inventory)}
    parts = [set(analysis.parts()) for analysis in inventory]
    for rare in set(analyses) - numbers.keys():
        own, kin = set(rare.parts()), (at for at, a in enumerate(inventory) if a.upos == rare.upos)
        if distances := [(len(own ^ parts[at]), at) for at in kin]:
            numbers[rare] = min(distances)[1]
    return numbers


class AnalysisScorer(nn.Module):
    """An analysis scores the sum of its parts' scores, so rare ones learn from common ones."""

    parts: Tensor
    offsets: Tensor

    def __init__(self, inputs: int, analyses: Sequence[Analysis]) -> None:
        super().__init__()
        numbers: dict[str, int] = {}
        parts = [[numbers.setdefault(p, len(numbers)) for p in own.parts()] for own in analyses]
        self.part_names = list(numbers)
        sizes = torch.tensor(list(map(len, parts)))
        self.register_buffer("parts", torch.tensor([p for own in parts for p in own]), False)
        self.register_buffer("offsets", sizes.cumsum(0) - sizes, False)
        self.vectors = nn.Parameter(torch.zeros(len(numbers), inputs))
        self.bias = nn.Parameter(torch.zeros(len(analyses)))

    def forward(self, hidden: Tensor) -> Tensor:
        """`[words, analyses]`."""
        of_parts = self.vectors @ hidden.T
        summed = nn.functional.embedding_bag(self.parts, of_parts, self.offsets, mode="sum")
        return summed.T.contiguous() + self.bias
