"""One word explained: its functions, its heads, the barriers in its way and the rows that spoke."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.contexts.keys import Contexts
from parsers.lingpars.inspection.tables import Listing, Row, counts_of
from parsers.lingpars.lexicon.numbering import Text
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.model import Model
from treebank import Sentence


@dataclass(frozen=True)
class Explanation:
    """A record of one sentence's parse, asked about the word at `place`."""

    model: Model
    sentence: Sentence
    text: Text
    place: int
    functions: Candidates
    passes: dict[str, tuple[Contexts, Candidates]]
    arcs: Candidates

    @classmethod
    def of(cls, model: Model, sentence: Sentence, word: int) -> Self:
        """Parse `sentence`, keeping what went into each pass and what came out."""
        analyser, passes = model.analyser, {}
        text = analyser.inventory.lexicon.encode([sentence], analyser.settings)

        def weigh(name: str, contexts: Contexts) -> Candidates:
            passes[name] = contexts, model.weigh(name, contexts)
            return passes[name][1]

        functions = analyser.functions(text, weigh)
        arcs = analyser.arcs(text, functions, weigh)
        return cls(model, sentence, text, int(text.roots[0]) + word, functions, passes, arcs)

    def listings(self) -> dict[str, Listing]:
        """The explanation as four tables."""
        word = f"{self._word(self.place)} ({self._name('tag', self.place)})"
        attaching = [name for name, (_, after) in self.passes.items() if after.heads.any()]
        heads = "head", "function", "chosen", "matrix", *attaching, "probability"
        evidence = "table", "context", "seen", "missed", "spurious", "effect"
        return {
            "functions": Listing(
                f"Functions of {word}", ("function", "tag", "words", "functions"), self._functions
            ),
            "heads": Listing(f"Heads of {word}", heads, lambda: self._heads(attaching)),
            "barriers": Listing("Barriers", ("head", "blocked_by", "as"), self._barriers),
            "evidence": Listing("For and against the chosen arc", evidence, self._evidence),
        }

    def _functions(self) -> Iterator[Row]:
        stages = self.passes["words"][0].candidates, self.passes["words"][1], self.functions
        values = [self._values(stage) for stage in stages]
        for reading in sorted(values[-1], key=lambda reading: -values[-1][reading]):
            yield self._function(reading[1]), *(stage[reading] for stage in values)

    def _heads(self, attaching: list[str]) -> Iterator[Row]:
        stages = self.passes[attaching[0]][0].candidates, *(self.passes[n][1] for n in attaching)
        values = [self._values(stage) for stage in stages]
        root, deprels = int(self.text.roots[0]), self._deprels
        trees = self.model.trees(self.text, self.arcs)
        [best] = self.model.calibration.k_best(self.text, self.arcs, trees, deprels)
        for rank, arc in enumerate(best.to_lists()[self.place - root - 1]):
            reading = root + arc.head, 1 + deprels.index(arc.deprel)
            history = (stage.get(reading, 0.0) for stage in values)
            chosen = "" if rank else "yes"
            yield self._word(reading[0]), arc.deprel, chosen, *history, arc.probability

    def _barriers(self) -> Iterator[Row]:
        analyser = self.model.analyser
        if not analyser.settings.barriers:
            return
        arcs = self.passes["tags"][0].candidates
        arcs = arcs.only(arcs.words == self.place)
        by_tag, by_function = analyser.barriers.blockers(self.text, self.functions, arcs)
        likeliest = self.text.spread(self.functions.functions[self.functions.best()])
        for at in np.unique(arcs.heads, return_index=True)[1].tolist():
            head = self._word(arcs.heads[at])
            if place := by_tag[at]:
                yield head, self._word(place), f"tag {self._name('coarse', place)}"
            if place := by_function[at]:
                yield head, self._word(place), f"function {self._function(likeliest[place])}"

    def _evidence(self) -> list[Row]:
        trees = self.model.trees(self.text, self.arcs)
        found = []
        for name, (contexts, _) in self.passes.items():
            learned, weighed = self.model.passes[name], contexts.candidates
            for at in np.flatnonzero(weighed.right(trees) & (weighed.words == self.place)):
                for number, (template, table) in enumerate(learned.tables.items(), 1):
                    key = contexts.keys(template)[at : at + 1]
                    [row] = table.index.find(key).tolist()
                    if effect := learned.weights[template] * float(table.evidence[row]):
                        values = contexts.inventory.spell(template, int(key[0]))
                        context = " ".join(map("{}={}".format, template.split(), values))
                        found.append((effect, f"{name}.{number}", context, counts_of(table, row)))
        found.sort(key=lambda entry: -abs(entry[0]))
        return [(table, context, *counts, effect) for effect, table, context, counts in found]

    def _values(self, candidates: Candidates) -> dict[tuple[int, int], float]:
        own = candidates.only(candidates.words == self.place)
        readings = zip(own.heads.tolist(), own.functions.tolist(), strict=True)
        return dict(zip(readings, own.values.tolist(), strict=True))

    @property
    def _deprels(self) -> tuple[str, ...]:
        return self.model.analyser.inventory.lexicon.deprels

    def _function(self, number: int) -> str:
        return self._deprels[number - 1]

    def _name(self, field: str, place: int) -> str:
        names = self.model.analyser.inventory.lexicon.names[field]
        return names[int(self.text.columns[field][place])]

    def _word(self, place: int) -> str:
        number = int(place - self.text.roots[0])
        return f"{number} {self.sentence.forms[number - 1] if number else '(root)'}"
