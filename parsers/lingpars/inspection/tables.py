"""The model's tables in words, for a person to read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from parsers.lingpars.contexts.inventory import Inventory
from parsers.lingpars.contexts.tables import UNIT, Table
from parsers.lingpars.lexicon.numbering import RARE, Ints
from parsers.lingpars.lexicon.tag_statistics import UNLIMITED
from parsers.lingpars.matrix.barriers import EVIDENCE
from parsers.lingpars.matrix.initial import DISTANCES
from parsers.lingpars.model import Model
from treebank.barriers import BarrierTable

Row = Sequence[str | int | float]


class Listing(NamedTuple):
    """A titled table whose rows are made only when asked for."""

    title: str
    columns: Sequence[str]
    rows: Callable[[], Iterable[Row]]


def listings(model: Model) -> dict[str, Listing]:
    """Every table of a model by name, in the order in which the parser uses them."""
    inventory, barriers = model.analyser.inventory, model.analyser.barriers
    names = inventory.lexicon.names
    blocking = "dependent", "head", "direction", "arcs", "barriers"
    found = {
        "tag-functions": Listing(
            "Functions of each tag", ("tag", "function", "seen"), partial(_functions, model)
        ),
        "matrix": Listing(
            "The first attachment rates",
            ("function", "head", "distance", "nearer", "arcs", "chances", "rate"),
            partial(_matrix, model),
        ),
        "habits": Listing("Learned classes", ("habit", "of"), partial(_statistics, inventory)),
    }
    for of, table, items in (
        ("tag", barriers.tags, names["coarse"][RARE + 1 :]),
        ("function", barriers.functions, names["function"][1:]),
    ):
        ngrams, blockers = partial(_ngrams, inventory, of), partial(_barriers, table, items)
        found[f"{of}-ngrams"] = Listing(f"Endocentric {of} n-grams", ("ngram", "seen"), ngrams)
        found[f"{of}-barriers"] = Listing(f"The {of}s that block an arc", blocking, blockers)
    for name, learned in model.passes.items():
        for number, (template, counts) in enumerate(learned.tables.items(), 1):
            found[f"{name}.{number}"] = Listing(
                f"{template} (weight {learned.weights[template]:.2f})",
                (*template.split(), "seen", "missed", "spurious", "evidence"),
                partial(_counts, inventory, template, counts),
            )
    chain = "upper", "lower", "link", "argument", "on_upper", "on_lower"
    return found | {
        "raising": Listing("Arguments in verb chains", chain, partial(_raising, model)),
        "sequences": Listing(
            _sequences_title(model), ("sequence", "seen"), partial(_sequences, model)
        ),
    }


def counts_of(table: Table, row: int) -> Row:
    """A row's counts: seen, missed and spurious."""
    return int(table.seen[row]), int(table.missed[row]) / UNIT, int(table.spurious[row]) / UNIT


def _counts(inventory: Inventory, template: str, table: Table) -> Iterator[Row]:
    for row in np.argsort(-abs(table.missed - table.spurious), kind="stable").tolist():
        context = inventory.spell(template, int(table.keys[row]))
        yield *context, *counts_of(table, row), float(table.evidence[row])


def _cells(counts: Ints) -> Iterator[list[int]]:
    """The indices of the counts above 0, commonest first."""
    cells = np.argwhere(counts)
    yield from cells[np.argsort(-counts[tuple(cells.T)], kind="stable")].tolist()


def _functions(model: Model) -> Iterator[Row]:
    names, counts = model.analyser.inventory.lexicon.names, model.analyser.matrix.functions
    for tag, function in _cells(counts):
        yield names["tag"][tag], names["function"][function], int(counts[tag, function])


def _matrix(model: Model) -> Iterator[Row]:
    names, matrix = model.analyser.inventory.lexicon.names, model.analyser.matrix
    for function, head, distance, nearer in _cells(matrix.arcs):
        cell = function, head, distance, nearer
        counts = int(matrix.arcs[cell]), int(matrix.chances[cell]), float(matrix.rates[cell])
        context = names["function"][function], names["coarse"][head], DISTANCES[distance]
        yield *context, ("0", "1", "2+")[nearer], *counts


def _statistics(inventory: Inventory) -> Iterator[Row]:
    names, statistics = inventory.lexicon.names, inventory.statistics
    for word in inventory.lexicon.structure_words:
        yield "structure word", word
    for kind, field, flags in (
        ("marker", "function", statistics.markers),
        ("verb", "coarse", statistics.verbs),
        ("may cross", "tag", statistics.exempt),
    ):
        for number in np.flatnonzero(flags).tolist():
            yield kind, names[field][number]
    for slot in np.unique(statistics.slots[statistics.slots > 0]):
        members = np.flatnonzero(statistics.slots == slot).tolist()
        yield "unique", " ".join(names["function"][member] for member in members)
    for tag in np.flatnonzero(statistics.capacities < UNLIMITED).tolist():
        yield f"full at {statistics.capacities[tag]}", names["tag"][tag]


def _ngrams(inventory: Inventory, of: str) -> Iterator[Row]:
    ngrams = inventory.tag_ngrams if of == "tag" else inventory.function_ngrams
    for row, count in enumerate(ngrams.counts.tolist()):
        yield " ".join(inventory.spell_ngram(of, row)), count


def _barriers(table: BarrierTable, items: Sequence[str]) -> Iterator[Row]:
    for pair, arcs in sorted(table.arcs.items(), key=lambda entry: (-entry[1], entry[0])):
        if blockers := [item for item in items if table.blocks(pair, item, EVIDENCE)]:
            direction = "right" if pair.rightward else "left"
            yield pair.dependent, pair.head, direction, arcs, " ".join(blockers)


def _raising(model: Model) -> Iterator[Row]:
    names = model.analyser.inventory.lexicon.names
    tags, functions = names["coarse"], names["function"]
    for upper, lower, link, argument, *counts in model.raising.rules.tolist():
        yield tags[upper], tags[lower], functions[link], functions[argument], *counts


def _sequences_title(model: Model) -> str:
    weight = model.sequences.weight.item()
    unused = "" if weight else ": unused, since they mended no more held-out arcs than they spoiled"
    return f"Dependent sequences, weight {weight:g}{unused}"


def _sequences(model: Model) -> Iterator[Row]:
    names = model.analyser.inventory.lexicon.names
    for sequence, count in model.sequences.table.items():
        words = (names["function"][s] if s > 0 else f"[{names['coarse'][-s]}]" for s in sequence)
        yield " ".join(words), count
