"""TreeTagger and FreeLing output."""

import pytest

from parsers.compression import CompressionParser
from treebank import ArcweaveError, UsageError
from treebank.reading import parse_records, read_records
from treebank.taggers import read_tagged
from treebank.writing import format_record


@pytest.fixture
def read(tmp_path):
    def read(text, format="treetagger", encoding="utf-8"):
        """Items are parted by ` / `; their columns by spaces, or by tabs for TreeTagger."""
        lines = text.replace(" / ", "\n")
        (tmp_path / "f").write_text(
            lines.replace(" ", "\t") if format == "treetagger" else lines, encoding
        )
        return list(read_tagged(tmp_path / "f", format))

    return read


@pytest.mark.parametrize(
    ("text", "upos"),
    [
        ("She PP she / has VHZ have / not RB not / left VVN leave", "PRON AUX PART VERB"),
        (
            "I PP I / have VHP have / to TO to / go VV go / to TO to / it PP it",
            "PRON VERB PART VERB ADP PRON",
        ),
        (
            "Ce PRO:DEM ce / chat NOM chat / a VER:pres avoir / bu VER:pper boire",
            "DET NOUN AUX VERB",
        ),
        (
            "Eso DM ese / es VSfin ser / su PPO suyo / casa NC casa / . FS .",
            "PRON AUX DET NOUN PUNCT",
        ),
        ("Il DET:def il / gatto NOM gatto / e CON e / Ugo NPR Ugo", "DET NOUN CCONJ PROPN"),
        ("Die ART die / Katze NN Katze / schläft VVFIN schlafen / , $, ,", "DET NOUN VERB PUNCT"),
        ("Mora VMIP3S0 morar / na SP+DA em+a / vila NCFS000 vila", "VERB ADP NOUN"),
    ],
)
def test_treetaggers_tag_sets(read, text, upos):
    assert " ".join(read(text)[0].sentence.upos) == upos


def test_freeling_spanish_is_read_and_parsed(read):
    first, second = read(
        "Las el DA0FP0 0.9 / gatas gato NCFP000 1 / han haber VAIP3P0 1 / "
        "dormido dormir VMP00SM 1 / . . Fp 1 /  / Sí sí RG 1",
        "freeling",
    )
    assert first.sentence.feats[:3] == (
        "Definite=Def|Gender=Fem|Number=Plur|PronType=Art",
        "Gender=Fem|Number=Plur",
        "Mood=Ind|Number=Plur|Person=3|Tense=Pres|VerbForm=Fin",
    )
    assert (first.sentence.lemmas[1], first.sentence.xpos[1], second.line) == ("gato", "NCFP000", 7)
    tree = CompressionParser.from_grammar("romance").parse([first.sentence])[0].tree()
    assert tree.heads == (2, 4, 4, 0, 4)
    (again,) = parse_records(format_record(first, tree).split("\n"), "written")
    assert again.example == (first.sentence, tree)


def test_freeling_english(read):
    text = "Ann_Lee ann_lee NP00000 1 / has have VBZ 1 / 3 3 Z 1 / cats cat NNS 1 / ! ! Fat 1"
    assert read(text, "freeling")[0].sentence.upos == ("PROPN", "VERB", "NUM", "NOUN", "PUNCT")


def test_where_treetaggers_sentences_end(read):
    plain = (
        '" `` " / Go VV go / ! SENT ! / " \'\' " / " `` " / Now RB now / . SENT . / Xy NP <unknown>'
    )
    records = read(plain, encoding="utf-16")
    assert [len(record) for record in records] == [4, 3, 1]
    assert records[-1].sentence.lemmas == ("_",)
    marked = "<s> / Go VV go / ! SENT ! / <b> / now RB now / </b> / </s> / <s> / < SYM < / </s>"
    assert [record.sentence.forms for record in read(marked)] == [("Go", "!", "now"), ("<",)]
    assert read("") == []


def test_faults_are_named(read, caplog):
    with pytest.raises(ArcweaveError, match="f:2: expected a word, a tab and a tag"):
        read("Go VV go / NN")
    with pytest.raises(ArcweaveError, match="f:1: expected FreeLing's"):
        read("Go VB", "freeling")
    with pytest.raises(ArcweaveError, match=r"f:1: 'gato' .* is the format right"):
        read("gatas NCFP000 gato", "freeling")
    with pytest.raises(UsageError, match="choose from treetagger, freeling"):
        read("", "brill")
    assert read("Go VV go / on RP on / zz QQ zz")[0].sentence.upos[-1] == "X"
    assert "f:3: unknown tags such as 'QQ'" in caplog.text


def test_penn_tags_give_the_upos_of_a_treebank(shared, tmp_path):
    gold = [record.sentence for record in read_records(shared / "treebanks/en_ewt/dev.conllu")]
    blocks = (map("\t".join, zip(s.forms, s.xpos, s.lemmas, strict=True)) for s in gold)
    text = "".join("<s>\n" + "\n".join(lines) + "\n</s>\n" for lines in blocks)
    (tmp_path / "f").write_text(text, "utf-8")
    found = [tag for r in read_tagged(tmp_path / "f", "treetagger") for tag in r.sentence.upos]
    wanted = [tag for sentence in gold for tag in sentence.upos]
    assert sum(a == b for a, b in zip(found, wanted, strict=True)) > 0.96 * len(wanted)


@pytest.mark.parametrize(
    ("text", "lemma", "upos"),
    [
        ("Je PRO:PER je / suis VER:pres suivre|être / parti VER:pper partir", "être", "AUX"),
        ("Nous PRO:PER nous / sommes VER:pres sommer|être / contents ADJ content", "être", "AUX"),
        ("Les DET:ART le / sommes NOM somme|être", "somme", "NOUN"),
        ("Il PRO:PER il / faut VER:pres faillir|falloir", "faillir", "VERB"),
        ("Ana NP Ana / fue VSfin ir|ser / de PREP de / aquí ADV aquí", "ser", "AUX"),
        ("Ana NP Ana / fue VLfin ir|ser / allí ADV allí", "ir", "VERB"),
        ("Ana NP00000 Ana / foi VMIS3S0 ir|ser / eleita VMP00SF eleger", "ser", "AUX"),
        ("Ana NP00000 Ana / foi VMIS3S0 ser|ir / para SPS00 para", "ir", "VERB"),
        ("a DT a / | SYM |", "|", "SYM"),
    ],
)
def test_one_of_several_lemmas_is_chosen(read, text, lemma, upos):
    sentence = read(text)[0].sentence
    assert (sentence.lemmas[1], sentence.upos[1]) == (lemma, upos)


def test_english_tags_reach_xpos_as_penn_tags(read):
    text = (
        "Ann NP Ann / says VVZ say / that IN/that that / ( ( ( / she PP she / ) ) ) / "
        "has VHZ have / to TO to / go VV go / to TO to / her PP$ her / Alps NPS Alps / . SENT ."
    )
    penn = "NNP VBZ IN -LRB- PRP -RRB- VBZ TO VB IN PRP$ NNPS ."
    assert " ".join(read(text)[0].sentence.xpos) == penn
    text = '" " Fe 1 / Ann ann NP00000 1 / " " Fe 1 / has have VBZ 1 / 3 3 Z 1 / ! ! Fat 1'
    assert " ".join(read(text, "freeling")[0].sentence.xpos) == "`` NNP '' VBZ CD ."
    spanish = "Ana NP Ana / es VSfin ser / alta ADJ alto"
    assert read(spanish)[0].sentence.xpos == ("NP", "VSfin", "ADJ")
