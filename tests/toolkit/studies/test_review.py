"""`review` hands sentences to an annotator."""

import subprocess
import sys

import conllu
import pytest

RULES = "--backends", "compression", "--grammar", "english"
TEXT = """The committee didn't approve it. Page 3 of 9

Page 3 of 9

Old well-known maps fade slowly.  Nobody   cares, though.

Page 3 of 9
"""
ROUGH = """# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC NER
# newdoc id = d1
# sent_id = same id
# text = Dogs bark.
# translation = Cans ladran.
1 Dogs dog NOUN _ _ 2 vocative _ Gloss=can ANIMAL
2 bark bark VERB _ _ 0 root _ _ _
3 . . PUNCT _ _ 2 punct _ SpaceAfter=No _

# newpar
# sent_id = same id
1-2 Cats'll _ _ _ _ _ _ _ _ _
1 Cats cat NOUN _ _ 3 obl _ _ _
2 'll will AUX _ _ _ _ _ _ _
3 sleep sleep VERB _ _ _ _ _ _ _

# text = Birds sung
1 Birds bird NOUN _ _ _ _ _ _ _
2 sing sing VERB _ _ _ _ _ _ _
"""


def tabbed(text):
    return "\n".join(s if s[:1] == "#" else s.replace(" ", "\t") for s in text.split("\n")) + "\n"


def valid(path):
    command = [f"{sys.prefix}/bin/udvalidate", "--level", "2", "--lang", "en", path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return conllu.parse(path.read_text())


def annotated(path, *sentences):
    """Sentences given as their words, each after any comments."""
    lines = []
    for *comments, words in (sentence.split("\n") for sentence in sentences):
        rows = (f"{n}\t{w}\t_\tX\t_\t_\t{n - 1}\tdep\t_\t_" for n, w in enumerate(words.split(), 1))
        lines += [*comments, *rows, ""]
    path.write_text("\n".join(lines) + "\n")
    return path


def test_two_rounds_from_plain_text(run, results, tmp_path):
    (text := tmp_path / "text").write_text(TEXT)
    argv = "review", text, "--text", *RULES
    run(*argv, "--top", 2, "-o", tmp_path / "1.conllu")
    first = valid(tmp_path / "1.conllu")
    rest = run(*argv, "--annotated", tmp_path / "1.conllu", "--conllu")
    assert "as annotated" in rest.err
    parsed = conllu.parse(run("combine", *argv[1:]).out)
    picked = {s.metadata["text"]: list(s) for s in first + conllu.parse(rest.out)}
    assert picked == {s.metadata["text"]: list(s) for s in parsed}
    assert len(first) + len(conllu.parse(rest.out)) == len(picked) < len(parsed)
    listed = results(*argv, "--top", 1)["uncertain"][0]
    assert listed["sentence"] in [sentence.metadata["sent_id"] for sentence in first]


def test_a_rough_file_comes_out_valid_with_nothing_lost(run, tmp_path):
    (tmp_path / "in").write_text(tabbed(ROUGH))
    done = annotated(tmp_path / "done", "# sent_id = 3\nSomething else")
    run("review", tmp_path / "in", *RULES, "--annotated", done, "-o", tmp_path / "out.conllu")
    dogs, cats, birds = picked = valid(tmp_path / "out.conllu")
    assert [s.metadata["sent_id"] for s in picked] == ["same_id", "same_id-2", "3-2"]
    assert [s.metadata["text"] for s in picked] == ["Dogs bark.", "Cats'll sleep", "Birds sing"]
    assert (dogs.metadata["newdoc id"], dogs.metadata["translation"]) == ("d1", "Cans ladran.")
    assert (dogs[0]["deprel"], dogs[0]["misc"]) == ("vocative", {"Gloss": "can", "NER": "ANIMAL"})
    assert "word 1 Dogs may be 2 nsubj" in dogs.metadata["arcweave_review"]
    assert [word["deprel"] for word in cats[1:]] == ["obl", "aux", "root"]
    assert birds.metadata["text_original"] == "Birds sung"
    disputed = run("review", tmp_path / "in", *RULES, "--conllu", "--table", "disputed").out
    assert [s[0]["form"] for s in conllu.parse(disputed)] == ["Dogs", "Cats'll"]


@pytest.mark.parametrize(
    ("done", "left"),
    [
        (["# sent_id = 2\nI do n't kn ow ."], [2, 3, 4]),
        (["# text = I don't know.\nI do not know ."], [2, 3, 4]),
        (["# text = stale\nAn example", "follows here"], [1, 3, 4]),
        (["Yes No"], [1, 2]),
        (["Yes indeed", "I don't know"], [1, 2, 3, 4]),
    ],
)
def test_annotated_sentences_are_known_by_their_text(results, tmp_path, done, left):
    text = annotated(tmp_path / "in", "I don't know .", "An ex- ample follows here", "Yes", "No")
    files = annotated(tmp_path / "a", *done), tmp_path / "untouched"
    files[1].write_text(text.read_text().replace("\t0\tdep", "\t_\t_").split("\n\n")[2] + "\n\n")
    found = results("review", text, *RULES, "--annotated", files[0], "--annotated", files[1])
    assert sorted(row["number"] for row in found["uncertain"]) == left


def test_annotated_work_is_never_overwritten(run, demo, tmp_path):
    done = annotated(tmp_path / "done.conllu", "Hours of work")
    argv = "review", demo / "test.conllu", *RULES, "--annotated", done, "-o", done
    assert "give -o another file" in run(*argv, status=2).err
    assert "Hours" in done.read_text()
