import pytest

from combiners.constraints.definitions import HARD, Barrier, Constraints, Unique
from combiners.constraints.files import from_tables, read_constraints, to_tables
from combiners.constraints.induction import learn_constraints
from tests.combiners.cases import constraint_sets, sentence_of
from treebank import ArcweaveError, Example, Tree
from treebank.labels import LabelGroup
from treebank.reading import read_treebank


def clause(*labels):
    """A verb and then its dependents."""
    tree = Tree((0, *[1] * len(labels)), ("root", *labels))
    return Example(sentence_of(["VERB", *["NOUN"] * len(labels)]), tree)


def strengths(examples):
    return {unique.group.name: unique.penalty for unique in learn_constraints(examples).unique}


@pytest.mark.parametrize(
    ("labels", "broken"),
    [
        (("nsubj", "csubj:pass"), True),
        (("nsubj", "nsubj:outer"), False),
        (("obj", "dobj"), True),
        (("subj", "subj@pass"), True),
        (("subj", "subj@expl"), False),
        (("comp:obj", "comp:obj@lvc"), True),
        (("comp:obj", "comp:obl"), False),
        (("obj", "iobj", "nsubj"), False),
    ],
)
def test_the_default_groups(labels, broken):
    assert bool(Constraints().violations(*clause(*labels))) == broken


def test_uniqueness_is_hard_soft_or_off_by_the_treebank():
    plain, doubled = clause("nsubj", "obj"), clause("nsubj", "obj", "obj")
    assert strengths([plain] * 99 + [doubled]) == {"subject": HARD, "object": HARD}
    assert strengths([plain] * 95 + [doubled] * 5) == {"subject": HARD, "object": 0.2}
    assert strengths([plain] * 70 + [doubled] * 30) == {"subject": HARD}


def test_a_frequent_label_that_is_never_doubled_is_a_group():
    assert strengths([clause("Sb", "Adv", "Adv")] * 300 + [clause("Pnom")]) == {"Sb": HARD}


def test_single_root_is_lifted_where_trees_have_several():
    forest = Example(sentence_of("XX"), Tree((0, 0), ("root", "root")))
    assert learn_constraints([clause("obj")] * 200 + [forest]).single_root
    assert not learn_constraints([clause("obj")] * 8 + [forest]).single_root


@pytest.mark.parametrize(("copies", "penalty"), [(5, None), (50, 0.05), (600, HARD)])
def test_a_barrier_is_as_strong_as_its_evidence(copies, penalty):
    tree = Tree((3, 3, 4, 0), ("det", "amod", "nsubj", "root"))
    learned = learn_constraints(
        [Example(sentence_of(["DET", "ADJ", "NOUN", "VERB"]), tree)] * copies
    )
    tags, functions = learned.blockers("DET", "NOUN", True)
    assert (tags.get("VERB"), functions.get("nsubj")) == (penalty, penalty)
    assert "ADJ" not in tags
    assert "amod" not in functions


@pytest.mark.parametrize("treebank", ["fr_sequoia", "es_ancora", "ar_padt", "hi_pud"])
def test_hard_barriers_forbid_next_to_no_gold_arcs(shared, treebank):
    train, dev = (
        [record.example for record in read_treebank(shared / "treebanks" / treebank / name)]
        for name in ("train.conllu", "dev.conllu")
    )
    barriers = learn_constraints(train).only(["barrier"])
    assert any(barrier.penalty == HARD for barrier in barriers.barriers)
    forbidden = sum(
        len({breach.words[0] for breach in barriers.violations(*example) if breach.penalty == HARD})
        for example in dev
    )
    assert forbidden <= 0.001 * sum(len(sentence) for sentence, _ in dev)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_overrides_what_was_learned(tmp_path, encoding):
    text = """
        projective = "soft"
        learned_barriers = 0.05
        [unique]
        karta = ["k1"]
        karma = { labels = ["k2*"], exempt = ["k2p"], strength = 0.5 }
        [[barrier]]
        dependent = "DET"
        tags = ["VERB"]
    """
    (tmp_path / "c.toml").write_text(text, encoding, newline="\r\n")
    learned = Constraints(barriers=(Barrier("A", "B", tags=("C",)),))
    assert read_constraints(tmp_path / "c.toml", learned) == Constraints(
        (
            Unique(LabelGroup("karta", ("k1",))),
            Unique(LabelGroup("karma", ("k2*",), ("k2p",)), 0.5),
        ),
        (Barrier("A", "B", tags=("C",), penalty=0.05), Barrier("DET", "*", tags=("VERB",))),
        projective=0.2,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("uniqe = 1", "unknown key 'uniqe'"),
        ("format = 2", "format 2 is newer"),
        ("projective = -1", "projective is"),
        ("projective = nan", "projective is"),
        ("single_root = 'yes'", "true or false"),
        ("[unique]\ns = 3", "unique.s must be a table"),
        ("[unique]\ns = []", "has no labels"),
        ("[unique]\ns = [1]", "list of names"),
        ("[barrier]\ntags = ['X']", "two brackets"),
        ("[[barrier]]\nhead = 'X'", "barrier 1 names no tags"),
        ("[[barrier]]\ntags = 'X'\nside = 'up'", "side is"),
        ("\n\n[unique", "line 3"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, cause):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(ArcweaveError, match=f"c.toml.*{cause}"):
        read_constraints(tmp_path / "c.toml", Constraints())


def test_tables_round_trip():
    for constraints in constraint_sets().values():
        assert from_tables(to_tables(constraints), Constraints()) == constraints
