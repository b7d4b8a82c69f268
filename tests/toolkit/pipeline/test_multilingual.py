"""The bundled multilingual model, as a new user meets it."""

import subprocess
import sys

import pytest

from benchmarks import languages
from parsers.pretrained.hub import fetch
from toolkit import api
from toolkit.ensemble.model import NAMED, Model
from toolkit.releases.names import repository_of
from treebank import ArcweaveError
from treebank.reading import read_treebank

TEXTS = [
    "Der Hund schläft im Garten.",
    "Os nenos falan da escola.",
    "Мы долго искали дорогу.",
    "我昨天买了三本书。",
]


@pytest.fixture(scope="module")
def parser():
    pytest.importorskip("transformers", reason="needs the encoder extra")
    reference = Model.load("multilingual").encoder
    try:
        fetch(reference["name"], reference["revision"])
    except ArcweaveError as error:
        pytest.skip(f"needs its encoder: {error}")
    return api.load("multilingual")


def test_it_is_small_and_credits_every_treebank():
    folder = NAMED["multilingual"]
    assert sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) <= 35e6
    notice = (folder / "NOTICE").read_text("utf-8")
    for name, part in languages.SEEN.items():
        assert f"{repository_of(name)}, {part} set, CC BY" in notice


def test_it_knows_which_sentences_it_has_seen(shared):
    def share(treebank):
        records = read_treebank(shared / "treebanks" / treebank / "dev.conllu")
        return Model.load("multilingual").learned_share([own.sentence for own in records])

    assert share("pt_bosque") > 0.7 and share("gl_treegal") == 0


def test_plain_text_in_any_language_gives_valid_trees(parser, tmp_path):
    sentences = parser.parse("\n\n".join(TEXTS))
    roots = [sentence.filter(head=0)[0] for sentence in sentences]
    assert [root["form"] for root in roots[:3]] == ["schläft", "falan", "искали"]
    assert len(sentences[3]) > 4 and roots[3]["form"].startswith("买")
    assert [word["form"] for word in sentences[0]][3:6] == ["im", "in", "dem"]
    assert (roots[2]["lemma"], roots[2]["feats"]["Tense"]) == ("искать", "Past")
    (tmp_path / "out").write_text("".join(own.serialize() for own in sentences), "utf-8")
    validate = [f"{sys.prefix}/bin/udvalidate", "--level", "2", "--lang", "ud", tmp_path / "out"]
    assert subprocess.run(validate, capture_output=True).returncode == 0


@pytest.mark.parametrize(("treebank", "lost"), [("wo_wtb", True), ("gl_treegal", False)])
def test_it_says_when_it_is_out_of_its_depth(parser, shared, caplog, treebank, lost):
    records = read_treebank(languages.path_of(treebank, "dev"))[:10]
    api.load("multilingual").parse("\n\n".join(record.comment("text") for record in records))
    assert ("out of its depth" in caplog.text) == lost


def test_an_unknown_model_is_answered_with_this_one(run, demo):
    result = run("combine", demo / "test.conllu", "--model", "german")
    assert result.status == 1 and "multilingual, the last for any language" in result.err
