"""Which patterns of a member in another annotation scheme answer to which gold relations."""

from collections import Counter
from collections.abc import Mapping, Sequence

from eval.comparison import Gold, percent
from eval.conventions import PatternCounts
from toolkit.rendering.tables import Column, Row, Table, count_column, text_column
from toolkit.studies.study import Study
from treebank import Tree
from treebank.schemes import Pattern

_ROWS_A_MEMBER = 30


def scoring_note(study: Study) -> str:
    """What to add to a note on the members' scores, if some were converted."""
    if not study.converted:
        return ""
    return (
        f" For {', '.join(study.converted)}, in another scheme, a regular difference from gold "
        "counts as right, and one that cannot be judged as an abstention."
    )


def pattern_table(gold: Gold, foreign: Mapping[str, Sequence[Tree]]) -> Table:
    """Each member's commonest departures from gold."""
    totals = Counter(gold.label(deprel) for tree in gold.trees for deprel in tree.deprels)
    rows: list[Row] = []
    for name, trees in foreign.items():
        counts = PatternCounts.of(gold, trees, range(len(trees)))
        rows += [
            {"member": name, "pattern": str(found), "gold": label, "words": words}
            | {"precision": percent(words, counts.pairs[found])}
            | {"recall": percent(words, totals[label])}
            for (found, label), words in counts.labelled.most_common()
            if found != Pattern("same arc", label) and found.relation not in ("none", "unattached")
        ][:_ROWS_A_MEMBER]
    columns = (
        *(*map(text_column, ("member", "pattern")), text_column("gold", "gold relation")),
        count_column("words"),
        *(Column("precision", "% of pattern"), Column("recall", "% of relation")),
    )
    note = (
        "A pattern says what a word's gold head is to it in the member's tree. In brackets are the "
        "word's label there, and that of the word in between, or of a head that is its child or "
        "sibling. Arcs that are the same as gold's are left out."
    )
    return Table("patterns", "Foreign patterns and gold relations", columns, rows, note)
