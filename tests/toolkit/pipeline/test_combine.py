import json
import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from toolkit.ensemble.model import Model
from treebank import NO_HEAD
from treebank.labels import UD_GROUPS
from treebank.reading import read_records, read_treebank

RULES = ["--backends", "compression", "--grammar", "english"]
RIGHT = "Dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/obj"
DOUBLED = "Dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/nsubj"


def systems(*paths):
    return [part for path in paths for part in ("--system", path)]


def blanked(text):
    return re.sub(r"(?m)^(\d+(?:\t[^\t]*){5})\t[^\t]*\t[^\t]*", r"\1\t_\t_", text)


def test_only_head_and_deprel_change_and_gold_is_not_seen(run, model, demo, tmp_path):
    blank = blanked((demo / "test.conllu").read_text())
    (tmp_path / "blank").write_text(blank)
    parsed = run("combine", demo / "test.conllu", "--model", model)
    assert blanked(parsed.out) == blank != parsed.out
    assert run("combine", tmp_path / "blank", "--model", model).out == parsed.out


@pytest.mark.parametrize("name", ["transition", "graph", "compression", "lingpars"])
def test_one_backend_gives_its_own_tree(run, model, demo, name):
    sentences = [record.sentence for record in read_records(demo / "dev.conllu")]
    own = [arcs.tree() for arcs in Model.load(model).backend(name).parse(sentences)]
    command = "combine", demo / "dev.conllu", "--model", model, "--backends", name
    for tree, partial, whole in zip(
        own, run(*command, "--partial").arcs, run(*command).arcs, strict=True
    ):
        heads = [None if head == NO_HEAD else head for head in tree.heads]
        assert partial == list(zip(heads, tree.deprels, strict=True))
        assert all(
            arc == full for arc, full in zip(partial, whole, strict=True) if arc[0] is not None
        )
        assert [head for head, _ in whole].count(0) == 1


def test_asking_for_confidence_changes_no_tree(run, model, demo):
    command = "combine", demo / "dev.conllu", "--model", model, "--backends", "transition"
    assert run(*command, "--confidence").arcs == run(*command).arcs


def test_without_equals_naming_the_rest(run, model, demo):
    command = "combine", demo / "test.conllu", "--model", model, "--confidence"
    rest = run(*command, "--backends", "lingpars,graph")
    assert run(*command, "--without", "compression,transition").out == rest.out != run(*command).out


def test_files_vote_and_constraints_overrule_them(run, write):
    files = systems(write("a", DOUBLED), write("b", DOUBLED), write("c", RIGHT))
    assert run("combine", *files, "--constraints", "none").arcs[0][2] == (2, "nsubj")
    for combiner in ("ilp", "mst"):
        assert run("combine", *files, "--combiner", combiner).arcs[0][2] == (2, "obj")
    changes = json.loads(run("explain", *files, "--json").out)["changes"]
    assert [(c["word"], c["without"], c["chosen"]) for c in changes] == [(3, "2 nsubj", "2 obj")]
    assert "more than one subject" in changes[0]["cause"]


def test_a_constraint_file_brings_other_labels(run, write, tmp_path):
    (tmp_path / "c.toml").write_text('[unique]\nsubject = ["Sb"]\n')
    twice, once = "a/N/2/Sb b/V/0/Pred c/N/2/Sb", "a/N/2/Sb b/V/0/Pred c/N/2/Obj"
    files = systems(write("a", twice), write("b", twice), write("c", once))
    assert run("combine", *files).arcs == [[(2, "Sb"), (0, "Pred"), (2, "Sb")]]
    assert run("combine", *files, "--constraint-file", tmp_path / "c.toml").arcs[0][2] == (2, "Obj")


def test_cycles_and_extra_roots_in_files_still_give_a_tree(run, write, tmp_path):
    files = write("a", "a/X/2/dep b/X/1/dep c/X/3/dep"), write("b", "a/X/0/root b/X/0/root c/X")
    assert run("combine", *systems(*files), "-o", tmp_path / "out").status == 0
    [record] = read_treebank(tmp_path / "out")
    assert record.tree.complete
    assert record.tree.heads.count(0) == record.tree.deprels.count("root") == 1


def test_merging_imports_no_torch(write):
    code = "import sys, toolkit.cli.command as c; c.main('combine', sys.argv[1:]); "
    code += "print('torch' in sys.modules)"
    files = systems(write("a", RIGHT), write("b", DOUBLED))
    done = subprocess.run(
        [sys.executable, "-c", code, *files], capture_output=True, text=True, cwd=ROOT
    )
    assert done.stdout.endswith("obj\t_\t_\n\nFalse\n")


def test_strict_refuses_files_that_differ_at_the_first_place(run, write):
    one, two = write("one", RIGHT, RIGHT), write("two", RIGHT, RIGHT.replace("cats", "rats"))
    other = run("combine", "--strict", *systems(one, two))
    assert other.status == 1
    assert re.search("two:7: .*word 3 of sentence 2: 'rats' here, 'cats'", other.err)
    short = run("combine", "--strict", *systems(one, write("short", RIGHT)))
    assert short.status == 1
    assert re.search("one:5: sentence 2 .*short ends after 1", short.err)


def test_clashing_label_sets_are_pointed_out(run, write):
    new = write("new", *[RIGHT] * 4)
    old = write("old", *[RIGHT.replace("obj", "dobj")] * 4)
    assert "such as dobj" in run("combine", *systems(new, old)).err
    assert "clash" not in run("combine", *systems(new, new)).err


def test_arc_files_stand_in_for_the_backends_that_wrote_them(run, model, demo, tmp_path):
    command = "combine", demo / "test.conllu", "--weighing", "equal", "--constraints", "none"
    files = [tmp_path / "graph.jsonl", tmp_path / "lingpars.jsonl"]
    for file in files:
        run(*command, "--model", model, "--backends", file.stem, "--write-arcs", file)
    direct = run(
        *command,
        "--model",
        model,
        "--backends",
        "graph,lingpars",
        "--write-arcs",
        tmp_path / "both",
    )
    assert run(*command, *systems(*files)).arcs == direct.arcs
    assert run("combine", demo / "test.conllu", "--system", tmp_path / "both").arcs == direct.arcs


def test_given_arcs_are_kept_and_what_they_break_is_said(run, write):
    given = write(
        "given",
        "Dogs/NOUN/2/obj chase/VERB cats/NOUN/2/obj",
        "Dogs/NOUN/2/obj chase/VERB cats/NOUN",
    )
    result = run("combine", given, *systems(*[write("a", RIGHT, RIGHT)] * 2), "--keep-arcs")
    assert result.arcs == [[(2, "obj"), (0, "root"), (2, label)] for label in ("obj", "dep")]
    assert [s.metadata.get("arcweave_relaxed") for s in result.sentences] == ["unique", None]
    assert "constraints given up in 1" in result.err


def test_the_n_best_start_with_the_best(run, model, demo):
    command = "combine", demo / "test.conllu", "--model", model
    ranked = run(*command, "--nbest", 3)
    assert ranked.arcs[::3] == run(*command).arcs
    scores = [float(sentence.metadata["arcweave_score"]) for sentence in ranked.sentences]
    assert all(scores[at] >= scores[at + 1] >= scores[at + 2] for at in range(0, len(scores), 3))


def test_confidence_without_weights_is_the_share_of_votes(run, write):
    result = run("combine", *systems(write("a", RIGHT), write("b", DOUBLED)), "--confidence")
    assert [t["misc"]["Confidence"] for t in result.sentences[0]] == ["1.000", "1.000", "0.500"]
    assert "only a share of the votes" in result.err


def test_review_finds_the_doubtful_sentence_and_the_disputed_arc(run, write):
    gold = write("gold", RIGHT.replace("nsubj", "vocative"), RIGHT)
    files = systems(write("a", RIGHT, RIGHT), write("b", RIGHT, DOUBLED))
    found = json.loads(run("review", gold, *files, "--top", 1, "--json").out)
    assert [row["weakest"] for row in found["uncertain"]] == ["3 cats"]
    assert [(row["gold"], row["proposed"], row["votes"]) for row in found["disputed"]] == [
        ("2 vocative", "2 nsubj", 2)
    ]


def test_enhanced_analyses_are_dropped_with_one_message_or_kept(run, tmp_path):
    text = "1\tGo\tgo\tVERB\t_\t_\t0\troot\t0:root\t_\n1.1\tgo\tgo\tVERB\t_\t_\t_\t_\t1:conj\t_\n\n"
    (tmp_path / "in").write_text(text * 2)
    dropped = run("combine", tmp_path / "in", *RULES)
    assert dropped.out == "1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_\n\n" * 2
    assert dropped.err.count("--keep-enhanced") == 1
    assert run("combine", tmp_path / "in", *RULES, "--keep-enhanced").out == text * 2


def test_a_long_sentence_is_refused_or_passed_through(run, write):
    source = write("in", RIGHT, " ".join(["word/NOUN/0/root"] * 2001), RIGHT)
    refused = run("combine", source, *RULES)
    assert (refused.status, refused.out) == (1, "")
    assert "in:5: 2,001 words" in refused.err
    passed = run("combine", source, *RULES, "--skip-long").arcs
    assert passed[0] == passed[2] == [(2, "nsubj"), (0, "root"), (2, "obj")]
    assert set(passed[1]) == {(None, "_")}
    assert run("combine", write("only", RIGHT), *RULES, "--skip-long", "--max-words", 2).status == 0


def test_a_very_long_sentence_gets_a_lawful_tree(run, model, demo, write, tmp_path):
    sentences = [record.sentence for record in read_records(demo / "train.conllu")]
    words = [f"{form}/{tag}" for s in sentences for form, tag in zip(s.forms, s.upos, strict=True)]
    source = write("in", " ".join(words[:400]), RIGHT)
    assert run("combine", source, "--model", model, "--time-limit", 1, "-o", source).status == 0
    tree = read_treebank(source)[0].tree
    assert (len(tree), tree.complete, tree.heads.count(0)) == (400, True, 1)
    assert [group.surplus(tree) for group in UD_GROUPS] == [0, 0]


def test_an_empty_file_gives_an_empty_file(run, model, write):
    assert run("combine", write("in"), "--model", model)[:2] == (0, "")


def test_input_that_the_model_cannot_know_gets_a_message(run, model, write):
    untagged = run("combine", write("a", "Dogs chase cats"), "--model", model)
    assert untagged.status == 1
    assert "no UPOS tags" in untagged.err
    assert (
        "(NNS, VBP)"
        in run("combine", write("b", "The/NNS dogs/NNS bark/VBP"), "--model", model).err
    )
    german = write(
        "c",
        "Der/DET alte/ADJ Hund/NOUN jagt/VERB heute/ADV eine/DET kleine/ADJ Katze/NOUN",
        "Sie/PRON läuft/VERB sehr/ADV schnell/ADV weg/ADV und/CCONJ versteckt/VERB sich/PRON",
    )
    assert "another language" in run("combine", german, "--model", model).err


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        (["--backends", "oracle"], 2, "unknown backend 'oracle'"),
        (["--without", "oracle"], 2, "unknown backend 'oracle'"),
        (["--without", "graph,transition,lingpars,compression"], 2, "no backend"),
        (["--constraints", "tidy"], 2, "unknown constraint 'tidy'"),
        (["--set", "graph.colour=red"], 2, "unknown setting 'colour'"),
        (["--set", "oracle.beam=1"], 2, "names no backend"),
        (["--jobs", "0"], 2, "from 1 up"),
        (["--nbest", "2", "--combiner", "mst"], 2, "only the ILP"),
        (["-o", ""], 2, "empty string"),
        (["--write-arcs", "in.conllu"], 2, "a place of its own"),
        (["-o", "."], 2, "would replace the inputs"),
        (["--tagger", "absent"], 1, "no such tagger"),
        (["--text"], 2, "needs a tokeniser"),
        (["--system", "absent"], 1, "absent: cannot read"),
        (["--model", "absent"], 1, "absent: not a model"),
        (["-o", "absent/out"], 1, "absent/out: cannot write"),
    ],
)
def test_a_mistake_gets_one_line(run, model, write, monkeypatch, flags, status, cause):
    monkeypatch.chdir(write("in.conllu", RIGHT).parent)
    chosen = [] if "--model" in flags else ["--model", model]
    result = run("combine", "in.conllu", *chosen, *flags, "-q")
    errors = [line for line in result.err.splitlines() if not line.startswith("warning")]
    assert (result.status, result.out, len(errors)) == (status, "", 1)
    assert cause in errors[0]


def test_a_late_fault_leaves_the_earlier_output(run, demo, tmp_path, small_batches):
    text = (demo / "dev.conllu").read_text() + "1\tbroken\n"
    (tmp_path / "in").write_text(text)
    assert run("combine", tmp_path / "in", *RULES, "-o", tmp_path / "in").status == 1
    assert (tmp_path / "in").read_text() == text
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


@pytest.mark.parametrize("treebank", ["gl_treegal", "la_perseus"])
def test_merged_peers_are_valid_universal_dependencies(run, shared, tmp_path, treebank):
    files = sorted((shared / "peers" / treebank).glob("*.conllu"))
    assert run("combine", *systems(*files), "-o", tmp_path / "out.conllu").status == 0
    validate = [f"{sys.prefix}/bin/udvalidate", "--level", "2", "--lang", treebank[:2]]
    assert subprocess.run([*validate, tmp_path / "out.conllu"], capture_output=True).returncode == 0
    trees = [record.tree for record in read_treebank(tmp_path / "out.conllu")]
    assert sum(group.surplus(tree) for group in UD_GROUPS for tree in trees) == 0


@pytest.mark.parametrize(
    ("flags", "subjects"),
    [
        ("", 2),
        ("--combiner ilp", 1),
        ("--combiner mst --repair naive", 1),
        ("--repair naive", 1),
        ("--combiner mst --constraints none", 2),
    ],
)
def test_naming_a_combiner_constrains_a_lone_member(run, write, flags, subjects):
    doubled = write("doubled", RIGHT.replace("obj", "nsubj"))
    assert run("combine", "--system", doubled, *flags.split()).out.count("nsubj") == subjects
