"""Random sentences with random proposals, and brute force over their trees."""

from itertools import product

import numpy as np

from combiners.constraints.definitions import HARD, Barrier, Constraints, Unique, doubtful_tags
from combiners.decoding.lattice import build_lattice
from combiners.pool import pool_arcs
from treebank import Arc, Example, KBestArcs, Sentence, Tree
from treebank.arcs import arcs_of_trees
from treebank.labels import UD_GROUPS

TAGS = ["NOUN", "VERB", "DET"]
LABELS = ["nsubj", "csubj", "obj", "obl"]


def sentence_of(tags):
    blanks = ("_",) * len(tags)
    return Sentence(tuple(f"w{at}" for at in range(len(tags))), blanks, tuple(tags), blanks, blanks)


def arcs_of(*words):
    return [KBestArcs.from_lists([[Arc(*arc) for arc in word] for word in words])]


def noisy_members(accuracies, sentences=60, seed=0):
    """Gold trees of six words, and members that get each arc right with the given chance."""
    random = np.random.default_rng(seed)

    def guess():
        heads = [0, *(int(random.integers(1, word)) for word in range(2, 7))]
        return np.array(heads), np.array(["root", *random.choice(["obj", "obl", "nmod"], 5)])

    def tree_of(heads, labels):
        return Tree(tuple(heads.tolist()), tuple(labels.tolist()))

    gold, trees = [], {name: [] for name in accuracies}
    for _ in range(sentences):
        truth = guess()
        gold.append(Example(sentence_of(random.choice(TAGS, 6).tolist()), tree_of(*truth)))
        for name, accuracy in accuracies.items():
            right = random.random(6) < accuracy
            trees[name].append(tree_of(*map(np.where, [right] * 2, truth, guess())))
    return gold, {name: arcs_of_trees(own) for name, own in trees.items()}


def constraint_sets():
    def barriers(penalty):
        return (
            Barrier("NOUN", "*", "both", tags=("VERB",), penalty=penalty),
            Barrier("*", "VERB", "right", functions=("obj", "nsubj"), penalty=penalty),
        )

    soft = tuple(Unique(group, 0.15) for group in UD_GROUPS)
    return {
        "none": Constraints(()),
        "several roots": Constraints(single_root=False),
        "unique": Constraints(),
        "barrier": Constraints((), barriers(HARD)),
        "projective": Constraints((), projective=HARD),
        "all": Constraints(barriers=barriers(HARD), projective=HARD),
        "soft": Constraints(soft, barriers(0.1), projective=0.07),
        "mixed": Constraints(barriers=barriers(0.1), projective=0.07),
    }


def random_case(seed, words):
    random = np.random.default_rng(seed)
    favourite = int(random.integers(1, words + 1))
    rows = []
    for word in range(1, words + 1):
        heads = [head for head in [*range(words + 1), *[favourite] * words] if head != word]
        arcs = {(int(random.choice(heads)), str(random.choice(LABELS))) for _ in range(2)}
        arcs = sorted({(head, label if head else "root") for head, label in arcs})
        chances = random.dirichlet(np.ones(len(arcs) + 1))
        rows.append([(*arc, chance) for arc, chance in zip(arcs, chances, strict=False)])
    return sentence_of([str(tag) for tag in random.choice(TAGS, words)]), {"a": arcs_of(*rows)}


def lattice_of(sentence, proposals, constraints, fixed=None):
    pool = pool_arcs([sentence], proposals)
    probability = pool.probability.mean(axis=0, dtype=float)
    return build_lattice(pool, probability, constraints, fixed, doubtful=doubtful_tags(sentence))


def value_of(lattice, sentence, constraints, choice):
    """A choice's value by the plain check of constraints, or None if it is no lawful tree."""
    tree = lattice.tree(0, np.array(choice))
    if tree.fault() or not tree.complete:
        return None
    penalty = sum(breach.penalty for breach in constraints.violations(sentence, tree))
    return None if penalty == HARD else lattice.problems[0].gains[list(choice)].sum() - penalty


def best_values(lattice, sentence, constraints, wanted):
    """Try every choice, from the highest gain down, until no other can be among the best."""
    problem = lattice.problems[0]
    arcs = [np.flatnonzero(problem.dependents == word + 1) for word in range(problem.words)]
    choices = np.array(list(product(*(own.tolist() for own in arcs))))
    gains = problem.gains[choices].sum(axis=1)
    values = []
    for at in np.argsort(-gains):
        if len(values) == wanted and gains[at] < values[-1]:
            break
        if (value := value_of(lattice, sentence, constraints, choices[at])) is not None:
            values = sorted([*values, value], reverse=True)[:wanted]
    return values
