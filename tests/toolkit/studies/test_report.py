import json
import shutil
from pathlib import Path

import pytest

from toolkit import api
from toolkit.cli.command import main
from toolkit.rendering.figures.curves import category_chart

HOSTILE = ["</script><script>window.hacked=1</script>", "=SUM(A1)", "50%_&", "<!--", "$data"]
ARABIC = ["UN", "قرأت", "الطالبة", "الكتاب"]
RIGHT = [(2, "nsubj"), (0, "root"), (2, "obj"), (2, "obl"), (2, "<b>x</b>")]
# The forms of each sentence, and each member's slip in it as a word's index, head and label.
SENTENCES = [
    (HOSTILE, {"a": (0, 3, "nsubj")}),
    (ARABIC, {"b": (3, 2, "iobj")}),
    (["one", "two", "three"], {"a": (2, 1, "obj"), "b": (2, 1, "obj")}),
    (["four", "five", "six"], {"<i>rules": (0, "_", "_")}),
    *[(["all", "agree", f"n{number}"], {}) for number in range(1996)],
]


def write(folder, name, count):
    lines = []
    for number, (forms, slips) in enumerate(SENTENCES[:count]):
        lines.append(f"# sent_id = <u>{number}")
        for at, form in enumerate(forms):
            head, label = slips[name][1:] if slips.get(name, [None])[0] == at else RIGHT[at]
            lines.append(f"{at + 1}\t{form}\t_\tX\t_\t_\t{head}\t{label}\t_\t_")
        lines.append("")
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return str(folder / name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    for page, count in (("gold.html", 2000), ("bare.html", 4)):
        gold, *files = (write(folder, name, count) for name in ("gold", "a", "b", "<i>rules"))
        argv = [word for file in files for word in ("--system", file)]
        argv += [gold] if page == "gold.html" else ["--export", str(folder / "paper")]
        assert main("report", [*argv, "--rule-based", "<i>rules", "-o", str(folder / page)]) == 0
    return folder


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser, folder):
    """Open a report offline. It must raise no error and ask for no other file."""
    page, errors, requests = browser.new_page(offline=True), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def visit(name):
        page.goto((folder / name).as_uri())
        return page

    yield visit
    page.close()
    assert (errors, len(requests)) == ([], 1)


def listed(page):
    return [int(number) for number in page.locator("#list .number").all_text_contents()]


def test_the_page_is_whole_and_words_stay_text(visit):
    page = visit("gold.html")
    assert page.locator("figure svg").count() == 4
    assert page.locator(".tree h4 bdi").all_text_contents() == [
        "gold",
        "combined",
        "a",
        "b",
        "<i>rules",
    ]
    assert page.locator(".tree:first-child .form").all_text_contents() == HOSTILE
    assert page.locator("#table-by_label td", has_text="<b>x</b>").count() == 1
    assert page.locator("b, i, u").count() == 0
    assert page.evaluate("window.hacked") is None
    assert page.locator(".tree:nth-child(3) .deprel.head").all_text_contents() == ["nsubj"]


def test_filters_find_each_kind_of_disagreement_among_2000_sentences(visit):
    page = visit("gold.html")
    assert "2,000" in page.text_content("#count")
    assert page.locator("#sentences *").count() < 500
    for kind, expected in {
        "members disagree on the head": [1, 3],
        "members disagree on the label alone": [2],
        "a member abstains": [4],
        "the combination is wrong": [3],
        "only rules are right": [3],
        "only learners are right": [4],
        "no member is right": [],
        "members disagree": [1, 2, 3],
    }.items():
        page.select_option("#kind", label=kind)
        assert listed(page) == expected, kind
    page.select_option("#label", "obl")
    assert page.locator("#list mark").all_text_contents() == [ARABIC[3]]
    page.select_option("#label", "")
    page.select_option("#kind", "all")
    page.fill("#search", "N199")
    assert listed(page) == [204, *range(1995, 2001)]
    page.click("#next")
    assert page.text_content("#name") == "Sentence <u>1994"


def test_arabic_runs_from_the_right_even_after_a_latin_word(visit):
    page = visit("gold.html")
    for rightward in (True, False):
        places = [
            word.bounding_box()["x"] for word in page.locator(".tree:first-child .form").all()
        ]
        assert places == sorted(places, reverse=not rightward)
        page.click("#next")


def test_without_gold_the_members_are_set_against_the_combination(visit):
    page = visit("bare.html")
    assert page.locator("nav a").all_text_contents() == ["Correlation", "Sentences"]
    assert page.locator(".tree h4 small").all_text_contents() == [f"{n} different" for n in "100"]


def test_the_first_screen_sets_rules_against_learning(visit):
    page = visit("gold.html")
    finding = page.locator(".finding")
    assert finding.bounding_box()["y"] < 200
    assert "the rules (<i>rules) and of the learners (a, b)" in finding.text_content()
    assert "Members: a, b, <i>rules." in page.text_content("header")


def test_the_finding_cites_the_tables(demo, systems):
    files = systems[1::2]
    for rules, effect in ((["good"], "improve"), (["fair", "rules"], "the learners' parse")):
        found = api.report(demo / "dev.conllu", systems=files, rule_based=rules).results
        rows = {row["name"]: row for row in found["ablation"].rows}
        apart = rows["without good" if rules == ["good"] else "good alone"]
        [mixed] = (row for row in found["contrast"].rows if row["kind"] == "one of each")
        assert mixed["low"] < mixed["pearson"] < mixed["high"]
        for part in (
            effect,
            "{pearson:z.2f} (95%: {low:z.2f} to {high:z.2f})".format(**mixed),
            f"{-apart['delta']:+z.2f} LAS (95%: {-apart['high']:+z.2f} to {-apart['low']:+z.2f})",
        ):
            assert part in found.facts["finding"]
    unnamed = api.report(demo / "dev.conllu", systems=files).results
    assert unnamed.facts["finding"].startswith("No member is rule-based")


def test_a_class_of_one_word_does_not_stretch_the_axis(folder):
    files = [write(folder, name, 2000) for name in ("gold", "a", "b")]
    found = api.correlate(Path(files[0]), systems=files[1:])
    assert {"class": "obl", "words": 2, "right:a": 100, "right:b": 50} in found["by_label"].rows
    assert category_chart(found).axes[0].get_xlim()[0] > 99


def test_a_notebook_shows_tables_and_the_report_and_stays_as_it_was(browser, folder):
    gold, *files = (Path(write(folder, name, 4)) for name in ("gold", "a", "b", "<i>rules"))
    report = api.report(gold, systems=files)
    page = browser.new_page(offline=True)
    (folder / "cells.html").write_text(
        f'<meta charset="utf-8">{report._repr_html_()}{report.results._repr_html_()}', "utf-8"
    )
    page.goto((folder / "cells.html").as_uri())
    assert page.locator("table").count() == len(report.results.tables)
    assert page.locator("td", has_text="<b>x</b>").count()
    assert page.locator("script, style, i, td b").count() == 0
    assert page.evaluate("[window.hacked, typeof byId]") == [None, "undefined"]
    frame = page.frame_locator("iframe")
    frame.locator("nav a").last.click()
    frame.locator("#next").click()
    assert frame.locator("#name").text_content() == "Sentence <u>1"
    page.close()


def test_the_export_has_the_tables_and_figures(folder):
    paper = folder / "paper"
    assert json.loads((paper / "results.json").read_text())["sentences"] == 4
    files = {file.name for file in paper.glob("*/*")}
    assert files == {"correlation.svg", "agreement.csv", "agreement.md", "agreement.tex"}
    assert r"\textless{}i\textgreater{}rules" in (paper / "tables/agreement.tex").read_text()
