"""The report: one HTML page that holds its own style, script, figures and sentences."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from toolkit import __version__
from toolkit.rendering.tables import Results, Table
from treebank.atomic import text_output

# Each section's figures, then its tables. What a run lacks is left out.
_SECTIONS = {
    "Ablation": (("ablation", "shapley"), ("ablation", "shapley")),
    "Correlation": (
        ("correlation",),
        ("members", "pairs", "agreement", "groups", "contrast", "patterns"),
    ),
    "Breakdowns": (
        ("categories", "lengths"),
        ("wins", "by_label", "by_tag", "by_arc_length", "by_sentence_length", "by_projectivity"),
    ),
}
_SCRIPTS = ("trees.js", "filters.js", "browser.js")
# Figures are drawn for print, and their 8-point text is small on a screen.
_PIXELS_A_POINT = 1.65


@dataclass(frozen=True)
class Report:
    """What the page shows. `browser` is from `browser_data`."""

    title: str
    subtitle: str
    headlines: Mapping[str, str]
    results: Results
    browser: Mapping[str, Any] = field(repr=False)

    @property
    def warnings(self) -> Sequence[str]:
        """What a reader of the scores must know."""
        return list(self.results.facts.get("warnings", ()))

    def save(self, path: str | Path) -> None:
        """Write the page to a file."""
        with text_output(path) as stream:
            stream.write(self.page())

    def page(self) -> str:
        """The HTML."""
        sections = self._sections()
        data = json.dumps(self.browser, ensure_ascii=False, separators=(",", ":"))
        return Template(_asset("page.html")).substitute(
            title=escape(self.title),
            subtitle=escape(self.subtitle),
            summary=escape(self.results.facts.get("finding", "")),
            warnings="".join(
                f'<p class="warning">Warning: {escape(w)}.</p>' for w in self.warnings
            ),
            headlines="".join(
                f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>"
                for name, value in self.headlines.items()
            ),
            links="".join(f'<a href="#{heading.lower()}">{heading}</a>' for heading in sections),
            sections="\n".join(
                f'<section id="{heading.lower()}"><h2>{heading}</h2>\n{content}</section>'
                for heading, content in sections.items()
            ),
            reference="gold" if self.browser["gold"] else "the combination",
            allowance=", or by another convention" * self.browser.get("lenient", False),
            version=__version__,
            # With no `<` in it, nothing that a sentence says can end the element.
            data=data.replace("<", "\\u003c"),
            style=_asset("page.css"),
            script="\n".join(map(_asset, _SCRIPTS)),
        )

    def _repr_html_(self) -> str:
        """The page in a frame, which keeps its script and style away from the notebook."""
        # Without a base of its own, a link to a section would load the notebook into the frame.
        page = self.page().replace("<head>", '<head><base href="about:srcdoc">', 1)
        return (
            f'<iframe title="Arcweave report" sandbox="allow-scripts" srcdoc="{escape(page)}" '
            'style="width:100%;height:720px;border:0"></iframe>'
        )

    def _sections(self) -> dict[str, str]:
        from toolkit.rendering.figures import draw_figures

        figures = dict(draw_figures(self.results, "svg"))
        sections = {
            heading: "".join(_figure(figures[name]) for name in drawn if name in figures)
            + "".join(_table(self.results[name]) for name in tables if name in self.results)
            for heading, (drawn, tables) in _SECTIONS.items()
        }
        return {heading: content for heading, content in sections.items() if content}


def _asset(name: str) -> str:
    return (files("toolkit.rendering") / "page" / name).read_text(encoding="utf-8")


def _figure(file: bytes) -> str:
    svg = file.decode()
    svg = svg[svg.index("<svg") :]
    size = r'width="([0-9.]+)pt" height="[0-9.]+pt"'
    svg = re.sub(
        size, lambda found: f'width="{float(found[1]) * _PIXELS_A_POINT:.0f}"', svg, count=1
    )
    return f"<figure>{svg}</figure>\n"


def _table(table: Table) -> str:
    content = f'<div class="scroll"><table id="table-{table.name}">{table.markup()}</table></div>'
    if table.note:
        content += f'<p class="note">{escape(table.note)}</p>'
    if table.name.startswith("by_"):
        return f"<details><summary>{escape(table.title)}</summary>{content}</details>\n"
    return f"<h3>{escape(table.title)}</h3>{content}\n"
