import conllu

from tests.treebank.samples import SAMPLE, parsed, table, written
from treebank import NO_HEAD, Tree
from treebank.writing import format_record, has_enhanced

PAIR = Tree((2, 0), ("nsubj", "root"))


def test_only_head_and_deprel_change():
    record = parsed(SAMPLE)[0]
    chain = Tree(tuple(range(7)), ("dep",) * 7)
    expected = conllu.parse(SAMPLE)[0]
    for token in expected:
        if isinstance(token["id"], int):
            token.update(head=token["id"] - 1, deprel="dep")
    assert format_record(record, chain, keep_enhanced=True) == expected.serialize()
    assert record == parsed(SAMPLE)[0]


def test_the_old_enhanced_analysis_is_dropped_by_default():
    first, second = parsed(SAMPLE)
    expected = conllu.parse(SAMPLE)[0].filter(id=lambda number: number != (2, ".", 1))
    for token in expected:
        token["deps"] = None
    assert list(conllu.parse(format_record(first, first.tree))[0]) == list(expected)
    assert (has_enhanced(first), has_enhanced(second)) == (True, False)


def test_a_partial_tree_with_confidence_and_notes_replaces_an_earlier_run():
    (record,) = parsed(
        table("""
        # arcweave_relaxed = barrier
        # mine = kept
        1 a _ _ _ _ 2 dep  _ _
        2 b _ _ _ _ 0 root _ Confidence=0.100|SpaceAfter=No
    """)
    )
    partial = Tree((NO_HEAD, 0), ("_", "root"))
    text = format_record(record, partial, notes={"rank": "1\n2"}, confidence=[0, 0.98765])
    assert text == table("""
        # mine = kept
        # arcweave_rank = 1 2
        1 a _ _ _ _ _ _    _ _
        2 b _ _ _ _ 0 root _ SpaceAfter=No|Confidence=0.988
    """)


def test_conll_x_comes_out_in_ten_columns_without_its_projective_heads():
    expected = table("1 a _ N _ pl 2 nsubj _ _ \n 2 b _ V _ _ 0 root _ _")
    for rest in ("", "0 X", "0 X 0 X"):
        (record,) = parsed(table(f"1 a _ N _ pl {rest} \n 2 b _ V _ _ {rest}"))
        assert format_record(record, PAIR) == expected


def test_conllu_plus_keeps_its_columns():
    text = table("#global.columns=ID DEPREL NE HEAD FORM \n 1 nsubj B 2 a \n 2 root O 0 b")
    assert written(parsed(text)) == text


def test_conllu_plus_gains_the_columns_that_a_tree_needs():
    (record,) = parsed(table("# global.columns = ID FORM NE \n 1 a B \n 2 b O"))
    assert format_record(record, PAIR, confidence=[0.5, 1]) == table("""
        # global.columns = ID FORM NE HEAD DEPREL MISC
        1 a B 2 nsubj Confidence=0.500
        2 b O 0 root  Confidence=1.000
    """)


def test_a_further_tree_of_a_sentence_opens_no_file_document_or_paragraph():
    opening = "# global.columns = ID FORM HEAD DEPREL\n# newdoc id = d\n# newpar\n"
    (record,) = parsed(opening + "# sent_id = 1\n1\tBirds\t_\t_\n2\tsing\t_\t_\n")
    first, second = (format_record(record, PAIR, notes={"rank": rank}) for rank in "12")
    assert first.startswith(opening)
    assert second.startswith("# sent_id = 1\n# arcweave_rank = 2\n1\t")
    assert [again.tree for again in parsed(first + second)] == [PAIR, PAIR]
