"""Outside parsers' files, CoNLL-U or arc files, read in step with the text that they parse."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from pathlib import Path

from toolkit.inputs.slips import Slips, with_sound_heads
from toolkit.inputs.tables import parse_tables
from treebank import ArcweaveError, KBestArcs, Tree, UsageError
from treebank.arcfile import ArcLine, parse_arcs
from treebank.arcs import arcs_of_trees
from treebank.errors import error_at
from treebank.record import Record
from treebank.textfiles import read_lines, source_name

log = logging.getLogger("arcweave")

Output = Record
# A file, or from the Python API its sentences.
System = str | Path | list[Record]
# The share of a parser's arcs that may bear labels foreign to the others without a warning.
_FOREIGN_LABELS = 0.03


def system_names(paths: Sequence[System], taken: Iterable[str] = ()) -> list[str]:
    """Names for files: without folders and endings, numbered where that makes two alike.

    >>> system_names(["a/stanza.conllu.gz", "b/out.conllu", "c/out.conllu"])
    ['stanza', 'out', 'out-2']
    """
    names = list(taken)
    for path in paths:
        stem = Path(source_of(path).strip("<>").removesuffix(".gz")).stem.replace(",", "_")
        candidates = chain([stem], (f"{stem}-{n}" for n in range(2, len(names) + 3)))
        names.append(next(name for name in candidates if name not in names))
    return names[len(names) - len(paths) :]


def source_of(system: System) -> str:
    """How messages refer to a system's file."""
    return "<system>" if isinstance(system, list) else source_name(system)


def read_system(path: System, encoding: str | None = None) -> Iterator[Record]:
    """Stream a file of trees or of arcs. Slips cost their own place, and are logged at the end."""
    slips = Slips()
    for record in path if isinstance(path, list) else _parsed(path, encoding, slips):
        yield record if isinstance(record, ArcLine) else with_sound_heads(record, slips)
    for warning in slips.warnings(source_of(path)):
        log.warning("warning: %s", warning)


def _parsed(path: str | Path, encoding: str | None, slips: Slips) -> Iterator[Record]:
    lines, start = read_lines(path, encoding), []
    for line in lines:
        start.append(line)
        if line.strip():
            break
    if "".join(start).lstrip().startswith("{"):
        return parse_arcs(chain(start, lines), source_name(path))
    return parse_tables(chain(start, lines), source_name(path), slips)


def in_step(
    records: Iterable[Record] | None, paths: Sequence[System], encoding: str | None = None
) -> Iterator[tuple[Record, list[Output]]]:
    """Each sentence with every file's output for it. With no `records`, a file gives the text."""
    streams: list[Iterable[Output]] = [read_system(path, encoding) for path in paths]
    names = list(map(source_of, paths))
    if records is not None:
        streams, names = [records, *streams], ["the input", *names]
    for number, outputs in enumerate(zip_longest(*streams), 1):
        present = [at for at, output in enumerate(outputs) if output is not None]
        if len(present) < len(outputs):
            ended = next(at for at in range(len(outputs)) if at not in present)
            longer = outputs[present[0]]
            source = longer.source if isinstance(longer, Record) else names[present[0]]
            cause = f"sentence {number} has no match: {names[ended]} ends after {number - 1}"
            raise error_at(source, longer.line, cause)
        text = next((output for output in outputs if not isinstance(output, ArcLine)), None)
        if text is None:
            raise UsageError("arc files hold no tags; name the text that they parse as INPUT")
        own = len(outputs) - len(paths)
        for name, output in zip(names[own:], outputs[own:], strict=True):
            _check(output, name, text, number)
        yield text, list(outputs[own:])


def _check(output: Output, source: str, text: Record, number: int) -> None:
    forms = output.sentence.forms
    if forms != text.sentence.forms:
        pairs = enumerate(zip_longest(forms, text.sentence.forms), 1)
        word, pair = next((word, pair) for word, pair in pairs if pair[0] != pair[1])
        here, there = ("no word" if form is None else f"'{form}'" for form in pair)
        cause = (
            f"the tokens differ at word {word} of sentence {number}: {here} here, "
            f"{there} in the sentence at {text.source}:{text.line}"
        )
        if isinstance(output, Record):
            raise output.error(cause, min(word, len(forms)))
        raise error_at(source, output.line, cause)
    if isinstance(output, Record) and (head := max(output.tree.heads)) > len(forms):
        cause = f"HEAD {head} is out of range: the sentence has {len(forms)} words"
        raise output.error(cause, output.tree.heads.index(head) + 1)


def arcs_of(outputs: Sequence[Output]) -> list[KBestArcs]:
    """One file's outputs as arcs."""
    trees = [output.tree for output in outputs if not isinstance(output, ArcLine)]
    return arcs_of_trees(trees) or [o.arcs for o in outputs if isinstance(o, ArcLine)]


def label_clashes(trees: Mapping[str, Sequence[Tree]], known: Iterable[str] = ()) -> list[str]:
    """A warning for each parser that often uses labels which no other, nor the model, has."""
    counts = {
        name: Counter(deprel for tree in own for deprel in tree.deprels if deprel != "_")
        for name, own in trees.items()
    }
    warnings = []
    for name, own in counts.items():
        others = set(known).union(*(labels for other, labels in counts.items() if other != name))
        foreign = [deprel for deprel, _ in own.most_common() if deprel not in others]
        arcs = sum(own[deprel] for deprel in foreign)
        if others and arcs > max(2, _FOREIGN_LABELS * own.total()):
            warnings.append(
                f"the label sets clash: {arcs / own.total():.0%} of the arcs of {name} have labels "
                f"that the others lack ({', '.join(foreign[:5])}), and these split the vote"
            )
    return warnings


def check_proposal(name: str, proposal: Sequence[KBestArcs], records: Sequence[Record]) -> None:
    """Refuse what a plugged-in backend returned unless it fits the sentences."""
    if len(proposal) != len(records):
        raise ArcweaveError(f"{name} gave arcs for {len(proposal)} of {len(records)} sentences")
    for arcs, record in zip(proposal, records, strict=True):
        if not isinstance(arcs, KBestArcs) or len(arcs) != len(record):
            raise record.error(f"{name} must give a KBestArcs with a row for each word")
        if not ((arcs.heads >= -1) & (arcs.heads <= len(record))).all():
            raise record.error(f"{name} gave a head that is out of range")
        if not ((arcs.probabilities >= 0) & (arcs.probabilities <= 1.001)).all():
            raise record.error(f"{name} gave a probability that is not from 0 to 1")
