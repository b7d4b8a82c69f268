"""One sentence explained: who proposed what, and which constraint changed what."""

from collections.abc import Sequence
from dataclasses import replace

from combiners.constraints.definitions import HARD, Violation
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import Batch, WarningLog
from toolkit.rendering.tables import Column, Results, Row, Table, count_column, text_column
from treebank import Arc, Tree
from treebank.schemes import pattern
from treebank.sentence import BLANK


def explain(
    ensemble: Ensemble, combiner_settings: CombinerSettings, batch: Batch, at: int, shown: int
) -> Results:
    """Explain sentence `at` of a batch, with up to `shown` candidates a word."""
    parse = ensemble.parse(batch, combiner_settings)
    WarningLog().add(parse.batch.warnings)
    record, decision, combination = parse.batch.records[at], parse.best[at], ensemble.combination
    # The whole batch is pooled, since members without weights are judged on all of it.
    sentences, proposals = parse.batch.sentences, parse.proposals
    constraints = combination.enforced_on(proposals, combiner_settings)
    free = decision
    if constraints != constraints.only(()):
        unconstrained = replace(combiner_settings, constraints=())
        free = combination.decode(sentences, proposals, unconstrained)[at]
    pooled = combination.candidates(sentences, proposals, combiner_settings, parse.best)[at]
    roles = combination.roles(proposals)
    foreign = {name: proposals[name][at].tree() for name in (*roles.evidence, *roles.left_out)}
    offers = {n: arcs[at].to_lists() for n, arcs in parse.members.items() if n not in foreign}

    rows: list[Row] = []
    for word, (form, arcs) in enumerate(zip(record.sentence.forms, pooled.to_lists(), strict=True)):
        firsts = {own[word][0][:2] for own in offers.values() if own[word]}
        for rank, arc in enumerate(arcs):
            if rank < shown or arc[:2] in firsts:
                said = {name: _offer(own[word], arc) for name, own in offers.items()}
                said |= {name: str(pattern(t, word + 1, arc.head)) for name, t in foreign.items()}
                rows.append(
                    {"word": word + 1, "form": form, "head": arc.head, "deprel": arc.deprel}
                    | {"chosen": "" if rank else "yes", "probability": arc.probability}
                    | {f"member:{name}": text for name, text in said.items()}
                )
    columns = [count_column("word"), text_column("form"), count_column("head")]
    columns += [text_column("deprel"), text_column("chosen"), Column("probability", "combined")]
    columns += [text_column(f"member:{name}", name) for name in (*offers, *foreign)]
    note = "* is a member's own choice; a rule's name follows its probability."
    if foreign:
        note += (
            f" For {', '.join(foreign)}, in another scheme: what the candidate's head is to the "
            "word in that tree, with the labels on the way."
        )
    candidates = Table("candidates", f"Candidates in {record.name}", columns, rows, note)
    breaches = constraints.violations(record.sentence, free.tree)
    changes = _changes(record.sentence.forms, free.tree, decision.tree, breaches)
    return Results({"sentence": record.name, "route": decision.route}, [candidates, changes])


def _offer(own: Sequence[Arc], arc: Arc) -> str:
    for rank, offered in enumerate(own):
        if offered[:2] == arc[:2]:
            return f"{offered.probability:.2f}{'' if rank else '*'} {offered.rule}".strip()
    if own and own[0][:2] == (arc.head, BLANK):
        return "head only"
    return ""


def _changes(forms: Sequence[str], free: Tree, final: Tree, breaches: Sequence[Violation]) -> Table:
    rows = []
    for word, form in enumerate(forms, 1):
        before, after = (f"{t.heads[word - 1]} {t.deprels[word - 1]}" for t in (free, final))
        if before != after:
            causes = [
                f"{b.kind}{'' if b.penalty == HARD else ' (soft)'}: {b.description}"
                for b in breaches
                if word in b.words
            ]
            cause = "; ".join(causes) or "follows from the other changes"
            rows.append(
                {"word": word, "form": form, "without": before, "chosen": after, "cause": cause}
            )
    columns = [count_column("word"), *map(text_column, ("form", "without", "chosen", "cause"))]
    note = "" if rows else "No constraint changed this tree."
    return Table("changes", "Changes made by constraints", columns, rows, note)
