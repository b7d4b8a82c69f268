import conllu
import pytest

from tests.treebank.samples import SAMPLE, parsed
from toolkit.interop.stanza import to_tokenlists, with_trees
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tree
from treebank import NO_HEAD, ArcweaveError, Tree


@pytest.fixture(scope="module")
def read():
    reader = pytest.importorskip("stanza.utils.conll").CoNLL
    return lambda text: reader.conll2doc(input_str=text, ignore_gapping=False)


def test_a_document_gives_what_conllu_reads_from_the_same_text(read, demo):
    text = (demo / "test.conllu").read_text("utf-8")
    assert to_tokenlists(read(text)) == conllu.parse(text)
    found = [to_record(tokenlist, 1).example for tokenlist in to_tokenlists(read(SAMPLE))]
    assert found == [record.example for record in parsed(SAMPLE)]


def test_new_trees_go_into_a_copy_without_the_old_enhanced_graph(read):
    given = read(SAMPLE)
    before = f"{given:C}"
    first, second = to_tokenlists(given)
    chain, partial = Tree(tuple(range(7)), ("dep",) * 7), Tree((0, NO_HEAD, 1), ("root", "_", "x"))
    new = [with_tree(first, chain, confidence=[0.5] * 7), with_tree(second, partial)]
    document = with_trees(given, new)
    one, two = document.sentences
    assert [(head.id, word.id) for head, _, word in one.dependencies] == list(
        zip(range(7), range(1, 8), strict=True)
    )
    assert [(word.head, word.deprel) for word in two.words] == [(0, "root"), (None, None), (1, "x")]
    assert [word.text for word in one.tokens[1].words] == ["ca", "n't"]
    assert one.words[3].misc == "Gloss=hand over|Confidence=0.500"
    assert one.empty_words == [] and all(word.deps is None for word in one.words)
    assert one.doc is document
    assert f"{given:C}" == before


def test_bare_words_gain_tags_and_trees(read, demo):
    from stanza import Document

    gold = parsed((demo / "dev.conllu").read_text("utf-8"))
    bare = Document([[{"text": form} for form in record.sentence.forms] for record in gold])
    assert set(to_record(to_tokenlists(bare)[0], 1).tree.heads) == {NO_HEAD}
    document = with_trees(bare, map(to_tokenlist, gold))
    assert [r.example for r in parsed(f"{document:C}\n")] == [r.example for r in gold]
    with pytest.raises(ArcweaveError, match="the document"):
        with_trees(bare, map(to_tokenlist, reversed(gold)))


def test_spacing_goes_both_ways(read):
    miscs = {
        "1": "SpacesAfter=\\s\\s|SpacesBefore=\\t",
        "2-3": "SpacesAfter=\\u00A0",
        "2": "_",
        "3": "_",
        "4": "SpaceAfter=No",
        "5": "Gloss=stop|SpacesAfter=\\n\\n",
    }
    text = "".join(f"{id}\tw" + "\t_" * 7 + f"\t{misc}\n" for id, misc in miscs.items())
    given = read(text)
    (tokenlist,) = to_tokenlists(given)
    assert [row[-1] for row in to_record(tokenlist, 1).rows] == list(miscs.values())
    chain = with_tree(tokenlist, Tree(tuple(range(5)), ("dep",) * 5), confidence=[1] * 5)
    tokens = with_trees(given, [chain]).sentences[0].tokens
    assert [token.spaces_after for token in tokens] == ["  ", "\xa0", "", "\n\n"]
