"""CP-SAT is a peer with bugs: its false answers never reach the user."""

import os
import signal

import pytest

import hybrid
from hybrid.cpsat import _encoding
from hybrid.runtime import _process
from hybrid.search.cpsat import _server
from hybrid.search.cpsat._messages import Solution, Verdict
from hybrid.search.optimisation import _improver
from hybrid.search.portfolio._cpsat import PolicyParameters


def distance():
    p = hybrid.Problem()
    x, y = p.var("x", range(1, 5)), p.var("y", range(1, 6))
    p.add([abs(x - y) >= 2, 4 * x - 2 * y <= 2])
    return p


def product():
    p = hybrid.Problem()
    y, z = p.vars("v", 2, range(1, 10**7 + 1))
    p.add([y * z >= 10**13, y >= 9999999])
    return p


def knapsack():
    p = hybrid.Problem()
    x = p.vars("x", 10, range(2))
    weights = [10**8 * w for w in (6, 11, 10, 6, 16, 3, 9, 19, 20, 20)]
    load = sum(w * v for w, v in zip(weights, x, strict=True)) + x[9]
    values = 58, 22, 55, 54, 87, 43, 15, 68, 78, 25
    p.add([(x[0] == 0) | (load <= 3_900_000_000), x[0] + x[1] <= 1, x[2] + x[3] <= 1])
    p.add(sum(u * v for u, v in zip(values, x, strict=True)) == 192)
    return p


def optional_boxes():
    p = hybrid.Problem()
    left, on = p.array("left", 3, range(4)), p.array("on", 3, [0, 1])
    p.add(hybrid.no_overlap_2d(left, [0, p.var("low", [0, 1]), 0], on * [3, 2, 2], [3, 2, 3]))
    p.add(left @ [5, 5, 3] + (1 - on) @ [7, 5, 7] <= 12)
    return p


def no_demand_while_closed():
    p = hybrid.Problem()
    p.add(hybrid.cumulative([2, 1], [1, 2], [p.var("demand", range(4)), 3], 3))
    return p


def priced():
    """The optimum is 3, at x = 0."""
    p = hybrid.Problem()
    x = p.var("x", range(4))
    p.add(x < 3)
    for value, cost in enumerate([5, 2, 1]):
        p.add(x == value, cost=cost)
    return p


@pytest.mark.parametrize("method", ["auto", "cpsat", "cpsat:recheck=false"])
@pytest.mark.parametrize(
    "make", [distance, product, knapsack, optional_boxes, no_demand_while_closed]
)
@pytest.mark.parametrize("workers", [1, 2])
def test_the_known_bugs_are_avoided(make, method, workers):
    result = hybrid.solve(make(), method, workers=workers)
    assert result.status == "SAT"
    assert "refuted_proofs" not in result.stats


def test_those_models_have_the_solutions_that_they_should():
    assert (hybrid.count(distance()), hybrid.count(knapsack())) == (6, 2)


@pytest.mark.parametrize("make", [product, knapsack])
def test_the_second_look_catches_them_too(make, cpsat_in_thread, monkeypatch):
    monkeypatch.setattr(_encoding, "_FOR_LARGE_NUMBERS", {})
    assert hybrid.solve(make(), "cpsat", workers=1).status == "SAT"


@pytest.mark.parametrize("method", ["auto", "cpsat"])
def test_a_comparison_of_constants(method):
    p = hybrid.Problem()
    x, y = p.vars("v", 2, range(3))
    p.add((abs(x - x) < 0) | (y == 2), cost=5)
    p.add(y == 0, cost=1)
    result = hybrid.solve(p, method)
    assert (result.status, result.cost) == ("OPTIMAL", 1)
    p.add(abs(x - x) < 0)
    assert hybrid.solve(p, method).status == "UNSAT"


@pytest.fixture
def lying(cpsat_in_thread, monkeypatch, tuned, leave_out):
    """Makes CP-SAT give these answers when it presolves, or always."""

    def install(codes, bound, always=False):
        honest = _server.Server._solve

        def solve(server, request, deadline, send):
            if not always and request.parameters.get("cp_model_presolve") is False:
                return honest(server, request, deadline, send)
            if codes:
                send(Solution(request.serial, codes))
            return Verdict(request.serial, bound)

        monkeypatch.setattr(_server.Server, "_solve", solve)
        tuned(PolicyParameters(optimising_delay=0))
        leave_out("BreakoutSearch", "UlsaSearch")
        monkeypatch.setattr(_improver, "TRANSLATION_WORK", 10**8)

    return install


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize(("codes", "bound"), [(None, float("inf")), ([1], 6)])
def test_a_false_proof_is_refuted_and_the_solve_goes_on(lying, method, codes, bound):
    lying(codes, bound)
    result = hybrid.solve(priced(), method, workers=1)
    assert (result.status, result.cost, result.stats["refuted_proofs"]) == ("OPTIMAL", 3, 1)


def test_the_second_look_can_be_turned_off(lying):
    lying(None, float("inf"))
    assert hybrid.solve(priced(), "cpsat:recheck=false").status == "UNSAT"


@pytest.mark.parametrize("method", ["auto", "cpsat", "cpsat:recheck=false", "mac"])
@pytest.mark.parametrize("always", [False, True])
@pytest.mark.parametrize(
    "codes", [[3], [-1], [0, 0], [1]], ids=["breaks", "outside", "long", "dear"]
)
def test_an_invalid_solution_is_a_warning(lying, method, always, codes):
    lying(codes, 2, always)
    with pytest.warns(hybrid.HybridWarning, match="CP-SAT gave"):
        result = hybrid.solve(priced(), method, workers=1)
    assert (result.status, result.assignment) == ("OPTIMAL", {"x": 0})


@pytest.mark.skipif(os.name != "posix", reason="no process groups")
def test_a_crash_is_a_warning():
    def kill_once(result):
        if result.cost and not killed:
            killed.extend(child for child in _process._started if child.returncode is None)
            for child in killed:
                os.kill(child.pid, signal.SIGKILL)

    killed, problem = [], hybrid.generate.model_b(14, 4, 1, 0.4).softened()
    with pytest.warns(hybrid.HybridWarning, match="crashed"):
        result = hybrid.solve(problem, "cpsat", on_improve=kill_once, time_limit=2)
    assert result.status in ("SAT", "OPTIMAL")


def test_values_that_cannot_be_pickled():
    p = hybrid.Problem()
    first, second = (lambda: 1), (lambda: 2)
    x, y = p.vars("f", 2, [first, second])
    p.add([x != y, x != first])
    assert hybrid.solve(p, "cpsat")[x, y] == [second, first]
