"""LingPars as a backend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from parsers.lingpars.files import read_model, write_model
from parsers.lingpars.model import Model
from parsers.lingpars.settings import Settings
from treebank import Example, KBestArcs, Sentence, Training
from treebank.settings import with_options


@dataclass(frozen=True)
class LingPars:
    """Weighs each word's functions first and its heads after, all from tables of counts."""

    model: Model
    defaults = Settings()
    gold_only = True

    @classmethod
    def fit(
        cls,
        train: Sequence[Example],
        dev: Sequence[Example],
        training: Training,
        options: Mapping[str, str],
    ) -> Self:
        """Count in `train`. Nothing is random, and `dev` is not looked at."""
        return cls(Model.learn(train, with_options(cls.defaults, options)))

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """A complete tree for each sentence, and up to five more candidates a word."""
        if not sentences:
            return []
        model, analyser = self.model, self.model.analyser
        lexicon = analyser.inventory.lexicon
        text = lexicon.encode(sentences, analyser.settings)
        arcs = analyser.arcs(text, analyser.functions(text, model.weigh), model.weigh)
        return model.calibration.k_best(text, arcs, model.trees(text, arcs), lexicon.deprels)

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        write_model(self.model, folder)

    @classmethod
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote. `options` may switch the stages that need no retraining."""
        return cls(read_model(folder, options))
