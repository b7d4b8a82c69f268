from itertools import cycle, islice, repeat

import conllu
import pytest

from toolkit import api


@pytest.fixture
def gold(demo):
    return conllu.parse((demo / "test.conllu").read_text())


def text_of(sentences):
    return "".join(sentence.serialize() for sentence in sentences)


def test_parse_equals_the_command_and_leaves_its_input_alone(run, model, demo, gold):
    before = text_of(gold)
    parsed = api.load(model).parse(iter(gold), confidence=True)
    assert (
        text_of(parsed)
        == run("combine", demo / "test.conllu", "--model", model, "--confidence").out
    )
    assert text_of(gold) == before
    assert text_of(api.parse(demo / "test.conllu", model)) == text_of(api.parse(gold, model))


def test_combine_and_evaluate(gold):
    wrong = conllu.parse(text_of(gold))
    wrong[0].filter(id=1)[0]["deprel"] = "orphan"
    words = sum(type(token["id"]) is int for sentence in gold for token in sentence)
    scores = api.evaluate(gold, wrong)
    assert (scores.uas, scores.las) == (100, pytest.approx(100 * (words - 1) / words))
    assert text_of(api.combine([wrong, gold, gold])) == text_of(gold)


def test_train_takes_token_lists(demo, gold, tmp_path):
    treebank = conllu.parse((demo / "train.conllu").read_text())
    parser = api.train(
        treebank, model=tmp_path, backends=["lingpars", "compression"], grammar="english"
    )
    assert parser.members == api.load(tmp_path).members == ("lingpars", "compression")
    assert api.evaluate(gold, parser.parse(gold)).las > 70


def test_train_fits_weights_for_systems(gold, tmp_path):
    wrong = conllu.parse(text_of(gold).replace("\tdet\t", "\tamod\t"))
    parser = api.train(None, gold, model=tmp_path, systems=[wrong, wrong, gold])
    assert text_of(api.combine([wrong, wrong, gold], tmp_path)) == text_of(gold)
    with pytest.raises(api.ArcweaveError, match="no backends"):
        parser.parse(gold)


def test_a_bad_choice_is_an_arcweave_error(gold):
    with pytest.raises(api.ArcweaveError, match="unknown combiner 'vote'"):
        api.load(grammar="english").parse(gold, combiner="vote")


@pytest.mark.usefixtures("small_batches")
def test_a_stream_reads_only_as_far_as_it_is_asked(gold):
    parser = api.load(grammar="english")
    assert text_of(islice(parser.stream(cycle(gold)), len(gold))) == text_of(parser.parse(gold))
    endless = parser.stream(repeat("Dogs bark. Cats do not.\n"), presegmented=True)
    found = [(s.metadata["sent_id"], len(s)) for s in islice(endless, 9)]
    assert found == [(str(number), 7) for number in range(1, 10)]


def test_plain_text_equals_the_command_from_a_string_a_file_or_lines(run, tmp_path):
    parser, path = api.load(grammar="english"), tmp_path / "text"
    path.write_text(text := "Dogs bark. Cats do not\n\nThey sleep\nall day\n")
    for option in ("text", "presegmented", "pretokenized"):
        expected = run("combine", path, "--grammar", "english", f"--{option}").out
        for given in (text.replace("\n", "\r\n"), path, text.splitlines(), text.splitlines(True)):
            assert text_of(parser.parse(given, **{option: True})) == expected


def test_the_n_best_trees_are_those_of_the_command(run, demo, gold):
    ranked = api.load(grammar="english").nbest(gold, 3)
    expected = run("combine", demo / "test.conllu", "--grammar", "english", "--nbest", 3)
    assert "".join(map(text_of, ranked)) == expected.out
    assert (len(ranked), max(map(len, ranked))) == (len(gold), 3)


def test_naming_a_combiner_constrains_a_lone_system(write):
    doubled = write("doubled", "Dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/nsubj")
    assert text_of(api.combine([doubled])).count("nsubj") == 2
    assert text_of(api.combine([doubled], combiner="mst", repair="naive")).count("nsubj") == 1


def test_combine_takes_members_and_text_as_the_command_does(run, write, tmp_path):
    system = write("system", "Dogs/VERB/2/nsubj bark/NOUN/0/root")
    (text := tmp_path / "text").write_text("Dogs bark\n")
    command = "combine", "--system", system, "--grammar", "english"
    retagged = text_of(api.combine([system], grammar="english", retag=True))
    assert retagged == run(*command, "--retag").out != run(*command).out
    merged = api.combine([system], sentences=text, grammar="english", pretokenized=True)
    assert text_of(merged) == run(*command, text, "--pretokenized").out
