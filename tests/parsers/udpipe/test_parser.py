import pickle
from dataclasses import replace

import pytest
from ufal import udpipe

from parsers.udpipe import UDPipeParser
from treebank import ArcweaveError
from treebank.reading import parse_records, read_treebank

DEFAULT, NONE = udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE


def built(model, **more):
    return UDPipeParser(replace(UDPipeParser.defaults, model=str(model), **more))


def trained(path, treebank, parser):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(treebank.read_text("utf-8"))
    while len(sentences) < 30 and reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    options = "none", "iterations=1", parser
    path.write_bytes(udpipe.Trainer.train("morphodita_parsito", sentences, [], *options))
    return path


@pytest.fixture(scope="module")
def model(demo, tmp_path_factory):
    path = tmp_path_factory.mktemp("udpipe") / "modèle.udpipe"
    return trained(
        path, demo / "train.conllu", "iterations=3;hidden_layer=20;structured_interval=0"
    )


def agrees(parser, model, text, tagger):
    """Whether the trees are those that UDPipe's own pipeline writes."""
    loaded = udpipe.Model.load(str(model))
    written = udpipe.Pipeline(loaded, "conllu", tagger, DEFAULT, "conllu").process(text)
    given, wanted = (list(parse_records(own.splitlines(), "in")) for own in (text, written))
    found = parser.parse([record.sentence for record in given])
    return [arcs.tree() for arcs in found] == [record.tree for record in wanted]


def test_a_real_model_without_a_tagger_reads_the_given_tags(shared):
    model = shared / "peers/fr_sequoia/parser.udpipe"
    if not model.exists():
        pytest.skip("needs the UDPipe model for fr_sequoia")
    sentences = (shared / "treebanks/fr_sequoia/dev.conllu").read_text("utf-8").split("\n\n")
    parser = built(model)
    assert parser.needs_tags
    assert agrees(parser, model, "\n\n".join(sentences[:30]) + "\n\n", NONE)


def test_a_model_reads_its_own_tags_unless_told_otherwise(model, demo):
    text = (demo / "dev.conllu").read_text("utf-8")
    own, given = built(model), built(model, tags="given")
    assert (own.needs_tags, given.needs_tags) == (False, True)
    assert agrees(own, model, text, DEFAULT) and agrees(given, model, text, NONE)
    assert not agrees(own, model, text, NONE)


def test_a_pickled_parser_gives_the_same_trees(model, demo):
    parser, sentence = built(model), read_treebank(demo / "dev.conllu")[0].sentence
    [copy] = pickle.loads(pickle.dumps(parser)).parse([sentence])
    assert copy.tree() == parser.parse([sentence])[0].tree()
    assert parser.parse([]) == []


def test_files_that_cannot_parse_are_refused(model, demo, tmp_path):
    (tmp_path / "half").write_bytes(model.read_bytes()[:2000])
    for path, cause in [
        ("", "needs the setting udpipe.model=FILE"),
        (tmp_path / "absent", "absent: cannot read"),
        (tmp_path, "cannot read"),
        (tmp_path / "half", "half: not a UDPipe 1 model"),
        (demo / "dev.conllu", "not a UDPipe 1 model"),
        (trained(tmp_path / "tagger", demo / "train.conllu", "none"), "has no parser"),
    ]:
        with pytest.raises(ArcweaveError, match=cause):
            built(path)
