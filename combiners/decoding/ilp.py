"""The integer linear program: heads and labels chosen jointly, solved by HiGHS through PuLP."""

import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pulp
from highspy import HighsModelStatus

from combiners.decoding.problem import Choice, Problem
from treebank import ArcweaveError

_TOLERANCE = 1e-9
_ANSWERS = (
    HighsModelStatus.kOptimal,
    HighsModelStatus.kInfeasible,
    HighsModelStatus.kUnboundedOrInfeasible,
)


class _Solver(pulp.HiGHS):  # type: ignore[misc]
    """HiGHS, with time-outs and errors raised: PuLP gives both the same status."""

    def callSolver(self, lp: pulp.LpProblem) -> None:
        # HiGHS holds each calling thread to the number of threads that it first asked for. From a
        # new one, neither the caller's earlier use of HiGHS nor a later one is refused.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(lp.solverModel.run).result()
        status = lp.solverModel.getModelStatus()
        if status == HighsModelStatus.kTimeLimit:
            raise TimeoutError
        if status not in _ANSWERS:
            raise ArcweaveError(
                f"HiGHS failed with the status '{lp.solverModel.modelStatusToString(status)}'; "
                "the MST combiner needs no solver"
            )


class Program:
    """One binary variable an arc. Cuts for cycles and for costly pairs are added as they appear."""

    def __init__(self, problem: Problem, seconds: float, floor: float = -np.inf) -> None:
        """`floor` is the value of a known tree; arcs that cannot reach it are left out."""
        self.problem = problem
        self.deadline = time.monotonic() + seconds
        self.arcs = _viable(problem, floor)
        self.model = pulp.LpProblem("tree", pulp.LpMaximize)
        self.chosen = {
            arc: self.model.add_variable(f"arc{arc}", cat=pulp.LpBinary)
            for arc in self.arcs.tolist()
        }
        self.penalised: set[tuple[int, int]] = set()
        scores = problem.scores.tolist()
        self.model += pulp.LpAffineExpression((x, scores[arc]) for arc, x in self.chosen.items())
        for arcs in self._by_word(self.arcs):
            self.model += self._count(arcs) == 1
        roots = self._count(self.arcs[problem.heads[self.arcs] == 0])
        self.model += roots == 1 if problem.single_root else roots >= 1

    def exclude(self, choice: Choice) -> None:
        """Rule out one tree, so that the next best can be found."""
        self.model += self._count(choice) <= len(choice) - 1

    def solve(self) -> Choice | None:
        """The best tree, or None if there is none. Raises `TimeoutError` past the deadline."""
        while (seconds := self.deadline - time.monotonic()) > 0:
            exact = {"gapRel": 0, "gapAbs": _TOLERANCE}
            self.model.solve(_Solver(msg=False, threads=1, timeLimit=seconds, **exact))
            if self.model.sol_status == pulp.LpSolutionInfeasible:
                return None
            choice = np.array([a for a, x in self.chosen.items() if x.varValue > 0.5], np.int32)
            if not self._cut_cycles(choice) + self._penalise_pairs(choice):
                return choice
        raise TimeoutError

    def _cut_cycles(self, choice: Choice) -> int:
        """Ask that some word of each cycle have its head outside it."""
        dependents, heads = self.problem.dependents[self.arcs], self.problem.heads[self.arcs]
        cycles = list(_cycles(self.problem.heads[choice].tolist()))
        for cycle in cycles:
            entering = np.isin(dependents, cycle) & ~np.isin(heads, cycle)
            self.model += self._count(self.arcs[entering]) >= 1
        return len(cycles)

    def _penalise_pairs(self, choice: Choice) -> int:
        """Forbid or charge for the costly pairs in `choice` that the program does not know yet."""
        costs = np.triu(self.problem.clashes(choice, choice))
        pairs = [(int(choice[a]), int(choice[b]), costs[a, b]) for a, b in np.argwhere(costs)]
        fresh = [pair for pair in pairs if pair[:2] not in self.penalised]
        for one, other, cost in fresh:
            self.penalised.add((one, other))
            if cost < np.inf:
                both = self.model.add_variable(f"pair{one}_{other}", lowBound=0)
                self.model += both >= self._count((one, other)) - 1
                self.model.objective.addterm(both, -float(cost))
                continue
            for arc in (one, other):
                rivals = self.problem.clashes(np.array([arc], np.int32), self.arcs)[0] == np.inf
                for arcs in self._by_word(self.arcs[rivals]):
                    self.model += self._count([arc, *arcs]) <= 1
        return len(fresh)

    def _count(self, arcs: Iterable[int]) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression((self.chosen[arc], 1) for arc in arcs)

    def _by_word(self, arcs: Choice) -> list[Choice]:
        return np.split(arcs, np.flatnonzero(np.diff(self.problem.dependents[arcs])) + 1)


def _viable(problem: Problem, floor: float) -> Choice:
    """The arcs that could reach `floor` if every other word had its best arc."""
    scores = problem.scores
    tops = np.maximum.reduceat(scores, np.flatnonzero(np.diff(problem.dependents, prepend=0)))
    ceiling = tops.sum() - tops[problem.dependents - 1] + scores
    return np.flatnonzero((scores > -np.inf) & (ceiling >= floor - _TOLERANCE)).astype(np.int32)


def _cycles(heads: Sequence[int]) -> Iterator[list[int]]:
    seen = {0}
    for word in range(1, len(heads) + 1):
        path = []
        while word not in seen:
            seen.add(word)
            path.append(word)
            word = heads[word - 1]
        if word in path:
            yield path[path.index(word) :]
