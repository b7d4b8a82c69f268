import unicodedata
from itertools import islice, repeat

import conllu
import pytest
from udtools import Validator
from ufal import udpipe

from tests.treebank.samples import SAMPLE, parsed, table, written
from toolkit.tagging import Tagger
from toolkit.tagging import udpipe_training as training
from toolkit.tokenising import passages
from treebank import ArcweaveError, UsageError
from treebank.reading import read_treebank

QUICK = {"epochs": "0", "iterations": "3"}


@pytest.fixture(scope="module")
def train(demo):
    return read_treebank(demo / "train.conllu")


@pytest.fixture(scope="module")
def tagger(train, demo):
    options = {"epochs": "1", "dimension": "16", "iterations": "3"}
    return Tagger.fit(train, read_treebank(demo / "dev.conllu"), options)


def test_plain_text_is_cut_and_tagged_like_the_treebank(tagger, train):
    gold = train[:12]
    records = list(tagger.read_text([record.comment("text") for record in gold], "in"))
    found, wanted = ([tag for r in own for tag in r.sentence.upos] for own in (records, gold))
    assert sum(map(str.__eq__, found, wanted)) > 0.9 * len(wanted)
    for record, expected in zip(records, gold, strict=True):
        assert [(r[0], r[1], r[9]) for r in record.rows] == [
            (r[0], r[1], r[9]) for r in expected.rows
        ]
    assert [(r.name, r.line) for r in records] == [(str(n), n) for n in range(1, 13)]


def test_any_text_gives_valid_conllu_with_all_its_characters(tagger, tmp_path):
    lines = [
        "",
        " The cafe\u0301\tis",
        "closed.\0I can't   go.",
        " ",
        "",
        "# _ 猫 \x1b <b> 1\u00a02",
    ]
    records = list(tagger.read_text(lines, "in"))
    assert [r.line for r in records if "# newpar" in r.comments] == [2, 6]
    text = "".join(record.comment("text") for record in records).replace(" ", "")
    assert text == "".join(unicodedata.normalize("NFC", "".join(lines)).replace("\0", "").split())
    (tmp_path / "out").write_text(written(records), "utf-8")
    assert Validator(lang="en", level=1).validate_files([str(tmp_path / "out")]).passed()
    assert [r.sentence for r in parsed(written(records))] == [r.sentence for r in records]
    assert list(tagger.read_text(["", " "], "in")) == []
    with pytest.raises(ArcweaveError, match="in:2: this is not Unicode"):
        list(tagger.read_text(["Fine", "\ud800"], "in"))


def test_typeset_dashes_and_quotes_are_tokens_and_keep_their_spacing(tagger):
    text = "We bought ‘bread—cheese and 10–12 olives."
    records = list(tagger.read_text([text], "in"))
    rows = [row for record in records for row in record.rows]
    assert {"‘", "—", "–"} <= {row[1] for row in rows}
    assert "".join(row[1] + " " * (row[9] == "_") for row in rows) == text + " "


def test_a_typeset_apostrophe_splits_like_a_plain_one(tagger):
    (record,) = tagger.read_text(["The guests didn’t like the music."], "in")
    assert record.sentence.forms[2:4] == ("did", "n’t")
    plain, typeset = (next(tagger.read_text([f"We{mark}re planning."], "in")) for mark in "'’")
    assert typeset.sentence.forms[1] == "’re"
    assert typeset.sentence.lemmas == plain.sentence.lemmas


def test_a_long_paragraph_is_cut_between_sentences(tagger, train, monkeypatch):
    lines = [record.comment("text") for record in train[:12]]
    whole = list(tagger.read_text(lines, "in"))
    monkeypatch.setattr(passages, "_PARAGRAPH_CHARACTERS", 200)
    assert list(tagger.read_text(lines, "in")) == whole


@pytest.mark.parametrize("line", ["We bought bread.", "and", "x" * 5000], ids=len)
def test_an_endless_paragraph_streams(tagger, monkeypatch, line):
    monkeypatch.setattr(passages, "_PARAGRAPH_CHARACTERS", 200)
    records = islice(tagger.read_text(repeat(line), "in"), 30)
    assert [record.name for record in records] == [str(number) for number in range(1, 31)]


def test_tagging_changes_the_four_columns_as_udpipe_itself_does(tagger, tmp_path):
    tagger.save(tmp_path / "model")
    model, default = udpipe.Model.load(str(tmp_path / "model")), udpipe.Pipeline.DEFAULT
    pipeline = udpipe.Pipeline(model, "conllu", default, udpipe.Pipeline.NONE, "conllu")
    records = parsed(SAMPLE)
    tagged = Tagger.load(tmp_path / "model").tag(records)
    assert conllu.parse(written(tagged)) == conllu.parse(pipeline.process(SAMPLE))
    assert [r.example for r in tagged] == [r.example for r in parsed(written(tagged))]
    assert records == parsed(SAMPLE)


def test_conllu_plus_gains_columns_for_the_tags(tagger):
    records = tagger.tag(parsed(table("# global.columns = ID FORM NE \n 1 The O \n 2 river B")))
    assert parsed(written(records))[0].sentence.upos == ("DET", "NOUN")


def test_training_is_silent_repeatable_and_content_with_little(tmp_path, capfd):
    for name in "ab":
        Tagger.fit(parsed(SAMPLE), [], QUICK).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert capfd.readouterr() == ("", "")


def test_what_cannot_be_trained_gets_a_message(train, monkeypatch):
    for options in ({"dimension": "20"}, {"iterations": "0"}, {"beam": "1"}):
        with pytest.raises(UsageError, match=next(iter(options))):
            Tagger.fit(train, [], options)
    for untagged in ([], parsed(table("1 word _ _ _ _"))):
        with pytest.raises(ArcweaveError, match="no UPOS"):
            Tagger.fit(untagged, [], QUICK)
    monkeypatch.setattr(training, "_ANALYSES", "models=many")
    with pytest.raises(ArcweaveError, match=r"UDPipe could not train.*many"):
        Tagger.fit(train, [], QUICK)


def test_a_missing_foreign_or_truncated_model_gets_a_message(tagger, tmp_path):
    path = tmp_path / "model"
    with pytest.raises(ArcweaveError, match="model: cannot read"):
        Tagger.load(path)
    tagger.save(path)
    whole = path.read_bytes()
    for content in (b"", SAMPLE.encode(), whole[:25], whole[: len(whole) // 2], whole[:-9]):
        path.write_bytes(content)
        with pytest.raises(ArcweaveError, match="model: not a UDPipe 1 model, or a truncated one"):
            Tagger.load(path)


def test_a_model_that_only_parses_says_so(shared, train):
    parser = Tagger.load(shared / "peers" / "fr_sequoia" / "parser.udpipe")
    with pytest.raises(ArcweaveError, match="has no tokeniser"):
        parser.read_text(["Oui."], "in")
    with pytest.raises(ArcweaveError, match="cannot tag"):
        parser.tag(train[:1])
