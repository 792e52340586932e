"""The forms that CP-SAT's model gives to some constraints mean what the constraints do."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from differential import colouring_case, judge
from oracles import Case

import hybrid
from hybrid._deadline import Deadline
from hybrid.cpsat import _tables
from hybrid.cpsat._diagram import diagram_of
from hybrid.model._problem import model_of
from hybrid.runtime._run import Run
from hybrid.search.cpsat import _portfolio, _solver


def paths(diagram, node):
    if not node:
        return {()}
    arcs = diagram[node - 1].arcs
    return {(code, *rest) for code, head in arcs.items() for rest in paths(diagram, head)}


def test_a_diagram_has_the_rows_and_no_two_nodes_alike():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        rows = rng.integers(-1, 2, (rng.integers(1, 60), rng.integers(1, 6)))
        diagram = diagram_of(rows)
        assert paths(diagram, len(diagram)) == {*map(tuple, rows.tolist())}
        endings = [frozenset(paths(diagram, node + 1)) for node in range(len(diagram))]
        assert len({*endings}) == len(endings)


@pytest.mark.parametrize("cost", [None, 4])
def test_a_regular_table_is_followed_as_a_diagram(cost, cpsat_in_thread, monkeypatch):
    follow, followed = _tables._follow_diagram, []
    monkeypatch.setattr(_tables, "_follow_diagram", lambda *a: followed.append(follow(*a)))
    for seed in range(6):
        rng, case = random.Random(seed), Case()
        xs = [case.var(f"x{i}", rng.sample(range(4), 3)) for i in range(6)]
        rows = {row for row in product(range(3), repeat=6) if sum(row) % 3 == seed % 3}
        case.add(hybrid.allowed(xs, sorted(rows)), lambda a, r=rows: (*a.values(),) in r, cost)
        weights = [rng.randint(-3, 3) for _ in xs]
        case.optimise(hybrid.array(xs) @ weights, lambda a, w=weights: np.dot(w, [*a.values()]), 1)
        case.assert_decided(hybrid.solve(case.problem, "cpsat", workers=1))
    assert followed


@pytest.mark.parametrize("colours", [range(4), range(2, 6), [1, 3, 4, 9]])
def test_a_colouring_whose_highest_colour_is_to_be_least(colours):
    for seed in range(6):
        rng, case = random.Random(seed), Case()
        xs = [case.var(f"x{i}", colours) for i in range(6)]
        for x, y in rng.sample([*combinations(xs, 2)], 9 + seed):
            case.add(x != y, lambda a, x=x, y=y: a[x.name] != a[y.name])
        case.optimise(hybrid.maximum(xs), lambda a: max(a.values()), 1)
        case.assert_decided(hybrid.solve(case.problem, "cpsat", workers=1))


def test_only_all_the_cores_of_a_small_machine_are_oversubscribed(monkeypatch):
    run = Run(model_of(hybrid.generate.queens(4).softened()), Deadline())
    for machine, given, threads in [(2, 2, 3), (2, 1, 1), (4, 2, 2), (16, 16, 16)]:
        monkeypatch.setattr(_portfolio, "available_cores", lambda cores=machine: cores)
        parameters = _portfolio.on_cores(run, given, may_interleave=True)
        assert parameters["num_workers"] == threads
        assert parameters.get("interleave_search", False) == (given < machine)
        assert ("core" in parameters.get("subsolvers", ())) == (given < 16)


def test_costs_on_pairs_of_values_get_no_strong_relaxation(monkeypatch):
    monkeypatch.setattr(_portfolio, "available_cores", lambda: 2)
    for step, is_relaxed in [(0, True), (1, False)]:
        problem = hybrid.Problem()
        xs = problem.vars("x", 6, range(4))
        problem.minimize(sum(xs[i] * xs[i - step] for i in range(6)))
        parameters = _portfolio.on_cores(Run(model_of(problem), Deadline()), 2)
        assert ("reduced_costs" in parameters["subsolvers"]) == is_relaxed


def test_after_a_loose_bound_no_search_on_two_cores_has_a_relaxation(monkeypatch):
    monkeypatch.setattr(_portfolio, "available_cores", lambda: 2)
    run = Run(model_of(hybrid.generate.queens(4).softened()), Deadline())
    for is_loose in (False, True):
        names = _portfolio.on_cores(run, 2, is_loose=is_loose)["subsolvers"]
        assert all(name.endswith("no_lp") for name in names) == is_loose


@pytest.mark.parametrize("workers", [2, 8])
def test_with_a_learned_order_no_other_search_finds_the_solution(
    workers, cpsat_in_thread, monkeypatch
):
    report, finders = _solver.Solver.on_solution_callback, set()

    def note(solver):
        finders.add(solver.response_proto.solution_info.split()[0])
        report(solver)

    monkeypatch.setattr(_solver.Solver, "on_solution_callback", note)
    for seed in range(3):
        problem = hybrid.generate.rb(15, p=0.2, forced=True, seed=seed)
        hybrid.solve(problem, "coevo-cpsat", workers=workers, seed=seed)
    assert finders == {"fixed"}


@pytest.mark.parametrize("offset", [-1, 0, 1])
@pytest.mark.parametrize("objective", [hybrid.n_values, hybrid.maximum])
def test_the_colours_of_an_odd_ring_are_counted_from_any_offset(objective, offset):
    p = hybrid.Problem()
    v = p.array("v", 5, range(2, 7))
    p.add(v[i] != v[i - 1] for i in range(5))
    p.minimize(objective(v + offset))
    result = hybrid.solve(p, "cpsat:recheck=false", workers=1)
    assert (result.status, result.found_by) == ("OPTIMAL", "cpsat")
    assert result.objective == (3 if objective is hybrid.n_values else 4 + offset)


def test_a_hint_that_its_presolve_fails_on_is_dropped():
    assert judge(colouring_case(117), "mac", 117) == "right"
