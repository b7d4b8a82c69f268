"""Excerpts that are read apart give what reading the whole file gives."""

import random
from itertools import chain

import pytest

from toolkit.inputs import excerpts
from treebank import ArcweaveError
from treebank.batching import batches
from treebank.reading import parse_records


def untidy_file(chance):
    width = chance.choice([10, 10, 8, 6])
    lines = [""] * chance.randint(0, 2)
    for number in range(chance.randint(0, 12)):
        if chance.random() < 0.15:
            width = chance.choice([2, 3])
            lines.append("# global.columns = " + " ".join(["ID", "FORM", "UPOS"][:width]))
        lines += [f"# sent_id = {number}"] * chance.randint(0, 1)
        words = chance.randint(1, 6)
        ids = ["1-2"] * (words > 4) + list(range(1, words + 1)) + [f"{words}.1"] * (words == 3)
        lines += [chance.choice(["", " "]) + f"{at}\tw" + "\t_" * (width - 2) for at in ids]
        lines += chance.choices(["", "", " ", "\t\t"], k=chance.randint(1, 3))
    if lines and chance.random() < 0.2:
        lines[chance.randrange(len(lines))] = chance.choice(["# text = stray", "7\tx"])
    return lines[: len(lines) - chance.randint(0, 1)]


def outcome(parts):
    try:
        return [records for records in map(list, parts) if records]
    except ArcweaveError as error:
        return str(error)


@pytest.mark.parametrize("words", [1, 4, 9])
def test_conllu_is_cut_into_the_same_batches_with_the_same_errors(words, monkeypatch):
    monkeypatch.setattr(excerpts, "BATCH_WORDS", words)
    chance = random.Random(words)
    for _ in range(400):
        lines, step = untidy_file(chance), chance.randint(1, 30)
        chunks = ["\n".join(lines[at : at + step]) for at in range(0, len(lines), step)]
        apart = (excerpt.records() for excerpt in excerpts.cut_conllu(chunks, "in"))
        whole = batches(parse_records(lines, "in"), words)
        if "# text = stray" in lines:
            # It may part two sentences, and an excerpt ends only at a blank line.
            apart, whole = [chain.from_iterable(apart)], [chain.from_iterable(whole)]
        assert outcome(apart) == outcome(whole)
