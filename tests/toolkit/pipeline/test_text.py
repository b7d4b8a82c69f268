"""Plain text in its three layouts, read in the workers."""

import pytest

RULES = ["--grammar", "english"]
LINES = "Dogs bark. Cats don't.\nno stop here\n\nShe said yes ."


def forms(sentences):
    return [" ".join(t["form"] for t in s if type(t["id"]) is int) for s in sentences]


@pytest.fixture
def lines(tmp_path):
    (tmp_path / "lines.txt").write_text(LINES)
    return tmp_path / "lines.txt"


def test_a_line_is_a_sentence_and_spaces_part_given_tokens(run, lines):
    segmented = run("combine", lines, *RULES, "--presegmented").sentences
    assert forms(segmented) == ["Dogs bark . Cats do n't .", "no stop here", "She said yes ."]
    tokenised = run("combine", lines, *RULES, "--pretokenized", "--text").sentences
    assert forms(tokenised) == [line for line in LINES.split("\n") if line]
    assert all(token["upos"] != "_" for token in tokenised[0])
    assert run("combine", lines, *RULES, "--presegmented", "--input-format", "freeling").status == 2


@pytest.mark.parametrize("flag", ["--presegmented", "--pretokenized"])
def test_the_shared_lines_give_three_sentences(run, shared, flag):
    assert len(run("combine", shared / "cases/text/lines.txt", *RULES, flag).sentences) == 3


@pytest.mark.usefixtures("small_batches")
def test_sentences_are_numbered_through_the_file_wherever_they_are_read(run, lines, tmp_path):
    lines.write_text("\n\n".join([LINES] * 8))
    command = "combine", lines, *RULES, "--presegmented", "--max-words", 5, "--skip-long"
    here = run(*command)
    assert [s.metadata["sent_id"] for s in here.sentences] == list(map(str, range(1, 25)))
    assert run(*command, "--jobs", 2) == here
    run(*command, "-o", f"{tmp_path}/out/")
    assert (tmp_path / "out/lines.conllu").read_text() == here.out
    ranked = run(*command, "--nbest", 2).sentences
    best = [s for s in ranked if s.metadata.get("arcweave_rank") != "2"]
    assert len(ranked) > len(best)
    assert [s.metadata["sent_id"] for s in best] == list(map(str, range(1, 25)))
    assert (
        '"sentence": "23"'
        in run("explain", *command[1:4], "--presegmented", "--sentence", 23, "--json").out
    )


@pytest.mark.usefixtures("small_batches")
def test_an_error_in_a_later_excerpt_names_its_line_in_the_file(run, lines):
    lines.write_text("Dogs bark .\n" * 20 + "a b c d e\n")
    refused = run("combine", lines, *RULES, "--pretokenized", "--max-words", 4)
    assert "lines.txt:21: 5 words are more than" in refused.err


@pytest.mark.parametrize(
    ("text", "flags"), [(" \n\n", ["--text"]), ("# global.columns = ID FORM\n", [])]
)
def test_an_input_with_no_sentence_gives_no_output(run, lines, text, flags):
    lines.write_text(text)
    assert run("combine", lines, *flags)[:2] == (0, "")
