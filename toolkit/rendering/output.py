"""Writing results and their figures into a folder."""

from dataclasses import replace
from pathlib import Path

from toolkit.rendering.formats import FORMATS
from toolkit.rendering.tables import Results

SUFFIXES = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex"}


def export(results: Results, folder: Path, figure_format: str) -> None:
    """Write `results.json`, each table as CSV, Markdown and LaTeX, and each figure."""
    _write(folder / "results.json", FORMATS["json"](results).encode())
    for table in results.tables:
        for suffix in (".csv", ".md", ".tex"):
            text = FORMATS[SUFFIXES[suffix]](replace(results, tables=[table]))
            _write(folder / "tables" / f"{table.name}{suffix}", text.encode())
    write_figures(results, folder / "figures", figure_format)


def write_figures(results: Results, folder: Path, kind: str) -> list[str]:
    """Draw each figure as a file of that `kind`, and return the files' names."""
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
