import shutil

import pytest

from tests.toolkit.api.conftest import STORED
from toolkit.api import ArcweaveError, Parser

spacy = pytest.importorskip("spacy")
TEXTS = ["The dog barked. We left.", "", " ", "She\nstayed."]


def pipeline(model=STORED, **options):
    nlp = spacy.blank("en")
    nlp.add_pipe("arcweave", config={"model": str(model), "options": options})
    return nlp


def arcs(doc):
    return [
        [(word.text, word.pos_, word.dep_.lower(), word.head.text) for word in sentence]
        for sentence in doc.sents
    ]


def test_the_component_finds_the_sentences_and_trees_of_the_parser(parser):
    expected = [
        [(w["form"], w["upos"], w["deprel"], s[(w["head"] or w["id"]) - 1]["form"]) for w in s]
        for s in parser.parse(TEXTS[0])
    ]
    assert len(expected) == 2 and arcs(pipeline()(TEXTS[0])) == expected


def test_given_sentences_stay():
    nlp = pipeline()
    nlp.add_pipe("sentencizer", first=True, config={"punct_chars": ["dog"]})
    assert [len(sentence) for sentence in nlp(TEXTS[0]).sents] == [2, 5]


def test_pipe_parses_a_batch_at_once_and_keeps_each_docs_context(monkeypatch, caplog):
    nlp, calls, parse = pipeline(backends=["lingpars"], combiner="mst"), [], Parser.parse
    alone = [nlp(text).to_json() for text in TEXTS]
    monkeypatch.setattr(Parser, "parse", lambda *a, **k: calls.append(k) or parse(*a, **k))
    found = list(nlp.pipe(zip(TEXTS, "abcd", strict=True), as_tuples=True))
    assert [(doc.to_json(), own) for doc, own in found] == list(zip(alone, "abcd", strict=True))
    assert calls == [{"combiner": "mst"}]
    assert caplog.text.count("no UPOS tags") == 1


def test_a_saved_pipeline_holds_its_model(tmp_path):
    model = shutil.copytree(STORED, tmp_path / "model")
    nlp = pipeline(model, backends=["lingpars"], settings={"lingpars.reruns": 0})
    nlp.to_disk(tmp_path / "saved")
    expected = arcs(nlp(TEXTS[0]))
    shutil.rmtree(model)
    spacy.load(tmp_path / "saved").to_disk(tmp_path / "saved")
    assert arcs(spacy.load(tmp_path / "saved")(TEXTS[0])) == expected


def test_saving_replaces_no_folder_of_the_users(tmp_path):
    (tmp_path / "arcweave").mkdir()
    (notes := tmp_path / "arcweave" / "notes").write_text("mine")
    with pytest.raises(ArcweaveError, match="not a model"):
        pipeline(backends=["lingpars"]).to_disk(tmp_path)
    assert notes.read_text() == "mine"
