"""The MST combiner: a spanning tree, label repair for uniqueness, and masking for the rest."""

import numpy as np

from combiners.decoding.problem import Choice, Floats, Problem
from combiners.decoding.repair import repair_labels
from combiners.settings import Repair


def masked_tree(problem: Problem, repair: Repair) -> Choice:
    """A good tree that meets the hard constraints, unless fixed arcs stand in the way.

    Of the soft constraints only tag barriers count, being part of the arcs' scores.
    """
    scores = problem.scores
    choice = problem.best(scores)
    if choice is None:
        scores = problem.softened().scores
        choice = problem.best(scores)
        assert choice is not None, "the fallback arcs hold a tree"
    while np.isinf(problem.clashes(choice, choice)).any():
        choice = _relabelled(problem, scores, choice, repair)
        masked = _to_mask(problem, scores, choice)
        scores[masked] = -np.inf
        following = problem.best(scores) if masked else None
        if following is None:
            break
        choice = following
    return choice


def _relabelled(problem: Problem, scores: Floats, choice: Choice, repair: Repair) -> Choice:
    heads = problem.heads[choice]
    same_head = problem.heads == heads[problem.dependents - 1]
    chances = scores
    if repair == "label-probability":
        of_head = np.bincount(problem.dependents, problem.probabilities * same_head)
        chances = problem.probabilities / np.where(of_head > 0, of_head, 1)[problem.dependents]
    usable = np.flatnonzero(same_head & (scores > -np.inf))
    arcs: list[list[int]] = [[] for _ in choice]
    for arc in usable[np.argsort(-scores[usable], kind="stable")].tolist():
        arcs[problem.dependents[arc] - 1].append(arc)
    ranked = [[(int(problem.labels[arc]), float(chances[arc])) for arc in own] for own in arcs]
    hard = np.isinf(problem.costs.together)
    ranks = repair_labels(heads.tolist(), ranked, lambda one, other: hard[one, other], repair)
    return np.array([own[rank] for own, rank in zip(arcs, ranks, strict=True)], np.int32)


def _to_mask(problem: Problem, scores: Floats, choice: Choice) -> list[int]:
    """The weaker arc of each forbidden pair."""
    heads = problem.heads[choice]
    # Arcs to neighbours and to the root stay, because they always make a lawful tree.
    long = (heads > 0) & (np.abs(heads - problem.dependents[choice]) > 1)
    alternatives = np.bincount(problem.dependents - 1, scores > -np.inf) > 1
    masked: set[int] = set()
    for pair in np.argwhere(np.triu(np.isinf(problem.clashes(choice, choice)))).tolist():
        arcs = [int(choice[word]) for word in pair if long[word] and alternatives[word]]
        if arcs and masked.isdisjoint(arcs):
            masked.add(min(arcs, key=scores.__getitem__))
    return sorted(masked)
