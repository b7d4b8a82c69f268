"""The compression parser as a backend: a grammar, with labels and probabilities from a treebank."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np

from parsers.compression.engine import Derivation, Engine, gold_heads
from parsers.compression.induction import is_induced
from parsers.compression.labelling import CUES, Labelling
from parsers.compression.precision import Outcomes, Precision
from parsers.compression.reading import parse_grammar, read_grammar
from parsers.compression.revision import unchanged_rules
from parsers.compression.selection import choose_grammar
from treebank import NO_HEAD, Example, KBestArcs, Sentence, Training
from treebank.sentence import BLANK
from treebank.settings import with_options
from treebank.storage import damaged, read_json, write_json

log = logging.getLogger("arcweave")
_FILE, _FORMAT = "compression.json", 1
_CANDIDATES = 5


@dataclass(frozen=True)
class Settings:
    """`grammar` is english, romance, universal, induced or a path; `best` has training choose."""

    grammar: str = "best"


class CompressionParser:
    """Parses by compression rules (Gamallo 2015, "Dependency Parsing with Compression Rules").

    >>> words = ("The", "cat", "sleeps")
    >>> tags, feats = ("DET", "NOUN", "VERB"), ("_", "_", "VerbForm=Fin")
    >>> sentence = Sentence(words, words, tags, ("_",) * 3, feats)
    >>> CompressionParser.from_grammar("english").parse([sentence])[0].tree()
    Tree(heads=(2, 3, 0), deprels=('det', 'nsubj', 'root'))
    """

    defaults = Settings()
    gold_only = True
    rule_based = True

    def __init__(
        self,
        engine: Engine,
        labelling: Labelling | None = None,
        precision: Precision | None = None,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        """`aliases` are the names that rules bear in the arcs, where those are not their own."""
        self.engine = engine
        self._labelling = labelling or Labelling({}, {})
        self._precision = precision or Precision({}, {}, {})
        self._aliases = dict(aliases or {})
        # The spare name gives the unused places something to point to, even if there is no rule.
        names = [rule.name for rule in engine.rules] or [""]
        self._first, self._shares = self._precision.tables(names)
        self._names = tuple(self._aliases.get(name, name) for name in names)

    @classmethod
    def from_grammar(cls, name_or_path: str | Path) -> Self:
        """A parser that needs no training, with the grammar's own labels."""
        return cls(Engine(read_grammar(name_or_path)))

    @classmethod
    def fit(
        cls,
        train: Sequence[Example],
        dev: Sequence[Example],
        training: Training,
        options: Mapping[str, str],
    ) -> Self:
        """Choose or induce a grammar, and fit its labels and precisions. `dev` is not used."""
        engine, studied, fair = choose_grammar(train, with_options(cls.defaults, options).grammar)

        def derive(examples: Sequence[Example]) -> tuple[Sequence[Example], Derivation]:
            return examples, engine.derive([e.sentence for e in examples], _CANDIDATES)

        parts = [derive(fair), derive(studied)] if studied else [derive(fair)]
        labelling = Labelling.learn(engine, *parts[-1])
        outcomes = [_outcomes(engine, labelling, *part) for part in parts]
        names = [rule.name for rule in engine.rules]
        return cls(engine, labelling, Precision.learn(names, *outcomes))

    def with_grammar(self, name_or_path: str | Path) -> Self:
        """A parser with another grammar, in which unchanged rules keep what training learned.

        The combiner has a weight for each rule's name. So in the arcs a renamed rule bears its old
        name, and another rule that has an old name bears `NAME (changed)`.
        """
        if name_or_path == "induced" and is_induced(self.engine.grammar):
            return self
        grammar = read_grammar(name_or_path)
        tuned = self.engine.parameters.items()
        engine = Engine(grammar, {n: v for n, v in tuned if v in grammar.parameters.get(n, ())})
        same = unchanged_rules(self.engine.grammar, grammar)
        kept = {rule.name: same[rule.name] for rule in engine.rules if rule.name in same}
        aliases = {new: self._aliases.get(old, old) for new, old in kept.items()}
        fresh = [rule.name for rule in engine.rules if rule.name not in kept]
        for name in fresh:
            aliases[name] = name
            while aliases[name] in self._names:
                aliases[name] += " (changed)"
        log.info("compression: %d rules are as trained, %d new or changed", len(kept), len(fresh))
        return type(self)(engine, self._labelling.of(kept), self._precision.of(kept), aliases)

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """The grammar's arcs, then those that later rules would have made. Other words abstain."""
        derivation = self.engine.derive(sentences, _CANDIDATES)
        heads, rules = derivation.heads, derivation.rules
        labels, deprels = self._labelling.labels(self.engine, sentences, derivation)
        for rank in range(1, _CANDIDATES):
            # Two rules' labels may have been fitted to the same one.
            same = (heads[:, :rank] == heads[:, [rank]]) & (labels[:, :rank] == labels[:, [rank]])
            heads[same.any(axis=1), rank] = NO_HEAD
        used = heads != NO_HEAD
        first = self._first[rules[:, :1]] * used[:, :1]
        shares = self._shares[rules[:, :1], rules[:, 1:]] * used[:, 1:]
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
        # The margin keeps a sum of single-precision numbers from passing 1.
        probabilities = np.hstack([first, (1 - first) * shares * 0.999])
        keys = np.where(used, -probabilities, 1)
        keys[:, 0] = -2
        order = np.arange(len(keys))[:, None], keys.argsort(axis=1, kind="stable")
        head, label, rule = (array[order].astype(np.int32) for array in (heads, labels, rules))
        chance = probabilities[order].astype(np.float32)
        arcs, start = [], 0
        for sentence in sentences:
            at = slice(start, start := start + len(sentence))
            arcs.append(KBestArcs(head[at], label[at], chance[at], deprels, rule[at], self._names))
        return arcs

    def save(self, folder: Path) -> None:
        """Store the whole grammar, so that the model outlives changes to its files."""
        content = {
            "grammar": self.engine.grammar.text,
            "parameters": self.engine.parameters,
            "labelling": asdict(self._labelling),
            "precision": asdict(self._precision),
            "aliases": self._aliases,
        }
        write_json(folder / _FILE, _FORMAT, content)

    @classmethod
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote."""
        with_options(cls.defaults, options, allowed=())
        path = folder / _FILE
        content = read_json(path, _FORMAT)
        try:
            engine = Engine(parse_grammar(content["grammar"], str(path)), content["parameters"])
            labelling = Labelling(**content["labelling"])
            if any(cue not in CUES for each in labelling.exceptions.values() for cue, _ in each):
                raise damaged(path)
            return cls(engine, labelling, Precision(**content["precision"]), content.get("aliases"))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise damaged(path) from error


def _outcomes(
    engine: Engine, labelling: Labelling, examples: Sequence[Example], derivation: Derivation
) -> Outcomes:
    labels, names = labelling.labels(engine, [e.sentence for e in examples], derivation)
    index = {name: at for at, name in enumerate(names)} | {BLANK: -1}
    gold = np.array([index.get(label, -2) for e in examples for label in e.tree.deprels], int)
    heads, wanted = derivation.heads, gold_heads(examples)[:, None]
    proposed = (heads != NO_HEAD) & (wanted != NO_HEAD)
    right = proposed & (heads == wanted) & ((labels == gold[:, None]) | (gold[:, None] == -1))
    return Outcomes(derivation.rules, proposed, right)
