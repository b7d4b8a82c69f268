"""HiGHS beside a caller who uses it too, and its errors told from its time-outs."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from combiners.constraints.definitions import Constraints
from combiners.decoding import search
from combiners.decoding.decoder import decode
from combiners.settings import CombinerSettings
from tests.combiners.cases import lattice_of, random_case
from treebank import ArcweaveError


@pytest.fixture
def route(monkeypatch):
    """Decodes a sentence that needs the solver, and says what found its tree."""
    monkeypatch.setattr(search, "_BRANCHES", 0)
    problem = lattice_of(*random_case(1, 25), Constraints()).problems[0]
    return lambda: decode(problem, CombinerSettings()).route


def callers_own():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.addBinary()
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("order", [1, -1], ids=["before", "after"])
def test_the_caller_may_use_another_number_of_threads(route, order):
    with ThreadPoolExecutor(1) as caller:
        results = [caller.submit(step).result() for step in (callers_own, route)[::order]]
    assert results[::order] == [True, "solver"]


def test_an_error_is_no_time_out(route, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(ArcweaveError, match="HiGHS failed with the status 'Not Set'"):
        route()


def test_a_time_out_inside_highs_is_one(route, monkeypatch):
    run = highspy.Highs.run

    def hurried(highs):
        highs.setOptionValue("time_limit", 0.0)
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", hurried)
    assert route() == "time limit"
