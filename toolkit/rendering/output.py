"""The flags that say where results go and in which format, and the writing of them."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from toolkit.rendering.formats import FORMATS
from toolkit.rendering.tables import Results

log = logging.getLogger("arcweave")

_SUFFIXES = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex"}


def add_format(group: "argparse._ActionsContainer") -> None:
    """Add `--format` and `--json`."""
    add = group.add_mutually_exclusive_group().add_argument
    add("--format", choices=list(FORMATS), help="(default: text)")
    add("--json", dest="format", action="store_const", const="json", help="same as --format json")


def add_figure_format(group: "argparse._ActionsContainer") -> None:
    """Add `--figure-format`."""
    kinds = ["svg", "pdf", "png"]
    group.add_argument("--figure-format", choices=kinds, default="svg", help="(default: svg)")


def add_output(parser: argparse.ArgumentParser, figures: bool = False) -> None:
    """Add the flags that `write_results` reads."""
    group = parser.add_argument_group("output")
    add = group.add_argument
    add_format(group)
    add("--table", action="append", metavar="NAME", help="show this table only; may be repeated")
    add("-o", "--output", metavar="OUT", help="a file; .json, .csv, .md or .tex sets the format")
    parser.set_defaults(figures=None)
    if figures:
        add("--figures", metavar="DIR", help="also draw figures into a folder")
        add_figure_format(group)


def write_results(results: Results, args: argparse.Namespace) -> None:
    """Write as the flags of `add_output` ask."""
    from treebank import UsageError
    from treebank.atomic import text_output

    shown = results
    if args.table:
        for name in args.table:
            if name not in results:
                known = ", ".join(table.name for table in results.tables)
                raise UsageError(f"there is no table '{name}'; this run has {known}")
        shown = replace(results, tables=[results[name] for name in dict.fromkeys(args.table)])
    suffix = Path((args.output or "").removesuffix(".gz")).suffix.lower()
    with text_output(args.output) as stream:
        stream.write(FORMATS[args.format or _SUFFIXES.get(suffix, "text")](shown))
    if args.figures:
        written = _write_figures(results, Path(args.figures), args.figure_format)
        log.info("wrote %s to %s", ", ".join(written), args.figures)


def export(results: Results, folder: Path, figure_format: str) -> None:
    """Write `results.json`, each table as CSV, Markdown and LaTeX, and each figure."""
    _write(folder / "results.json", FORMATS["json"](results).encode())
    for table in results.tables:
        for suffix in (".csv", ".md", ".tex"):
            text = FORMATS[_SUFFIXES[suffix]](replace(results, tables=[table]))
            _write(folder / "tables" / f"{table.name}{suffix}", text.encode())
    _write_figures(results, folder / "figures", figure_format)


def _write_figures(results: Results, folder: Path, kind: str) -> list[str]:
    from toolkit.rendering.figures import draw_figures

    files = {f"{name}.{kind}": content for name, content in draw_figures(results, kind)}
    for name, content in files.items():
        _write(folder / name, content)
    return list(files)


def _write(path: Path, content: bytes) -> None:
    from treebank.atomic import whole_file

    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as stream:
        stream.write(content)
