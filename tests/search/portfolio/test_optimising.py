"""`auto` with something to optimise: what its parts share, and what it makes of a hint."""

import math
import os
import random
import sys

import pytest
from differential import FAMILIES as CASES
from small_families import FAMILIES

import hybrid
from hybrid._deadline import Deadline
from hybrid.cli._printing import progress
from hybrid.model._problem import model_of
from hybrid.runtime._process import Child
from hybrid.runtime._run import Run
from hybrid.search.cpsat import _server
from hybrid.search.cpsat._messages import Bound
from hybrid.search.cpsat._session import Session
from hybrid.search.optimisation import _improver
from hybrid.search.portfolio import _coordinator, _cpsat
from hybrid.search.portfolio._repairs import Repairs


def prepared(problem):
    run = Run(model_of(problem), Deadline(60), workers=2)
    run.prepare()
    return run


def solution_costing(problem, run, wanted):
    for assignment in hybrid.solutions(problem):
        if wanted(run.checker.cost_of_solution(codes := list(assignment.values()))):
            return codes
    raise AssertionError


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", FAMILIES)
def test_its_parts_together_prove_the_optimum(name, workers, monkeypatch):
    monkeypatch.setattr(_coordinator, "FIRST_SLICE", 1000)
    problem, finders = FAMILIES[name](2), set()
    result = hybrid.solve(problem, workers=workers, on_improve=lambda r: finders.add(r.found_by))
    assert (result.status, result.objective) == ("OPTIMAL", hybrid.solve(problem, "bnb").objective)
    parts = {"cbls", "bnb", "lns", "cpsat", "dispatch", "schedule", "routes", "rows", "assignment"}
    assert result.found_by in finders <= parts


def test_a_part_that_cannot_hold_the_problem_drops_out():
    p = hybrid.Problem()
    x = p.array("x", 10, range(1000))
    p.add([x[1:] == 1000 * x[:-1], hybrid.cumulative(x[:3], [1, 2, 3], [0, 0, 0], 1)])
    p.maximize(x[-1] + p.var("z", range(2)))
    with pytest.raises(hybrid.HybridError, match="too large for the compiled engine"):
        hybrid.solve(p, "cbls")
    assert [hybrid.solve(p, method).objective for method in ("auto", "lns")] == [1, 1]


@pytest.mark.parametrize("excess", [0, 1])
def test_a_bound_that_another_solution_meets_is_looked_at_again(
    excess, cpsat_in_thread, monkeypatch
):
    problem, honest = FAMILIES["knapsack"](0), _server.Server._solve
    run, optimum = prepared(problem), -hybrid.solve(problem, "bnb").objective
    codes = solution_costing(
        problem, run, lambda cost: cost > optimum if excess else cost == optimum
    )

    def solve(server, request, deadline, send):
        if request.parameters.get("cp_model_presolve") is False:
            return honest(server, request, deadline, send)
        send(Bound(request.serial, run.checker.cost_of_solution(codes)))
        return _server.Verdict(request.serial)

    monkeypatch.setattr(_server.Server, "_solve", solve)
    monkeypatch.setattr(Session, "_is_recheck_overdue", lambda _: False)
    with Session(run) as session:
        session.start({"num_workers": 1})
        session.wait()
        run.offer_solution(codes, by="lns")
        session.take_bound()
        assert session.is_rechecking
        session.wait()
    assert (run.proven, run.least_cost) == (True, optimum)
    assert (run.found_by, run.stats.get("refuted_proofs", 0)) == (
        "cpsat" if excess else "lns",
        excess,
    )


def test_repairs_by_cpsat_improve_and_prove_nothing():
    run = prepared(problem := FAMILIES["knapsack"](0))
    run.offer_solution(solution_costing(problem, run, lambda _: True))
    optimum = -hybrid.solve(problem, "bnb").objective
    with Session(run) as session:
        (repairs := Repairs(run, session)).begin(patience=60)
        while run.least_cost > optimum or session.least_cost <= optimum:
            session.wait()
            assert repairs.go_on()
    assert (run.found_by, run.proven, run.bound) == ("cpsat", False, -math.inf)


def test_cpsat_starts_again_from_a_solution_that_it_lacks(monkeypatch, tuned):
    starts, start, conclude = [], Session.start, Session._conclude

    def recorded(session, parameters):
        starts.append(session._run.is_feasible)
        start(session, parameters)

    def concludes_late(session, verdict):
        if starts[1:] or session.is_repairing:
            conclude(session, verdict)

    monkeypatch.setattr(Session, "start", recorded)
    monkeypatch.setattr(Session, "_conclude", concludes_late)
    monkeypatch.setattr(Session, "take_bound", lambda _: None)
    monkeypatch.setattr(
        _cpsat.ConcurrentPolicy,
        "_has_stalled",
        lambda self, _: self._run.is_feasible and len(starts) == 1,
    )
    tuned(_cpsat.PolicyParameters(optimising_delay=0))
    monkeypatch.setattr(_improver, "TRANSLATION_WORK", 10**12)
    result = hybrid.solve(FAMILIES["tour"](0), workers=2)
    assert (result.status, starts[-1]) == ("OPTIMAL", True)


@pytest.mark.skipif(sys.platform != "linux" or os.cpu_count() < 2, reason="no affinity")
def test_a_child_is_confined_and_set_free():
    child = Child("hybrid.search.cpsat._server")
    for count, expected in ((1, 1), (None, len(os.sched_getaffinity(0)))):
        child.confine(count)
        assert len(os.sched_getaffinity(child._process.pid)) == expected
    child.kill()


@pytest.mark.parametrize("name", ["mixed", "soft", "structured"])
def test_of_the_best_solutions_it_gives_the_nearest_to_the_hint(name):
    moved = 0
    for seed in range(60):
        case, rng = CASES[name](seed), random.Random(seed)
        hint = {x: rng.choice(values) for x, values in case.domains.items()}
        case.assert_decided(result := hybrid.solve(case.problem, hint=hint, workers=1))
        if result.assignment and result.status != "UNSAT":
            best = [a for a in case.solutions() if case.loss(a) == case.loss(result.assignment)]
            ours, *others = (len(a.items() - hint.items()) for a in [result.assignment, *best])
            assert ours == min(others)
            moved += ours < max(others)
    assert moved


def test_a_hint_that_is_the_answer_says_so():
    problem = FAMILIES["tour"](0)
    again = hybrid.solve(problem, hint=(first := hybrid.solve(problem, "bnb")))
    assert (first.found_by, again.found_by, again.assignment) == ("bnb", "hint", first.assignment)


def test_the_progress_line_has_objective_bound_and_gap():
    p = hybrid.Problem()
    p.maximize(p.var("x", range(101)) / 2)
    (run := prepared(p)).offer_solution([60], by="lns")
    run.bound = -80
    assert "objective 30.0 by lns  bound 40.0  gap 25.0%" in progress(run)
