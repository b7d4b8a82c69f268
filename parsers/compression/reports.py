"""What a grammar's writer wants to see: a trace of one sentence, and each rule's record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from parsers.compression.engine import Engine
from treebank import NO_HEAD, Sentence
from treebank.labels import universal
from treebank.record import Record

_AROUND = 3


def trace(engine: Engine, sentence: Sentence) -> Iterator[tuple[str, str, str]]:
    """Each firing as the rule's name, what it did, and the sentence that it left."""
    words = ("ROOT", *sentence.forms)
    left = dict(enumerate(sentence.forms, 1))
    for number, dep, head in engine.firings([sentence]).tolist():
        rule = engine.rules[number]
        if rule.reduces:
            del left[dep]
        if rule.label is None:
            deed = f"{'reduces' if rule.reduces else 'changes'} {words[dep]}"
        else:
            deed = f"{rule.label}({words[head]}, {words[dep]})"
        yield rule.name, deed, " ".join(left.values())


@dataclass
class RuleRecord:
    """How a rule fared. Arcs are judged where gold has a head, and labels without subtypes."""

    name: str
    errors: list[str]
    firings: int = 0
    judged: int = 0
    right_heads: int = 0
    right_arcs: int = 0


def rule_records(engine: Engine, gold: Sequence[Record], examples: int) -> list[RuleRecord]:
    """Every rule's record on `gold`, in the grammar's order, with up to `examples` errors each."""
    records = [RuleRecord(rule.name, []) for rule in engine.rules]
    starts = np.cumsum([0, *(len(record) + 2 for record in gold)])
    log = engine.firings([record.sentence for record in gold])
    owners = np.searchsorted(starts, log[:, 1], "right") - 1
    log[:, 1:] -= starts[owners, None]
    for owner, (number, dep, head) in zip(owners.tolist(), log.tolist(), strict=True):
        record, label, tree = records[number], engine.rules[number].label, gold[owner].tree
        record.firings += 1
        if label is None or tree.heads[dep - 1] == NO_HEAD:
            continue
        right_head = head == tree.heads[dep - 1]
        right_arc = right_head and universal(label) == universal(tree.deprels[dep - 1])
        record.judged += 1
        record.right_heads += right_head
        record.right_arcs += right_arc
        if not right_arc and len(record.errors) < examples:
            record.errors.append(_error(gold[owner], dep, head, label))
    return records


def _error(gold: Record, dep: int, head: int, label: str) -> str:
    words = ("ROOT", *gold.sentence.forms)
    wanted, wanted_label = gold.tree.heads[dep - 1], gold.tree.deprels[dep - 1]
    involved = [word for word in (dep, head, wanted) if word]
    span = range(max(min(involved) - _AROUND, 1), min(max(involved) + _AROUND + 1, len(words)))
    text = " ".join(f"[{words[word]}]" if word == dep else words[word] for word in span)
    return f"{gold.name}: {label} of {words[head]}, not {wanted_label} of {words[wanted]}: {text}"


def trace_lines(engine: Engine, sentence: Sentence) -> Iterator[str]:
    """The trace in columns, under the whole sentence."""
    steps = [("", "", " ".join(sentence.forms)), *trace(engine, sentence)]
    names, deeds = (max(len(step[column]) for step in steps) for column in (0, 1))
    return (f"{name:{names}}  {deed:{deeds}}  {left}" for name, deed, left in steps)


def record_lines(records: Sequence[RuleRecord]) -> Iterator[str]:
    """A table of the rules that fired, each with its errors, and a list of those that did not."""
    width = max(len(name) for name in ("rule", *(record.name for record in records)))
    yield f"{'rule':{width}}  firings  precision  labelled"
    for record in records:
        if record.firings:
            line = f"{record.name:{width}}{record.firings:9}"
            if record.judged:
                line += f"{100 * record.right_heads / record.judged:11.1f}"
                line += f"{100 * record.right_arcs / record.judged:10.1f}"
            yield line
            yield from (f"    {error}" for error in record.errors)
    if idle := [record.name for record in records if not record.firings]:
        yield f"\nnever fired: {', '.join(idle)}"
