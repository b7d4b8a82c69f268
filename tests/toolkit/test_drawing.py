import re
from itertools import combinations, pairwise, product
from xml.etree import ElementTree

import pytest

from toolkit.cli.command import main
from toolkit.drawing import svg, terminal
from treebank import NO_HEAD, ArcweaveError, Sentence, Tree
from treebank.reading import read_treebank

SVG = "{http://www.w3.org/2000/svg}"
ODD = ("<script>&amp;", "\x1b[2J\x07", "\u202eevil", "猫猫", "\ufffe\x85")
SHOWN = ["<script>&amp;", r"\x1b[2J\x07", r"\u202eevil", "猫猫", r"\ufffe\x85"]


def sentence(forms):
    return Sentence(tuple(forms), *[("_",) * len(forms)] * 4)


def forests():
    """Every tree of four words: crossing, partial and with several roots."""
    trees = (Tree(heads, ("dep",) * 4) for heads in product(range(NO_HEAD, 5), repeat=4))
    return [tree for tree in trees if not tree.fault()]


def heads_in_text(picture):
    """Follow each arrow left to the joint of an upright line, and that line to its head."""
    rows = [re.match(r"\D*", line)[0] for line in picture.splitlines()]
    heads = []
    for at, row in enumerate(rows):
        if "►" not in row:
            heads.append(NO_HEAD)
        elif not (joint := re.search("[╭├╰][─│]*►", row)):
            heads.append(0)
        else:
            upright = "".join(other[joint.start()] for other in rows)
            line = next(m for m in re.finditer("╭[│├]*╰", upright) if m.start() <= at < m.end())
            (head,) = (
                word
                for word in range(*line.span())
                if upright[word] != "│" and "►" not in rows[word][joint.start() :]
            )
            heads.append(head + 1)
    return tuple(heads)


def texts(picture, part):
    found = ElementTree.fromstring(picture).iter(f"{SVG}text")
    return [text for text in found if text.get("class") == f"arcweave-{part}"]


def heads_in_svg(picture):
    centres = [float(text.get("x")) for text in texts(picture, "form")]

    def word_at(x):
        return min(range(len(centres)), key=lambda word: abs(centres[word] - float(x)))

    heads = [NO_HEAD] * len(centres)
    for line, start, tip in re.findall(r'd="(M(\S+) [^"]*)".*?d="M(\S+) ', picture):
        heads[word_at(tip)] = word_at(start) + 1 if "H" in line else 0
    return tuple(heads)


def test_every_small_tree_can_be_read_back_from_both_pictures():
    for tree in forests():
        assert heads_in_text(terminal(sentence("abcd"), tree)) == tree.heads
        assert heads_in_svg(svg(sentence("abcd"), tree)) == tree.heads


def test_real_trees_can_be_read_back_and_no_label_covers_another(demo):
    for record in read_treebank(demo / "dev.conllu"):
        assert heads_in_text(terminal(record, record.tree)) == record.tree.heads
        picture = svg(record, record.tree)
        assert heads_in_svg(picture) == record.tree.heads
        assert len(texts(picture, "crossing")) == len(record.tree.crossing())
        _, *boxes = ElementTree.fromstring(picture).iter(f"{SVG}rect")
        places = sorted([float(box.get(name)) for name in ("y", "x", "width")] for box in boxes)
        assert len(places) == len(record)
        for (y, x, width), (other_y, other_x, _) in combinations(places, 2):
            assert y != other_y or x + width <= other_x


def test_words_stay_text():
    tree = Tree((0, 1, 1, 1, 1), ODD)
    picture = svg(sentence(ODD), tree)
    for part in ("form", "arc"):
        assert [text.text for text in texts(picture, part)] == SHOWN
    lines = terminal(sentence(ODD), tree).splitlines()
    assert [line.split()[-2:] for line in lines] == [[word, word] for word in SHOWN]


def test_wide_letters_get_their_room():
    picture = terminal(sentence("ab"), Tree((2, 0), ("主語", "root")))
    assert picture == "  ╭─► 1  主語  a\n─►╰── 2  root  b\n"
    first, second = texts(svg(sentence(["猫" * 9] * 2), Tree((2, 0), ("a", "b"))), "form")
    assert float(second.get("x")) - float(first.get("x")) > 9 * float(first.get("font-size"))


def test_a_right_to_left_sentence_runs_from_the_right():
    tree = Tree((2, 0, 2), ("nsubj", "root", "obj"))
    picture = svg(sentence(["החתול", "שותה", "tea"]), tree)
    centres = [float(text.get("x")) for text in texts(picture, "form")]
    assert all(one > other for one, other in pairwise(centres))
    assert heads_in_svg(picture) == tree.heads


def test_a_deep_tree_needs_no_recursion():
    words, chain = sentence("w" * 1100), Tree(tuple(range(1100)), ("dep",) * 1100)
    assert terminal(words, chain).count("►") == len(texts(svg(words, chain), "arc")) == 1100


@pytest.mark.parametrize("draw", [terminal, svg])
def test_what_is_no_tree_is_refused(draw):
    for heads, message in (((2, 1), "cycle"), ((0, 3), "out of range"), ((0,), "1 words")):
        with pytest.raises(ArcweaveError, match=message):
            draw(sentence("ab"), Tree(heads, ("dep",) * len(heads)))


def test_the_command_draws_all_or_the_chosen_sentences(demo, tmp_path, capsys):
    path = str(demo / "test.conllu")
    records = read_treebank(path)
    assert main("draw", [path]) == 0
    assert capsys.readouterr().out.count(" root ") == len(records)
    assert main("draw", [path, "--sentence", "test-3", "--sentence", "1"]) == 0
    assert re.findall(r"# (\S+)", capsys.readouterr().out) == ["test-3", "test-1"]
    assert main("draw", [path, "--sentence", "2", "-o", str(tmp_path / "tree.svg")]) == 0
    assert (tmp_path / "tree.svg").read_text("utf-8") == svg(records[1], records[1].tree)
    assert main("draw", [path, "--svg"]) == 0
    assert len(texts(capsys.readouterr().out, "form")) == sum(map(len, records))
    assert main("draw", [path, "--sentence", "21"]) == 2
    assert "no sentence '21' among the input's 20" in capsys.readouterr().err
