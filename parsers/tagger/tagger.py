"""The neural tagger, whose parse is the backend `joint`: training, storing, tagging and parsing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal, Self

import numpy as np
import torch
from torch import Tensor

from parsers.neural.batches import Batch
from parsers.neural.examples import Examples, States, TrainingExample, inputs_of, training_examples
from parsers.neural.kbest import best_arcs, in_order, likeliest_trees
from parsers.neural.network import Inventory, description
from parsers.neural.randomness import initialising, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.settings import TAGGER_NETWORK, NetworkSettings
from parsers.neural.training import optimise, right_share
from parsers.neural.transfer import extended, inherited
from parsers.processor import own_defaults
from parsers.tagger.analyses import Analysis, analyses_of, inventory_of, numbers_of
from parsers.tagger.lemmas import EditRule, Lemmatiser, edit_rule
from parsers.tagger.network import UNANNOTATED, TaggerNetwork
from treebank import ArcweaveError, KBestArcs, Sentence, Training
from treebank.labels import same_set
from treebank.sentence import BLANK
from treebank.settings import with_options

# The first choices form a tree, or are each word's best head, as format 2 models weigh them.
Decoding = Literal["tree", "greedy"]

# Training leaves the scores too sure of themselves on new text.
_TEMPERATURE = 1.3
# Tags are learned in fewer epochs than trees.
_EPOCH_SHARE = 0.65
# Most treebanks have plain quotes, and most users' text has typographic ones.
_PLAIN_QUOTES = str.maketrans("‘’“”", "''\"\"")


class NeuralTagger:
    """Gives each word the likeliest of the treebank's analyses, and a lemma to go with it."""

    defaults = TAGGER_NETWORK
    neural = True

    def __init__(
        self,
        inventory: Inventory,
        settings: NetworkSettings,
        analyses: Sequence[Analysis],
        lemmatiser: Lemmatiser,
    ) -> None:
        self.settings, self.analyses, self.lemmatiser = settings, analyses, lemmatiser
        self.network = TaggerNetwork(inventory, settings, analyses, lemmatiser.rules)
        upos = np.unique([analysis.upos for analysis in analyses], return_inverse=True)[1]
        self._upos = torch.nn.functional.one_hot(torch.from_numpy(upos)).float()

    @classmethod
    @own_defaults()
    def fit(
        cls,
        train: Examples,
        dev: Examples,
        training: Training,
        options: Mapping[str, str],
        init: Path | None = None,
    ) -> Self:
        """Learn from the words that have a UPOS. `dev` serves for early stopping.

        Training goes on from the tagger in the folder `init`, if there is one.
        """
        train, dev = training_examples(train), training_examples(dev)
        first = cls.load(init) if init else None
        settings = (
            inherited(first.settings, options) if first else with_options(cls.defaults, options)
        )
        sentences = [example.sentence for example in train]
        analyses, lemmatiser = inventory_of(sentences), Lemmatiser.learn(sentences)
        bare = [TrainingExample(_untagged(own.sentence), own.tree, own.states) for own in train]
        inventory = Inventory.learn(bare, settings, training.vectors)
        if first:
            inventory = extended(first.network, inventory)
            lemmatiser = first.lemmatiser.extended(lemmatiser)
            tags = Counter(tag for own in sentences for tag in own.upos if tag != BLANK)
            if same_set(tags, {analysis.upos for analysis in first.analyses}):
                analyses = list(dict.fromkeys([*first.analyses, *analyses]))
        if not analyses:
            raise ArcweaveError("a tagger cannot be trained: the treebank has no UPOS tags")
        with initialising(seed_of("tagger", training.seed)):
            tagger = cls(inventory, settings, analyses, lemmatiser)
        network = tagger.network
        loss = partial(TaggerNetwork.loss, gold=tagger._targets(sentences))
        share = 1 if first else _EPOCH_SHARE
        schedule = Schedule.of(train, settings.epochs, bool(network.inputs.bands), share)
        optimise("tagger", network, loss, tagger._accuracy, bare, dev, training, schedule, first)
        return tagger

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        extras = {"settings": asdict(self.settings), "analyses": self.analyses}
        lemmas = {"lexicon": self.lemmatiser.lexicon, "rules": self.lemmatiser.rules}
        self.network.save(folder, extras | lemmas)

    @classmethod
    @own_defaults()
    def load(cls, folder: Path, options: Mapping[str, str] | None = None) -> Self:
        """Read what `save` wrote. No setting can change after training."""
        with_options(cls.defaults, options or {}, allowed=())
        with description(folder) as (inventory, extras):
            analyses = list(map(Analysis._make, extras["analyses"]))
            lemmatiser = Lemmatiser(extras["lexicon"], list(map(EditRule._make, extras["rules"])))
            tagger = cls(inventory, NetworkSettings(**extras["settings"]), analyses, lemmatiser)
        tagger.network.restore(folder)
        return tagger

    def tag(self, sentences: Sequence[Sentence], states: States | None = None) -> list[Sentence]:
        """The sentences with new lemmas, tags and features."""
        return self.analyse(sentences, states, True, None)[0]

    def parse(self, sentences: Sequence[Sentence], states: States | None = None) -> list[KBestArcs]:
        """Each word's likeliest heads and labels, the first of which form a tree."""
        return self.analyse(sentences, states, False, "tree")[1]

    @own_defaults()
    @torch.inference_mode()
    def analyse(
        self,
        sentences: Sequence[Sentence],
        states: States | None,
        tags: bool,
        decoding: Decoding | None,
    ) -> tuple[list[Sentence], list[KBestArcs]]:
        """The sentences, with new `tags` on request, and their arcs if there is a `decoding`."""
        tagged, parses = list(sentences), []
        for batch in self.network.batches(list(map(_untagged, sentences)), states):
            encoded = self.network.encoder(batch)
            if tags:
                members = batch.members.tolist()
                found = self._tag(encoded[batch.real], [sentences[member] for member in members])
                for member, sentence in zip(members, found, strict=True):
                    tagged[member] = sentence
            if decoding:
                parses.append(self._arcs(encoded, batch, decoding))
        return tagged, in_order(parses, sentences) if decoding else []

    def _arcs(self, encoded: Tensor, batch: Batch, decoding: Decoding) -> dict[int, KBestArcs]:
        network = self.network
        chances = (network.arcs(encoded, batch) / _TEMPERATURE).softmax(2).cpu().numpy()
        if decoding == "tree":
            heads = likeliest_trees(batch, chances, network.scheme.single_root)
        else:
            heads = chances.argmax(2)[batch.real.cpu().numpy()]
        labels = partial(network.labeller.probabilities, encoded, batch)
        return best_arcs(batch, heads, chances, labels, network.deprels)

    def _tag(self, words: Tensor, sentences: Sequence[Sentence]) -> list[Sentence]:
        forms = [form for sentence in sentences for form in sentence.forms]
        chances = (self.network.analyses(words) / _TEMPERATURE).softmax(1).cpu()
        # The UPOS is chosen first, since one with many analyses spreads its probability thin.
        confidence, upos = (chances @ self._upos).clamp_(max=1).max(1)
        best = (chances * self._upos.T[upos]).numpy().argmax(1)
        analyses = [self.analyses[number] for number in best.tolist()]
        lemmas = list(map(self.lemmatiser.known, forms, analyses))
        unknown = [at for at, lemma in enumerate(lemmas) if lemma is None]
        scores = self.network.rules(words[unknown]).tolist()
        for at, of_rules in zip(unknown, scores, strict=True):
            plain = self.lemmatiser.known(forms[at].translate(_PLAIN_QUOTES), analyses[at])
            lemmas[at] = plain or self.lemmatiser.guess(forms[at], analyses[at].upos, of_rules)
        tagged = []
        words_of = zip(lemmas, *zip(*analyses, strict=True), confidence.tolist(), strict=True)
        for own in sentences:
            lemma, tags, xpos, feats, sure = zip(*islice(words_of, len(own)), strict=True)
            tagged.append(Sentence(own.forms, lemma, tags, xpos, feats, sure))
        return tagged

    def _targets(self, sentences: Sequence[Sentence]) -> Tensor:
        analyses = numbers_of((a for own in sentences for a in analyses_of(own)), self.analyses)
        rules = {rule: number for number, rule in enumerate(self.lemmatiser.rules)}
        pairs = (pair for own in sentences for pair in zip(own.forms, own.lemmas, strict=True))
        return torch.tensor(
            [
                [analyses.get(one, UNANNOTATED) for own in sentences for one in analyses_of(own)],
                [rules.get(edit_rule(*pair), UNANNOTATED) for pair in pairs],
            ]
        )

    def _accuracy(self, gold: Sequence[TrainingExample]) -> float:
        """The mean of the shares of right analyses and of right arcs."""
        sentences, states = inputs_of(gold)
        tagged, arcs = self.analyse(sentences, states, True, "tree")
        right = [
            found == wanted
            for pair in zip(tagged, sentences, strict=True)
            for found, wanted in zip(*map(analyses_of, pair), strict=True)
        ]
        return (float(np.mean(right)) + right_share(arcs, gold)) / 2


def _untagged(sentence: Sentence) -> Sentence:
    if "".join(forms := sentence.forms).isascii():
        return Sentence.untagged(forms)
    return Sentence.untagged(tuple(form.translate(_PLAIN_QUOTES) for form in forms))
