import json
from pathlib import Path

import conllu
import pytest

from toolkit import api
from treebank import ArcweaveError

CASES = Path(__file__).parents[1] / "inputs" / "cases"
RIGHT = "Dogs/NOUN/2/nsubj chase/VERB/0/root e-mail/NOUN/2/obj"
WRONG = "Dogs/NOUN/3/nmod chase/NOUN/0/root e-mail/NOUN/2/obl"
SPLIT = "Dogs/NOUN/4/nmod chase/NOUN/0/root e/NOUN/4/compound -mail/NOUN/2/obl"
RIGHT_ARCS = [(2, "nsubj"), (0, "root"), (2, "obj")]


def case(name):
    return CASES / f"{name}.conllu"


def systems(*files):
    named = (case(file) if case(file).exists() else file for file in files)
    return [part for file in named for part in ("--system", file)]


def scores(run, gold, system, *flags):
    result = run("evaluate", gold, system, "--json", *flags)
    return json.loads(result.out), result.err


@pytest.mark.parametrize(
    "name", ["nolabel", "llm6", "fence", "mdtable", "head99", "nolemma", "selfroot", "ROOT"]
)
def test_a_flawed_file_merges_to_the_clean_tree(run, name):
    clean = run("combine", *systems("one")).arcs
    assert run("combine", *systems(name, name, "one")).arcs == clean
    assert run("combine", *systems("one", name, name)).arcs == clean


@pytest.mark.parametrize("name", ["llm6", "fence", "mdtable", "nolemma"])
def test_a_perfect_parse_scores_100_in_any_table(run, name):
    assert scores(run, case("one"), case(name))[0]["las"] == 100


@pytest.mark.parametrize(
    ("clean", "name", "las", "warned"),
    [
        ("two", "lrb", 100, True),
        ("space", "space_", 100, True),
        ("two", "skipsent", 200 * 9 / 24, True),
        ("two", "skipword", 200 * 14 / 29, True),
        ("two", "sentsplit", 100 * 13 / 15, False),
    ],
)
def test_files_that_differ_are_merged_and_scored(run, clean, name, las, warned):
    merged = run("combine", *systems(clean, name, clean))
    assert merged.out == run("combine", *systems(clean)).out
    assert f"words of {clean}: {clean} 100.0%, {name} " in merged.err
    found, messages = scores(run, case(clean), case(name))
    assert (found["las"], "udeval would give no score" in messages) == (pytest.approx(las), warned)


def test_labels_that_mislead_a_score_are_pointed_out(run):
    assert "ROOT for root" in scores(run, case("one"), case("ROOT"))[1]
    sud = case("sud-gold"), case("sud-sys")
    assert "--subtypes" in scores(run, *sud)[1]
    found, messages = scores(run, *sud, "--subtypes")
    assert (found["las"], messages) == (40, "")


def test_a_head_has_one_subject_in_surface_syntactic_ud(run):
    [arcs] = run("combine", *systems("sud-2subj", "sud-2subj")).arcs
    assert [deprel for _, deprel in arcs].count("subj") == 1


def test_tags_are_scored_when_they_differ(run, write):
    gold, system = write("gold", RIGHT), write("system", WRONG)
    found, _ = scores(run, gold, system)
    assert [found[key] for key in ("upos", "feats", "lemmas")] == pytest.approx([200 / 3, 100, 100])
    assert "UPOS" in run("evaluate", gold, system).out
    assert "UPOS" not in run("evaluate", gold, gold).out
    assert api.evaluate(gold, system).tags["upos"].f1 == pytest.approx(200 / 3)


def test_another_text_is_refused_and_nothing_is_written(run, write, tmp_path):
    other = write("other", "Birds/NOUN/2/nsubj sing/VERB/0/root")
    result = run("combine", *systems(write("one", RIGHT), other), "-o", tmp_path / "out")
    assert (result.status, (tmp_path / "out").exists()) == (1, False)
    assert "they part at 'Birds sing'" in result.err


@pytest.fixture
def weights(run, write, tmp_path):
    """A model in which `good`, the second system, is the better one."""
    files = write("poor.dev", *[SPLIT] * 30), write("good.dev", *[RIGHT] * 30)
    command = "train", "--dev", write("dev", *[RIGHT] * 30), *systems(*files)
    assert run(*command, "--model", tmp_path / "refused", "--strict").status == 1
    assert run(*command, "--model", tmp_path / "model").status == 0
    return tmp_path / "model"


def test_files_get_their_own_weights_and_the_best_gives_the_words(run, write, weights):
    good, poor = write("good.test", RIGHT), write("poor.test", SPLIT)
    a, b = write("a", RIGHT), write("b", SPLIT)
    for files in ((good, poor), (poor, good), (f"good={a}", f"poor={b}"), (b, a)):
        result = run("combine", "--model", weights, *systems(*files))
        assert result.arcs == [RIGHT_ARCS]
        assert ("taken in order" in result.err) == (files == (b, a))
    [arcs] = run("combine", poor, "--model", weights, *systems(good, poor)).arcs
    assert (len(arcs), arcs[0]) == (4, RIGHT_ARCS[0])


def test_the_api_merges_named_systems_onto_the_best_one(write, weights):
    good, poor = (conllu.parse(write("file", own).read_text()) for own in (RIGHT, SPLIT))
    good[0][0]["own"], poor[0][0]["head"] = "kept", -1
    [merged] = api.combine({"poor": poor, "good": good}, weights)
    assert [(token["head"], token["deprel"]) for token in merged] == RIGHT_ARCS
    assert merged[0]["own"] == "kept"
    assert len(api.combine([poor, good])[0]) == 4
    assert len(api.combine([poor], sentences=good)[0]) == 3
    with pytest.raises(ArcweaveError, match="the tokens differ"):
        api.combine([poor, good], strict=True)


def test_tags_are_merged_on_request(run, write):
    files = write("a", WRONG), write("b", RIGHT), write("c", RIGHT)
    for flags, tag in (((), "NOUN"), (("--merge-tags",), "VERB")):
        assert run("combine", *systems(*files), *flags).sentences[0][1]["upos"] == tag
    given = [conllu.parse(file.read_text()) for file in files]
    assert api.combine(given, merge_tags=True)[0][1]["upos"] == "VERB"


def test_merged_tags_get_the_columns_that_the_first_file_lacks(run, write, tmp_path):
    rows = "1 Dogs 2 nsubj", "2 chase 0 root", "3 e-mail 2 obj"
    bare = tmp_path / "bare.conllup"
    lines = ["# global.columns = ID FORM HEAD DEPREL", *(row.replace(" ", "\t") for row in rows)]
    bare.write_text("\n".join(lines) + "\n\n")
    merged = run("combine", *systems(bare, write("b", RIGHT), write("c", RIGHT)), "--merge-tags")
    assert [word["upos"] for word in merged.sentences[0]] == ["NOUN", "VERB", "NOUN"]


def test_files_join_a_backend_on_plain_text(run, write, tmp_path):
    (tmp_path / "text").write_text("Dogs chase cats.\n")
    words = "Dogs/X/2/vocative chase/X/0/root cats./X/2/obj"
    files = systems(*(write(name, words) for name in "abc"))
    members = "--backends", "compression", "--grammar", "english", *files
    [words] = run("combine", tmp_path / "text", "--text", *members, "--merge-tags").sentences
    assert [word["form"] for word in words] == ["Dogs", "chase", "cats", "."]
    assert (words[0]["deprel"], words[0]["upos"], words[3]["upos"]) == ("vocative", "X", "PUNCT")


@pytest.mark.parametrize("command", ["ablate", "correlate", "report", "explain", "review"])
def test_the_studies_take_files_that_differ(run, command, tmp_path):
    arguments = case("two"), *systems("hyphen", "sentsplit", "skipword"), "-o", tmp_path / "o.html"
    assert run(command, *arguments).status == 0
    strict = run(command, *arguments, "--strict")
    assert (strict.status, "the tokens differ" in strict.err) == (1, True)
