"""The findings: what rules and LingPars add by size, how they err, constraints, and other domains.

Each model learns from the first words of train with no dev set, as a user's would, and is scored on
the gold words of dev with predicted tags. A gain comes with its 95% interval over sentences.
"""

import argparse
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import matplotlib
import numpy as np

from benchmarks.corpora import OUT_OF_DOMAIN, print_table
from benchmarks.languages import own_path
from benchmarks.models import without_dev
from combiners.settings import CombinerSettings
from eval.comparison import Comparison, Gold
from eval.correlation import Outcomes, correlation
from eval.significance import Difference, differences_of_counts
from parsers.compression.reading import read_grammar
from toolkit.cli import options
from toolkit.ensemble.ensemble import Ensemble
from toolkit.rendering.figures import style
from toolkit.studies.proposals import ProposalCache, Setup

RULES, COUNTS, NETWORKS = "compression", "lingpars", ("transition", "graph", "joint")
ALL = (*NETWORKS, RULES, COUNTS)
# The members that each gain of the curve is due to.
ADDED = {"grammar": (RULES,), "LingPars": (COUNTS,), "both": (RULES, COUNTS)}
GRAMMARS = {"gl_treegal": "romance", "ta_ttb": "universal", "wo_wtb": "universal"}
STARTS = {"plain": "alone", "going-on": "going on"}
# The written grammars' rules that supply a missing VerbForm or PronType, seven in the romance one.
# They were written with the PUD sets in view, which therefore cannot judge them.
GUESSING_RULES = re.compile(r"^by-\w+:.*\n(?:[ \t].*\n)*", re.MULTILINE)


@dataclass(frozen=True)
class Parsed:
    """A dev set as one model's members parse it."""

    cache: ProposalCache
    gold: Gold

    def combined(self, members: Sequence[str], kinds: tuple[str, ...] | None = None) -> Comparison:
        setup = Setup(tuple(members), CombinerSettings(constraints=kinds))
        return self.gold.compare(self.cache.decode(setup).trees)

    def las(self, members: Sequence[str]) -> float:
        return float(100 * self.combined(members).right().mean())

    def gain(self, system: Comparison, baseline: Comparison) -> Difference:
        gained = np.subtract(*(self.gold.by_sentence(own.right()) for own in (system, baseline)))
        return differences_of_counts(gained[:, None], self.gold.by_sentence())[0]

    def gain_from(self, added: Sequence[str]) -> Difference | None:
        """What the model loses without these members, if it has them and others."""
        if not set(added) < set(members := self.cache.members):
            return None
        others = [name for name in members if name not in added]
        return self.gain(self.combined(members), self.combined(others))


@cache
def parsed(model: Path | str | None, treebank: str, grammar: str | None = None) -> Parsed:
    """The trees of `model`, with any untrained `grammar` beside it. Alone, that reads gold tags."""
    ensemble = Ensemble.assemble(model, retag=bool(model), grammar=grammar, quiet=True)
    text = list(ensemble.reader().read(own_path(treebank, "dev")))
    proposals = ProposalCache.parse(ensemble, text)
    return Parsed(proposals, Gold.of([record.tree for record in proposals.records]))


def trained(treebank: str, start: str, words: int | None = None) -> Parsed:
    return parsed(without_dev(treebank, start, words, GRAMMARS.get(treebank)), treebank)


def shown(gain: Difference | None) -> str:
    return f"{gain.delta:+z.1f} ({gain.low:+z.1f} to {gain.high:+z.1f})" if gain else ""


class Point(NamedTuple):
    treebank: str
    start: str
    words: str
    las: float
    gains: dict[str, Difference | None]


def points(treebank: str, start: str, sizes: Sequence[int]) -> Iterator[Point]:
    """With no words there is nothing to count, and only a first model has networks."""
    first = "multilingual" if start == "going-on" else None
    found = {"0": parsed(first, treebank, GRAMMARS.get(treebank, "universal"))}
    found |= {f"{words:,}": trained(treebank, start, words) for words in sizes}
    for words, own in (found | {"all": trained(treebank, start)}).items():
        gains = {name: own.gain_from(added) for name, added in ADDED.items()}
        yield Point(treebank, STARTS[start], words, own.las(own.cache.members), gains)


def curve(args: argparse.Namespace) -> None:
    """What do a written grammar and LingPars add, at each size?"""
    runs = product(args.treebanks, args.starts)
    found = [point for run in runs for point in points(*run, args.sizes)]
    rows = ([*point[:-1], *map(shown, point.gains.values())] for point in found)
    print_table(["treebank", "training", "words", "LAS", *ADDED], rows)
    if args.figure:
        with matplotlib.rc_context(style.SETTINGS):
            draw(found, ["0", *(f"{words:,}" for words in args.sizes), "all"], args.figure)


def draw(found: Sequence[Point], sizes: Sequence[str], path: Path) -> None:
    starts, treebanks = (list(dict.fromkeys(point[at] for point in found)) for at in (1, 0))
    figure = style.blank_figure(0.5 + 1.9 * len(starts))
    grid = figure.subplots(len(starts), len(treebanks), sharex=True, sharey="row", squeeze=False)
    for axes, (start, treebank) in zip(grid.flat, product(starts, treebanks), strict=True):
        own = [point for point in found if point[:2] == (treebank, start)]
        for number, name in enumerate(ADDED):
            gains = {
                sizes.index(point.words) + 0.1 * (number - 1): gain
                for point in own
                if (gain := point.gains[name])
            }
            marks = style.marks_of(number)
            axes.plot(list(gains), [gain.delta for gain in gains.values()], **marks)
            low, high = zip(*((gain.low, gain.high) for gain in gains.values()), strict=True)
            axes.vlines(list(gains), low, high, color=marks["color"], linewidth=0.8)
        axes.axhline(0, color=style.FAINT, linewidth=0.6)
        axes.set(title=f"{treebank}, {start}", xlabel="training words", ylabel="gain in LAS")
        axes.set_xticks(range(len(sizes)), sizes)
        axes.label_outer()
    style.add_legend(figure, grid[0, 0], list(ADDED))
    figure.savefig(path, metadata={"Date": None})


def errors(args: argparse.Namespace) -> None:
    """With all of train: do rules and networks err differently, and do the constraints help?"""

    def row(treebank: str, start: str) -> list[object]:
        own = trained(treebank, start)
        outcomes = {
            name: Outcomes.of(own.gold.compare([each.tree() for each in arcs]), arcs)
            for name, arcs in own.cache.arcs.items()
        }

        def pearson(*pairs: tuple[str, str]) -> float:
            found = (correlation(outcomes[one], outcomes[other]).pearson for one, other in pairs)
            return fmean(np.nan if r is None else r for r in found)

        learned = Outcomes.best_of([outcomes[name] for name in (*NETWORKS, COUNTS)]).right
        free = own.combined(ALL, ())
        return [
            *(treebank, STARTS[start], pearson(*product([RULES], NETWORKS))),
            pearson(*combinations(NETWORKS, 2)),
            100 * (outcomes[RULES].right & ~learned).mean(),
            *(shown(own.gain(own.combined(ALL, (kind,)), free)) for kind in ("unique", "barrier")),
        ]

    header = "r: rules and a network", "r: two networks", "only rules right, %"
    rows = (row(*run) for run in product(args.treebanks, args.starts))
    print_table(["treebank", "training", *header, "uniqueness", "barriers"], rows)


def domains(args: argparse.Namespace) -> None:
    """Which members hold up out of domain, when all have learned from the same words?"""

    def rows(away: str) -> Iterator[list[object]]:
        home = OUT_OF_DOMAIN[away]
        written = read_grammar("english" if home.startswith("en_") else "romance")
        with TemporaryDirectory() as folder:
            grammar = Path(folder, "no-guessing")
            grammar.write_text(GUESSING_RULES.sub("", written.text), "utf-8")
            model = without_dev(home, "plain", args.home_words, str(grammar))
        for treebank in (home, away):
            own = parsed(model, treebank)
            scores = (own.las(members) for members in (*zip(ALL, strict=True), ALL))
            yield [treebank, *scores, shown(own.gain_from([RULES]))]

    found = (row for away in args.domains for row in rows(away))
    print_table(["dev set", *ALL, "combined", "gain from the grammar"], found)


def main(argv: Sequence[str] | None = None) -> None:
    parts = {part.__name__: part for part in (curve, errors, domains)}
    parser = argparse.ArgumentParser(description=__doc__)
    add, names = parser.add_argument, options.names
    add("--only", action="append", choices=parts)
    add("--treebanks", type=names, default=list(GRAMMARS), metavar="A,B")
    add("--starts", nargs="+", choices=STARTS, default=list(STARTS))
    add("--sizes", type=options.whole_numbers, default=(500, 2000), metavar="M,N", help="in words")
    add("--domains", type=names, default=["pt_pud", "en_pud"], metavar="A,B")
    add("--home-words", type=int, default=5000, metavar="N", help="to train on for the domains")
    add("--figure", type=Path, metavar="SVG", help="where to draw the curve")
    args = parser.parse_args(argv)
    for name in args.only or parts:
        print(f"{parts[name].__doc__}\n")
        parts[name](args)


if __name__ == "__main__":
    main()
