"""The invariants agree with the plain check, afresh and after any number of moves."""

from random import Random

import numpy as np
import pytest
from differential import FAMILIES as CASES
from kinds import FORMS, SAMPLES, kind_case
from small_families import FAMILIES

from hybrid._deadline import Deadline
from hybrid._errors import TooLargeError
from hybrid.engine.invariants import _native, _nodes
from hybrid.engine.invariants._landscape import Landscape
from hybrid.engine.invariants._state import State
from hybrid.engine.moves._setup import annealing
from hybrid.model._problem import model_of
from hybrid.runtime._run import Run
from hybrid.structure import _shapes
from hybrid.structure._definitions import definitions_of


@pytest.fixture(params=["fused", "apart"])
def any_graph(request, monkeypatch):
    if request.param == "apart":
        monkeypatch.setattr(_nodes, "MOST_FUSED_CELLS", 1)
        monkeypatch.setattr(_native, "_DENSE_CELLS", 0)
        monkeypatch.setattr(_native, "_FEW_CELLS", 8)
        monkeypatch.setattr(_native, "_FEW_BOXES", 0)
        monkeypatch.setattr(_shapes, "_FEW_PAIRS", 0)


def walk(problem, seed, rounds):
    """Returns whether each state was a solution."""
    run = Run(model_of(problem), Deadline())
    run.prepare()
    landscape = Landscape.of(run.workspace.structure)
    layout, constraints = landscape.layout, landscape.layout.roots[:-1]
    state, fresh = State(layout, constraints), State(layout, constraints)
    decoder = State(landscape.decoder, constraints[:0])
    costs = State(landscape.cost_layout, constraints[:0])
    kernel = annealing(landscape, state, costs, np.ones(len(layout.nodes)), seed)
    state.array["weight"][constraints], kernel.has_cost = 10, True
    indices, seen = landscape.indices({}, Random(seed)), set()
    kernel.load(indices)
    for number in range(rounds):
        indices = state.array["value"][: layout.variables].copy()
        fresh.load(indices)
        decoder.load(indices)
        assert (fresh.array["value"] == state.array["value"]).all()
        assert fresh.violated == state.violated
        cost, *codes = decoder.array["value"][landscape.decoder.roots].tolist()
        expected = run.checker.cost_of_solution(codes[: len(problem.variables)])
        assert expected == (None if state.violated else cost)
        assert landscape.has_goals or costs.array["value"][-1] == cost
        seen.add(not state.violated)
        kernel.temperature = 30 if number % 3 else 0.2
        kernel.run(1)
    return seen


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kind_in_every_form(name, any_graph):
    cases = (
        kind_case(100 * number + seed, name, form)
        for number, form in enumerate(FORMS)
        for seed in range(6)
    )
    assert set().union(*(walk(case.problem, 0, 12) for case in cases)) == {False, True}


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"kinds"}))
def test_random_models(name, any_graph):
    seen = set()
    for seed in range(40):
        try:
            seen |= walk(CASES[name](seed).problem, seed, 12)
        except TooLargeError:
            assert name == "wide"
    assert seen == {False, True}


@pytest.mark.parametrize("name", FAMILIES)
def test_structured_models(name, any_graph):
    assert True in set().union(*(walk(FAMILIES[name](seed), seed, 90) for seed in range(3)))


@pytest.mark.parametrize(
    ("name", "computed", "lines"),
    [
        ("layout", {"gap"}, [6]),
        ("sequence", {"has"}, [8]),
        ("packing", {"used"}, []),
        ("project", {"end"}, []),
        ("matching", {"worker"}, [6]),
        ("tour", set(), [7]),
        ("knapsack", set(), []),
    ],
)
def test_what_is_computed_and_what_moves_keep_true(name, computed, lines):
    run = Run(model_of(FAMILIES[name](0)), Deadline())
    names = [run.model.variables[x].name for x in definitions_of(run.workspace.structure).of]
    assert {each.partition("[")[0] for each in names} == computed
    assert [len(members) for _, members in Landscape.of(run.workspace.structure).groups] == lines


def test_flags_of_which_one_is_true_move_as_one_variable():
    run = Run(model_of(FAMILIES["knapsack"](0)), Deadline())
    landscape = Landscape.of(run.workspace.structure)
    assert [len(landscape.domains[x]) for x in landscape.movable] == [2] * 10 + [4]
