"""The CG-3 stream, as the manual describes it and as `vislcg3` writes it."""

import pickle
import shutil
import subprocess
from pathlib import Path

import pytest

from toolkit.inputs.reader import InputReader
from toolkit.inputs.systems import read_system
from treebank import ArcweaveError, Tree
from treebank.reading import check_trees, parse_records, read_treebank

CASES = Path(__file__).parents[1] / "toolkit" / "inputs" / "cases"
GRAMMAR = """
DELIMITERS = "<.>" ;
SECTION
REMOVE:no-infinitive (Inf) IF (-1 (Det)) ;
REMCOHORT (Filler) ;
SECTION
MAP (@>N) TARGET (Det) ;
MAP (@SUBJ>) TARGET (N) IF (1 (V)) ;
MAP (@FMV) TARGET (V) ;
SETPARENT (Det) TO (1* (N)) ;
SETPARENT (N) TO (1 (V)) ;
SETPARENT (V) TO (@0 (*)) ;
ADDRELATION (agent) (V) TO (-1 (N)) ;
"""
ANALYSED = """<s id="first">
"<The>" static
\t"the" <def> Det
: text between cohorts
"<cook>"
\t"cook" V Inf
\t"cook" N Sg
\t\t"co" Prefix @INNER
"<um>"
\t"um" Filler
"<sang>"
\t"sing" V Past
"<">"
\t\""" Quote
"<unknown>"
"<.>"
\t"." CLB
</s>
"<A>"
\t"a" Det
"<bell>"
\t"bell" N Sg
\t"bell" N Pl
"<rang>"
\t"ring" V Past
"<.>"
\t"." CLB
"""


def stream(text):
    """From `form:tags` items, with `/` for a blank line."""
    lines = []
    for form, _, tags in (item.partition(":") for item in text.split()):
        reading = [f'\t"{form}" {tags.replace(",", " ")}'] if tags else []
        lines += [""] if form == "/" else [f'"<{form}>"', *reading]
    return list(parse_records(lines, "in"))


def vislcg3(folder, grammar, *flags):
    if not shutil.which("vislcg3"):
        pytest.skip("needs vislcg3, from the package cg3")
    (folder / "grammar").write_text(grammar)
    command = ["vislcg3", "--grammar", folder / "grammar", "--stdout", folder / "out", *flags]
    subprocess.run(command, input=ANALYSED.encode(), check=True, capture_output=True)
    return read_treebank(folder / "out")


def as_input(path):
    reader = InputReader()
    return [record for part in reader.parts(path) for record in reader.batch(part).records]


@pytest.mark.parametrize("read", [read_treebank, read_system, as_input])
def test_a_trace_changes_nothing(read):
    plain, traced = (list(read(CASES / name)) for name in ("plain.cg", "traced.cg"))
    assert [record.example for record in plain] == [record.example for record in traced]
    assert plain[0].tree == Tree(
        (2, 3, 0, 5, 3, -1), ("@>N", "@SUBJ>", "@FMV", "@>N", "@<OBJ", "_")
    )
    assert traced[0].rows[4] == ["5", "fish", "fish", "_", "N", "Sg", "3", "@<OBJ", "_", "_"]
    assert plain[1].sentence.forms == ("A", "bell", "rang", "at once", ".")
    assert pickle.loads(pickle.dumps(plain)) == plain


@pytest.mark.parametrize(
    "flags",
    ["", "--trace", "--trace-name-only --unicode-tags", "--dep-absolute", "-t --dep-absolute"],
)
def test_the_real_program(tmp_path, flags, caplog):
    first, second = vislcg3(tmp_path, GRAMMAR, *flags.split())
    assert first.name == "first"
    assert first.sentence.forms == ("The", "cook", "sang", '"', "unknown", ".")
    assert first.sentence.lemmas == ("the", "cook", "sing", '"', "_", ".")
    assert first.sentence.feats == ("_", "Sg", "Past", "_", "_", "_")
    assert first.tree.heads == (2, 3, 0, -1, -1, -1)
    assert second.tree == Tree((2, 3, 0, -1), ("@>N", "@SUBJ>", "@FMV", "_"))
    assert not caplog.messages


def test_an_arc_between_the_real_programs_sentences_is_left_out(tmp_path, caplog):
    first, second = vislcg3(tmp_path, GRAMMAR + 'SETPARENT (CLB) TO (1*> ("ring")) ;')
    assert (first.tree.heads, second.tree.heads) == ((2, 3, 0, -1, -1, -1), (2, 3, 0, -1))
    assert "head outside their sentence" in caplog.text


@pytest.mark.parametrize(
    ("text", "heads"),
    [
        ("a:#1->2 b:#2->0 c:#1->0 d:#2->1", [(2, 0), (0, 1)]),
        ("a:#1->2 b:#2->0 / c:#3->0 d:#4->3", [(2, 0), (0, 1)]),
        ("a:#1->0 .:#2->1 c:#3->0 d:#4->3", [(0, 1), (0, 1)]),
        ("a:#1->0 .:#2->1 c:#4->3 d:#5->4", [(0, 1), (0, 1)]),
        ("a:#1->3 !:#2->1 c:#3->0", [(3, 1, 0)]),
        ("a:#1->2 / b:#2->0", [(2, 0)]),
        ("a b:#2->1 c:#3->4 d", [(-1, 1, 4, -1)]),
        ('" a . " b . ) c', [(-1,) * 4, (-1,) * 3, (-1,)]),
        ("a . b / c", [(-1,) * 3, (-1,)]),
    ],
)
def test_numberings_and_the_ends_of_sentences(text, heads):
    assert [record.tree.heads for record in stream(text)] == heads


def test_tags_and_labels_of_universal_dependencies_are_taken_as_such():
    [record] = stream("Bees:NOUN,Number=Plur,@nsubj:pass,#1->2 hum:VERB,@root,#2->0 $.:PUNCT")
    assert record.rows[0][3:8] == ["NOUN", "_", "Number=Plur", "2", "nsubj:pass"]
    assert record.sentence.forms[2] == "."
    assert stream("old:ADJ bees:N")[0].sentence.upos == ("_", "_")


def test_an_error_names_the_line_of_the_cohort():
    with pytest.raises(ArcweaveError, match=r"^in:3: word 2 is its own ancestor"):
        check_trees(stream("a:#1->0 b:#2->3 c:#3->2"))
