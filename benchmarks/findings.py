"""The findings, with predicted tags: rules against learners, size, constraints and other domains.

Every dev set is parsed once by each model. Each half is then combined with weights that were
fitted on the other half. Figures are means over the seeds, and a gain comes with its 95% interval
over sentences and its standard deviation over seeds.
"""

import argparse
import re
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product, starmap
from pathlib import Path
from statistics import fmean, stdev
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.corpora import FIVE, OUT_OF_DOMAIN, examples, path_of, print_table
from benchmarks.models import ENCODER, add_seeds, model_of
from combiners.settings import CombinerSettings
from eval.comparison import Comparison, Gold
from eval.correlation import Outcomes, correlation
from eval.significance import differences_of_counts
from parsers.compression import CompressionParser
from toolkit.cli import options
from toolkit.ensemble.backends import BUILT_IN, JOINT
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import Model
from toolkit.ensemble.treebanks import read_trees
from toolkit.rendering.figures import draw_figures
from toolkit.rendering.tables import COMBINED, Results, Table
from toolkit.studies.proposals import ProposalCache, Setup
from treebank import Training
from treebank.batching import batches

RULES = "compression"
ALL = (*BUILT_IN, JOINT)
LEARNERS = tuple(name for name in ALL if name != RULES)
SUBSETS = (ALL, LEARNERS, *((name,) for name in ALL))
SIZES = 2_000, 6_000
# The written grammars' rules that supply a missing VerbForm or PronType, seven in the romance one.
# They were written with the PUD sets in view, which therefore cannot judge them.
GUESSING_RULES = re.compile(r"^by-\w+:.*\n(?:[ \t].*\n)*", re.MULTILINE)


class Trained(NamedTuple):
    """The arguments of `model_of`."""

    treebank: str
    encoder: str | None
    seed: int
    words: int | None = None

    @property
    def model(self) -> Model:
        return Model.load(
            model_of(self.treebank, encoder=self.encoder, seed=self.seed, words=self.words)
        )


@dataclass(frozen=True)
class Parsed:
    """A dev set as one model's backends parse it."""

    cache: ProposalCache
    gold: Gold

    @classmethod
    def by(cls, ensemble: Ensemble, treebank: str) -> "Parsed":
        text = list(ensemble.reader().read(path_of(treebank, "dev")))
        proposals = ProposalCache.parse(ensemble, text)
        return cls(proposals, Gold.of([record.tree for record in proposals.records]))

    def combined(self, members: Sequence[str], kinds: tuple[str, ...] | None = None) -> Comparison:
        setup = Setup(tuple(members), CombinerSettings(constraints=kinds))
        return self.gold.compare(self.cache.decode(setup).trees)

    def outcomes(self, member: str) -> Outcomes:
        arcs = self.cache.arcs[member]
        return Outcomes.of(self.gold.compare([own.tree() for own in arcs]), arcs)


@cache
def in_domain(trained: Trained) -> Parsed:
    parsed = Parsed.by(Ensemble.trained(trained.model, retag=True), trained.treebank)
    return replace(parsed, cache=parsed.cache.cross_fitted(SUBSETS))


def out_of_domain(trained: Trained, test: str, retag: bool, guessing: bool) -> Parsed:
    """The model's own weights serve here, since they come from the home domain.

    `joint` takes part with the file's tags too, so that all rows have the same members.
    """
    ensemble = Ensemble.trained(trained.model, retag=retag, coverage=None, joint_on_demand=False)
    text, dropped = GUESSING_RULES.subn("", ensemble.loaded[RULES].engine.grammar.text)
    if dropped and not guessing:
        rules = Member(RULES, given=fitted_grammar(trained.treebank, trained.words, text))
        ensemble = replace(ensemble, backends={**ensemble.backends, RULES: rules})
    return Parsed.by(ensemble, test)


@cache
def fitted_grammar(treebank: str, words: int | None, text: str) -> CompressionParser:
    """A grammar fitted on the sentences that `model_of` gives the learners, and on no more."""
    records = read_trees(path_of(treebank, "train"))
    train = [record.example for record in (next(batches(records, words)) if words else records)]
    with TemporaryDirectory() as folder:
        (file := Path(folder, "cut.grammar")).write_text(text, encoding="utf-8")
        return CompressionParser.fit(train, [], Training(), {"grammar": str(file)})


# For each treebank, its dev set as parsed with each seed.
Runs = Sequence[Sequence[Parsed]]
System = Callable[[Parsed], Comparison]


def mean(runs: Runs, measure: Callable[[Parsed], float]) -> float:
    return fmean(measure(parsed) for seeds in runs for parsed in seeds)


def las(runs: Runs, members: Sequence[str], kinds: tuple[str, ...] | None = None) -> float:
    return mean(runs, lambda parsed: 100 * parsed.combined(members, kinds).right().mean())


def scores(runs: Runs) -> list[float]:
    """The LAS of each backend alone, and of all together."""
    return [las(runs, members) for members in (*((name,) for name in ALL), ALL)]


def gain(runs: Runs, system: System, baseline: System) -> str:
    """The difference in LAS over the words of all the treebanks."""

    def gained(parsed: Parsed) -> np.ndarray:
        right = (parsed.gold.by_sentence(each(parsed).right()) for each in (system, baseline))
        return np.subtract(*right)

    gains = np.hstack([[gained(parsed) for parsed in seeds] for seeds in runs])
    sizes = np.concatenate([seeds[0].gold.by_sentence() for seeds in runs])
    [found] = differences_of_counts(gains.sum(axis=0)[:, None], len(gains) * sizes)
    by_seed = (100 * gains.sum(axis=1) / sizes.sum()).tolist()
    spread = f", sd {stdev(by_seed):.2f}" if len(by_seed) > 1 else ""
    return f"{found.delta:+z.2f} ({found.low:+z.2f} to {found.high:+z.2f}{spread})"


def gain_of_rules(runs: Runs) -> str:
    return gain(runs, lambda parsed: parsed.combined(ALL), lambda parsed: parsed.combined(LEARNERS))


@dataclass(frozen=True)
class Conditions:
    """What the command line asks for. None among the `encoders` is training without one."""

    treebanks: Sequence[str]
    encoders: Sequence[str | None]
    seeds: Sequence[int]
    sizes: Sequence[int]
    domains: Sequence[str]
    figure: Path | None
    home_words: int | None = None

    @property
    def header(self) -> list[str]:
        return ["treebank", "encoder", "seeds"]

    def cells(self, name: str, encoder: str | None) -> list[object]:
        return [name, encoder or "none", len(self.seeds)]

    def models(self, treebank: str, encoder: str | None, words: int | None = None) -> list[Trained]:
        return [Trained(treebank, encoder, seed, words) for seed in self.seeds]

    def runs(self, words: int | None = None) -> Iterator[tuple[list[object], Runs]]:
        """The opening cells of a row, with its runs: each treebank, and then all of them."""
        for encoder in self.encoders:
            every = []
            for treebank in self.treebanks:
                every.append(list(map(in_domain, self.models(treebank, encoder, words))))
                yield self.cells(treebank, encoder), every[-1:]
            if len(every) > 1:
                yield self.cells(f"all {len(every)}", encoder), every


def complementarity(conditions: Conditions) -> None:
    """Do rules and learners err differently?"""

    def measures(parsed: Parsed) -> list[float]:
        own = {name: parsed.outcomes(name) for name in ALL}

        def pearson(*pairs: tuple[str, str]) -> float:
            found = (correlation(own[first], own[second]).pearson for first, second in pairs)
            return fmean(np.nan if r is None else r for r in found)

        learned = Outcomes.best_of([own[name] for name in LEARNERS]).right
        return [
            100 * own[RULES].right.mean(),
            pearson(*((RULES, name) for name in LEARNERS)),
            pearson(*combinations(LEARNERS, 2)),
            pearson(("transition", "graph")),
            100 * (own[RULES].right & ~learned).mean(),
        ]

    def row(cells: list[object], runs: Runs) -> list[object]:
        means = np.mean([measures(parsed) for seeds in runs for parsed in seeds], axis=0)
        return [*cells, *means.tolist(), gain_of_rules(runs)]

    pearson = ["r: rules and a learner", "r: two learners", "r: transition and graph"]
    header = [*conditions.header, "rules right", *pearson, "only rules right", "gain from rules"]
    print_table(header, starmap(row, conditions.runs()))


def curve(conditions: Conditions) -> None:
    """At what size do rules stop helping?"""
    points = []

    def rows() -> Iterator[list[object]]:
        for words in (*conditions.sizes, None):
            for cells, runs in conditions.runs(words):
                found, (treebank, encoder, _) = scores(runs), cells
                yield [*cells, f"{words:,}" if words else "all", *found, gain_of_rules(runs)]
                if treebank in conditions.treebanks:
                    size = words or sum(len(tree) for _, tree in examples(treebank, "train"))
                    test = "no encoder" if encoder == "none" else "encoder"
                    place = {"treebank": treebank, "test": test, "size": size, "kind": "full"}
                    points.extend(
                        {**place, "system": system, "las": score, "sd": None}
                        for system, score in zip((*ALL, COMBINED), found, strict=True)
                    )

    print_table([*conditions.header, "words", *ALL, "combined", "gain from rules"], rows())
    if conditions.figure:
        results = Results({"metric": "las", "unit": "words"}, [Table("summary", "", (), points)])
        conditions.figure.write_bytes(dict(draw_figures(results, "svg"))["curves"])


def constraints(conditions: Conditions) -> None:
    """Do uniqueness and barriers help, in the combination and in one parser?"""
    tried = {"uniqueness": ("unique",), "barriers": ("barrier",), "both": ("unique", "barrier")}

    def row(cells: list[object], runs: Runs, name: str, members: Sequence[str]) -> list[object]:
        def under(kinds: tuple[str, ...]) -> System:
            return lambda parsed: parsed.combined(members, kinds)

        gains = (gain(runs, under(kinds), under(())) for kinds in tried.values())
        return [*cells, name, las(runs, members, ()), *gains]

    systems = {"combined": ALL, "graph": ("graph",)}
    rows = (row(*runs, *system) for system in systems.items() for runs in conditions.runs())
    print_table([*conditions.header, "system", "LAS without", *tried], rows)


def domains(conditions: Conditions) -> None:
    """Which backends hold up out of domain? In brackets: the change from the home dev set."""

    def rows() -> Iterator[list[object]]:
        for test, encoder in product(conditions.domains, conditions.encoders):
            models = conditions.models(home := OUT_OF_DOMAIN[test], encoder, conditions.home_words)
            near = scores([list(map(in_domain, models))])
            for retag, guessing in ((True, False), (True, True), (False, False), (False, True)):
                far = [[out_of_domain(trained, test, retag, guessing) for trained in models]]
                # At home the tags are predicted, so only those rows can be set against it.
                found = (
                    f"{there:.2f} ({there - here:+.1f})" if retag else there
                    for here, there in zip(near, scores(far), strict=True)
                )
                yield [
                    *conditions.cells(f"{home} → {test}", encoder),
                    *("predicted" if retag else "the file's", "with" if guessing else "without"),
                    *(*found, gain_of_rules(far)),
                ]

    header = "tags", "guessing rules", *ALL, "combined", "gain from rules"
    print_table([*conditions.header, *header], rows())


def cpu_seconds(*argv: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", *map(str, argv)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cost(conditions: Conditions) -> None:
    """What does an ablation cost? Whole commands on the first treebank, with its own tags."""
    treebank = conditions.treebanks[0]
    given = path_of(treebank, "dev"), "--model", model_of(treebank, seed=conditions.seeds[0])
    # The better of two runs, since the first may compile.
    once = min(cpu_seconds("toolkit.combine", *given) for _ in range(2))
    rows = [["combine", once, 1.0]]
    for flags in ([], ["--cross-fit"], ["--shapley"]):
        seconds = cpu_seconds("toolkit.ablate", *given, *flags)
        rows.append([" ".join(["ablate", *flags]), seconds, seconds / once])
    print_table([treebank, "CPU seconds", "times combine"], rows)


def main(argv: Sequence[str] | None = None) -> None:
    parts = {part.__name__: part for part in (complementarity, curve, constraints, domains, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    add, numbers = parser.add_argument, options.whole_numbers
    add("--only", action="append", choices=parts)
    add("--treebanks", type=options.names, default=FIVE, metavar="A,B", help="(default: the five)")
    add_seeds(parser, (1, 2, 3))
    add("--encoders", type=options.names, default=["none", ENCODER], metavar="none,NAME")
    add("--sizes", type=numbers, default=SIZES, metavar="M,N", help="the curve's training words")
    add("--domains", type=options.names, default=list(OUT_OF_DOMAIN), metavar="A,B")
    add("--home-words", type=int, metavar="N", help="train on no more for the other domains")
    add("--figure", type=Path, metavar="SVG", help="where to draw the curve")
    args = parser.parse_args(argv)
    encoders = [None if name == "none" else name for name in args.encoders]
    given = args.treebanks, encoders, args.seeds, args.sizes, args.domains, args.figure
    for name in args.only or parts:
        print(f"{parts[name].__doc__}\n")
        parts[name](Conditions(*given, args.home_words))


if __name__ == "__main__":
    main()
