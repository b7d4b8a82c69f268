"""The four papers' experiments, by the files that `arcweave experiment` comes with.

Dev is the test set, so training holds out a tenth of its own sentences, for stopping and for its
weights. Finished runs are kept in the cache.
"""

import argparse
from collections.abc import Sequence
from typing import Any

from benchmarks.corpora import CACHE, NINE, OUT_OF_DOMAIN, path_of
from toolkit.cli import options
from toolkit.experiments.design import read_experiment
from toolkit.experiments.ready import PAPERS
from toolkit.experiments.results import carry_out
from toolkit.experiments.summary import shown
from toolkit.options.groups import BackendOptions
from toolkit.rendering.formats import FORMATS

# The papers' own languages. Latin is there for its crossing arcs.
TREEBANKS = {
    "jaf-ramsay": ("ar_padt", "la_perseus"),
    "ambati": ("hi_pud", "cs_fictree"),
    "bick": NINE,
    "gamallo": ("es_ancora", "pt_bosque"),
}


def files_of(paper: str, treebank: str) -> dict[str, Any]:
    """A treebank's table in an experiment. Only Gamallo scores on another domain."""
    files = {"train": str(path_of(treebank, "train")), "test": str(path_of(treebank, "dev"))}
    others = {n: str(path_of(n, "dev")) for n, home in OUT_OF_DOMAIN.items() if home == treebank}
    return {**files, "out_of_domain": others} if paper == "gamallo" and others else files


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", action="append", choices=PAPERS)
    add("--treebanks", type=options.names, metavar="A,B", help="in place of the paper's own")
    add("--folds", type=int, help="in place of the file's; 0 scores on dev alone")
    add("--jobs", type=options.positive, default=1)
    options.add_flags(parser, BackendOptions)
    args = parser.parse_args(argv)
    changes = {"settings": args.settings, "folds": args.folds, "grammar": args.grammar}
    changes = {key: value for key, value in changes.items() if value is not None}
    for paper in args.only or TREEBANKS:
        treebanks = {name: files_of(paper, name) for name in args.treebanks or TREEBANKS[paper]}
        experiment = read_experiment(PAPERS[paper], treebanks, changes)
        results = carry_out(experiment, CACHE / "papers" / paper, jobs=args.jobs)
        print(FORMATS["markdown"](shown(results, experiment)), flush=True)


if __name__ == "__main__":
    main()
