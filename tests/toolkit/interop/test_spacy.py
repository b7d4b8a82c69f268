import conllu
import pytest

from tests.treebank.samples import table
from toolkit.interop.spacy import to_tokenlists, with_trees
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tree
from treebank import NO_HEAD, ArcweaveError, Tree
from treebank.reading import read_treebank


@pytest.fixture(scope="module")
def nlp():
    nlp = pytest.importorskip("spacy").blank("xx")
    nlp.add_pipe("sentencizer")
    return nlp


@pytest.fixture
def parsed_doc(nlp):
    from spacy.tokens import Doc

    return Doc(
        nlp.vocab,
        words=["Birds", "\n", "sing", ".", "Hush"],
        spaces=[False, False, False, True, False],
        lemmas=["bird", "\n", "sing", ".", "hush"],
        pos=["NOUN", "SPACE", "VERB", "PUNCT", "INTJ"],
        tags=["NNS", "_SP", "VBP", ".", "UH"],
        morphs=["Number=Plur", "", "Mood=Ind|Tense=Pres", "", ""],
        heads=[1, 2, 2, 2, 4],
        deps=["nsubj", "dep", "ROOT", "punct", "ROOT"],
        ents=["B-ANIMAL", "O", "O", "O", "O"],
    )


def arcs(doc):
    return [(token.head.i, token.dep_) for token in doc]


def test_a_parsed_doc_becomes_conllu(parsed_doc):
    assert to_tokenlists(parsed_doc) == conllu.parse(
        table("""
        # sent_id = 1
        # text = Birds sing.
        1 Birds bird NOUN  NNS Number=Plur         2 nsubj _ _
        2 sing  sing VERB  VBP Mood=Ind|Tense=Pres 0 root  _ SpaceAfter=No
        3 .     .    PUNCT .   _                   2 punct _ _

        # sent_id = 2
        # text = Hush
        1 Hush  hush INTJ  UH  _                   0 root  _ _
    """)
    )


def test_new_trees_go_into_a_copy_that_keeps_the_rest(parsed_doc):
    before = arcs(parsed_doc)
    first, second = to_tokenlists(parsed_doc)
    doc = with_trees(parsed_doc, [with_tree(first, Tree((0, 1, 1), ("root", "acl", "p"))), second])
    assert arcs(doc) == [(0, "ROOT"), (0, "dep"), (0, "acl"), (0, "p"), (4, "ROOT")]
    assert [child.i for child in doc[0].children] == [1, 2, 3]
    assert [sentence.text for sentence in doc.sents] == ["Birds\nsing.", "Hush"]
    assert [(entity.text, entity.label_) for entity in doc.ents] == [("Birds", "ANIMAL")]
    assert arcs(parsed_doc) == before


def test_a_treebank_with_crossing_arcs_survives_the_trip(nlp, demo):
    from spacy.tokens import Doc

    gold = read_treebank(demo / "test.conllu")
    words = [form for record in gold for form in record.sentence.forms]
    starts = [at == 0 for record in gold for at in range(len(record))]
    doc = with_trees(Doc(nlp.vocab, words, sent_starts=starts), map(to_tokenlist, gold))
    assert [to_record(own, 1).example for own in to_tokenlists(doc)] == [r.example for r in gold]


@pytest.mark.parametrize("text", ["", " \n ", "  Birds  sing.\n\nHush now.\n", "One"])
def test_whitespace_anywhere_keeps_the_text_and_the_sentences(nlp, text):
    given = nlp(text)
    tokenlists = to_tokenlists(given)
    assert "".join(token["form"] for own in tokenlists for token in own) == "".join(text.split())
    chains = [with_tree(own, Tree(tuple(range(len(own))), ("x",) * len(own))) for own in tokenlists]
    doc = with_trees(given, chains)
    assert [sentence.text for sentence in doc.sents] == [sentence.text for sentence in given.sents]
    assert all(token.has_dep() for token in doc)


def test_a_doc_without_boundaries_is_one_sentence_and_may_get_a_partial_tree(nlp):
    given = nlp.make_doc("Birds sing. Hush")
    (only,) = to_tokenlists(given)
    tree = Tree((2, 0, 2, NO_HEAD), ("nsubj", "root", "punct", "_"))
    doc = with_trees(given, [with_tree(only, tree)])
    assert arcs(doc) == [(1, "nsubj"), (1, "ROOT"), (1, "punct"), (3, "")]


def test_other_sentences_and_cycles_are_refused(nlp):
    doc = nlp("Birds sing")
    loop = with_tree(to_tokenlists(doc)[0], Tree((2, 1), ("a", "b")))
    for tokenlists, message in (
        ([], "has 1 sentences, not 0"),
        (to_tokenlists(nlp("Birds")), "has 2 words, not 1"),
        (to_tokenlists(nlp("Birds fly")), "has 'sing', not 'fly'"),
        ([loop], "cycle"),
    ):
        with pytest.raises(ArcweaveError, match=message):
            with_trees(doc, tokenlists)
