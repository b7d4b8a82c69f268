"""The neural tagger: training, storing and tagging."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np
import torch

from parsers.neural.batches import Batch
from parsers.neural.kbest import best_arcs
from parsers.neural.network import Inventory, description
from parsers.neural.randomness import initialising, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.settings import NetworkSettings
from parsers.neural.training import optimise
from parsers.tagger.analyses import Analysis, analyses_of, inventory_of
from parsers.tagger.lemmas import EditRule, Lemmatiser, edit_rule
from parsers.tagger.network import UNANNOTATED, TaggerNetwork
from treebank import ArcweaveError, Example, Sentence, Training
from treebank.sentence import BLANK, TaggerArcs

# Training leaves the scores too sure of themselves on new text.
_TEMPERATURE = 1.3
# Tags are learned in fewer epochs than trees.
_EPOCH_SHARE = 0.65
# Most treebanks have plain quotes, and most users' text has typographic ones.
_PLAIN_QUOTES = str.maketrans("‘’“”", "''\"\"")


class NeuralTagger:
    """Gives each word the likeliest of the treebank's analyses, and a lemma to go with it."""

    def __init__(
        self,
        inventory: Inventory,
        settings: NetworkSettings,
        analyses: Sequence[Analysis],
        lemmatiser: Lemmatiser,
    ) -> None:
        self.settings, self.analyses, self.lemmatiser = settings, analyses, lemmatiser
        self.network = TaggerNetwork(inventory, settings, analyses, len(lemmatiser.rules))
        upos = np.unique([analysis.upos for analysis in analyses], return_inverse=True)[1]
        self._upos = torch.nn.functional.one_hot(torch.from_numpy(upos)).float()

    @classmethod
    def fit(
        cls,
        train: Sequence[Example],
        dev: Sequence[Example],
        training: Training,
        settings: NetworkSettings,
    ) -> Self:
        """Learn from the words that have a UPOS. `dev` serves for early stopping."""
        sentences = [sentence for sentence, _ in train]
        analyses, lemmatiser = inventory_of(sentences), Lemmatiser.learn(sentences)
        if not analyses:
            raise ArcweaveError("a tagger cannot be trained: the treebank has no UPOS tags")
        bare = [Example(_untagged(sentence), tree) for sentence, tree in train]
        inventory = Inventory.learn(bare, settings, training.vectors)
        with initialising(seed_of("tagger", training.seed)):
            tagger = cls(inventory, settings, analyses, lemmatiser)
        network = tagger.network
        loss = partial(TaggerNetwork.loss, gold=tagger._targets(sentences))
        schedule = Schedule.of(train, settings.epochs, bool(network.inputs.bands), _EPOCH_SHARE)
        optimise("tagger", network, loss, tagger._accuracy, bare, dev, training, schedule)
        return tagger

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        extras = {"settings": asdict(self.settings), "analyses": self.analyses}
        lemmas = {"lexicon": self.lemmatiser.lexicon, "rules": self.lemmatiser.rules}
        self.network.save(folder, extras | lemmas)

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""
        with description(folder) as (inventory, extras):
            analyses = list(map(Analysis._make, extras["analyses"]))
            lemmatiser = Lemmatiser(extras["lexicon"], list(map(EditRule._make, extras["rules"])))
            tagger = cls(inventory, NetworkSettings(**extras["settings"]), analyses, lemmatiser)
        tagger.network.restore(folder)
        return tagger

    def tag(self, sentences: Sequence[Sentence], arcs: bool = False) -> list[Sentence]:
        """The sentences with new lemmas, tags and features, and `tagger_arcs` if `arcs`."""
        tagged = list(sentences)
        with torch.inference_mode():
            for batch in self.network.batches(list(map(_untagged, sentences))):
                members = batch.members.tolist()
                states = self.network.encoder(batch)
                found = self._tag(states[batch.real], [sentences[member] for member in members])
                parses = self._arcs(states, batch) if arcs else {}
                for member, sentence in zip(members, found, strict=True):
                    tagged[member] = replace(sentence, tagger_arcs=parses.get(member))
        return tagged

    def _arcs(self, states: torch.Tensor, batch: Batch) -> dict[int, TaggerArcs]:
        """Each word's likeliest arcs, which need not form a tree."""
        network = self.network
        chances = (network.arcs(states, batch) / _TEMPERATURE).softmax(2).cpu()
        heads = chances.argmax(2)[batch.real.cpu()].numpy()
        labels = partial(network.labeller.probabilities, states, batch)
        found = best_arcs(batch, heads, chances.numpy(), labels, network.deprels)
        return {
            member: TaggerArcs(own.heads, own.labels, own.probabilities, own.deprels)
            for member, own in found.items()
        }

    def _tag(self, words: torch.Tensor, sentences: Sequence[Sentence]) -> list[Sentence]:
        forms = [form for sentence in sentences for form in sentence.forms]
        chances = (self.network.analyses(words) / _TEMPERATURE).softmax(1).cpu()
        # The UPOS is chosen first, since one with many analyses spreads its probability thin.
        confidence, upos = (chances @ self._upos).clamp_(max=1).max(1)
        best = (chances * self._upos.T[upos]).argmax(1)
        analyses = [self.analyses[number] for number in best.tolist()]
        lemmas = list(map(self.lemmatiser.known, forms, analyses))
        unknown = [at for at, lemma in enumerate(lemmas) if lemma is None]
        scores = self.network.rules(words[unknown]).cpu().numpy()
        for at, of_rules in zip(unknown, scores, strict=True):
            plain = self.lemmatiser.known(forms[at].translate(_PLAIN_QUOTES), analyses[at])
            lemmas[at] = plain or self.lemmatiser.guess(forms[at], analyses[at].upos, of_rules)
        tagged = []
        words_of = zip(lemmas, *zip(*analyses, strict=True), confidence.tolist(), strict=True)
        for own in sentences:
            lemma, tags, xpos, feats, sure = zip(*islice(words_of, len(own)), strict=True)
            tagged.append(Sentence(own.forms, lemma, tags, xpos, feats, sure, own.states))
        return tagged

    def _targets(self, sentences: Sequence[Sentence]) -> torch.Tensor:
        analyses = {analysis: number for number, analysis in enumerate(self.analyses)}
        rules = {rule: number for number, rule in enumerate(self.lemmatiser.rules)}
        pairs = (pair for own in sentences for pair in zip(own.forms, own.lemmas, strict=True))
        return torch.tensor(
            [
                [analyses.get(one, UNANNOTATED) for own in sentences for one in analyses_of(own)],
                [rules.get(edit_rule(*pair), UNANNOTATED) for pair in pairs],
            ]
        )

    def _accuracy(self, gold: Sequence[Example]) -> float:
        sentences = [sentence for sentence, _ in gold]
        right = [
            found == wanted
            for pair in zip(self.tag(sentences), sentences, strict=True)
            for found, wanted in zip(*map(analyses_of, pair), strict=True)
        ]
        return float(np.mean(right))


def _untagged(sentence: Sentence) -> Sentence:
    blank = (BLANK,) * len(sentence)
    forms = tuple(form.translate(_PLAIN_QUOTES) for form in sentence.forms)
    return Sentence(forms, blank, blank, blank, blank, states=sentence.states)
