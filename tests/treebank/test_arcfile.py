import pytest

from treebank import Arc, ArcweaveError, KBestArcs
from treebank.arcfile import HEADER, format_arcs, parse_arcs


def test_round_trip():
    rows = [[Arc(2, "nsubj", 0.25, "subject"), Arc(0, "root", 0.5)], [], [Arc(2, "obj", 1.0)]]
    forms = ("a b", 'é"', "\u2028")
    text = HEADER + format_arcs(forms, KBestArcs.from_lists(rows))
    [line] = parse_arcs(text.split("\n"), "f")
    assert (line.forms, line.arcs.to_lists(), line.line) == (forms, rows, 2)


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ("[[[0,", "not one whole JSON object"),
        ("[]", "a list for each of the 1 words"),
        ('[[[2,"root",1]]]', "head 2 is out of range"),
        ('[[[0,"root",NaN]]]', "not from 0 to 1"),
        ('[[[0,"a\\tb",1]]]', "holds a space"),
        ('[[[0,"root"]]]', "an arc is"),
        ('[[[0,"a",0.7],[0,"b",0.7]]]', "more than 1"),
        ('[[[0,"a",0.2],[0,"a",0.2]]]', "twice"),
    ],
)
def test_a_bad_line_is_named(arcs, cause):
    with pytest.raises(ArcweaveError, match=f"^f:2: .*{cause}"):
        list(parse_arcs([HEADER, '{"words":["a"],"arcs":' + arcs + "}"], "f"))


@pytest.mark.parametrize(
    ("header", "cause"), [('{"arcweave":"arcs","format":2}', "newer"), ("{}", "starts with")]
)
def test_a_bad_header_is_refused(header, cause):
    with pytest.raises(ArcweaveError, match=cause):
        list(parse_arcs([header], "f"))


def test_whole_numbers_may_have_a_point():
    lines = ['{"arcweave":"arcs","format":1.0}', '{"words":["a"],"arcs":[[[0.0,"root",1.0]]]}']
    assert next(parse_arcs(lines, "f")).arcs.to_lists() == [[Arc(0, "root", 1.0)]]
