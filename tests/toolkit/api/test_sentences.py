import conllu
import pandas as pd

import arcweave
from tests.treebank.samples import table

SPANISH = conllu.parse(
    table("""
        # sent_id = a
        1 Vino venir VERB _ Mood=Ind 0 root _ Confidence=0.950|TokenRange=0:4
        2-3 del _ _ _ _ _ _ _ TokenRange=5:8
        2 de de ADP _ _ 4 case _ _
        3 el el DET _ _ 4 det _ _
        3.1 gran _ _ _ _ _ _ 4:amod _
        4 _ _ NOUN _ _ 1 obl _ TokenRange=9:10
    """)
)


def test_a_record_a_word_with_plain_types():
    words = arcweave.records(SPANISH)
    columns = "sentence sent_id id form lemma upos xpos feats head deprel misc confidence start end"
    first = [1, "a", 1, "Vino", "venir", "VERB", None, "Mood=Ind", 0, "root"]
    first += ["Confidence=0.950|TokenRange=0:4", 0.95, 0, 4]
    assert words[0] == dict(zip(columns.split(), first, strict=True))
    frame = pd.DataFrame(words)
    assert list(frame.form) == ["Vino", "de", "el", "_"] and list(frame.start) == [0, 5, 5, 9]
    assert frame["head"].dtype == frame["id"].dtype == "int64"


def test_records_come_from_a_sentence_a_file_or_documents(tmp_path):
    (file := tmp_path / "trees").write_text(SPANISH[0].serialize())
    assert arcweave.records(SPANISH[0]) == arcweave.records(file) == arcweave.records(iter(SPANISH))
    found = arcweave.records(iter([[], [SPANISH[0]] * 2]))
    assert [(word["document"], word["sentence"]) for word in found] == [(2, 1)] * 4 + [(2, 2)] * 4


def test_a_parsed_sentence_draws_itself_as_it_stands(parser):
    [sentence] = parser.parse("We saw <script>", pretokenized=True)
    assert isinstance(sentence, conllu.TokenList)
    assert "<svg" in sentence._repr_html_() and "<script" not in sentence._repr_html_()
    sentence[0]["deprel"] = "mine"
    assert ">mine<" in sentence._repr_html_()
    sentence[0]["head"] = 9
    assert sentence._repr_html_() is None
