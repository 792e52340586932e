"""Quadratic assignments against brute force, and timetables against the plain check."""

from itertools import combinations, permutations
from random import Random

import numpy as np
import pytest

import hybrid
from hybrid.engine.invariants._landscape import Landscape
from hybrid.engine.invariants._state import State
from hybrid.engine.moves._setup import annealing
from hybrid.engine.tabu._exchange_tables import ExchangeTables
from hybrid.engine.tabu._exchanges import ExchangeSearch
from hybrid.model._problem import model_of
from hybrid.structure._structure import Structure
from hybrid.structure.assignments._quadratic import assignment_of
from hybrid.structure.assignments._timetable import timetable_of


def quadratic(seed, items=6, largest=9):
    """A problem, and the objective of some places in plain Python, which is None if they are banned."""
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    places = items + seed % 2
    flow, distance = (
        rng.integers(-2, largest, (items, items)),
        rng.integers(largest, size=(places, places)),
    )
    flow, distance = flow + flow.T * (seed % 3 == 1), distance + distance.T * (seed % 3 == 2)
    rent, has_rules = rng.integers(20, size=(items, places)), seed % 4 > 1
    p.add(hybrid.all_different(x := p.array("x", items, range(places))))
    p.add([x[0] != 1, *[x[1] + 1 < x[2], x[3] + x[4] + x[5] != 7] * has_rules])
    p.add(x[2] == 3, cost=5)
    cost = (flow * hybrid.array(distance)[x[:, None], x]).sum() + hybrid.array(rent)[
        range(items), x
    ].sum()
    p.minimize(cost + 4 * x[:3].max() * has_rules)

    def objective(a):
        if a[0] == 1 or (has_rules and (a[1] + 1 >= a[2] or sum(a[3:6]) == 7)):
            return None
        pairs = (flow * distance[np.ix_(a, a)]).sum() + rent[range(items), a].sum()
        return pairs + 5 * (a[2] != 3) + 4 * max(a[:3]) * has_rules

    return p, objective, places


@pytest.mark.parametrize("seed", range(12))
def test_small_assignments_get_their_optimum(seed):
    p, objective, places = quadratic(seed, largest=9 if seed % 5 else 10**6)
    assert assignment_of(Structure(model_of(p)))
    least = min(x for x in map(objective, permutations(range(places), 6)) if x is not None)
    found = hybrid.solve(p, "memetic:population=4,max_generations=30", workers=1)
    assert found.objective == least


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_a_descent_ends_where_no_exchange_gains(seed):
    p, objective, places = quadratic(seed, items=19)
    tables = ExchangeTables(assignment_of(Structure(model_of(p))), 19)
    search = ExchangeSearch(tables, None, 3, seed)
    search.load(np.arange(places))
    assert not search.run(3000, 10**12)
    best = search.best_genes.tolist()
    for i, j in combinations(range(places), 2):
        other = [*best]
        other[i], other[j] = best[j], best[i]
        assert other[0] == 1 or objective(other[:19]) >= objective(best[:19])


def test_other_spellings_of_pairs():
    p = hybrid.Problem()
    p.add(hybrid.all_different(seat := p.array("seat", 8, range(0, 16, 2))))
    p.add((abs(seat[i] - seat[(3 * i + 1) % 8]) == 2 for i in range(8)), cost=3)
    p.maximize(seat[0])
    assert assignment_of(Structure(model_of(p))).rest.is_empty(model_of(p))
    found = hybrid.solve(p, "memetic:max_generations=1", workers=1)
    assert found.objective == hybrid.solve(p, "cpsat").objective


def timetable(seed, spelling):
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    period = hybrid.array(
        [p.var(f"t{e}", sorted(rng.permutation(9)[:7].tolist())) for e in range(18)]
    )
    room = p.array("room", 18, range(3))
    p.add(hybrid.all_different(period[rng.permutation(18)[:4]]) for _ in range(8))
    if spelling == "sum":
        p.add(hybrid.all_different(3 * period + room))
    elif spelling == "pairs":
        p.add(
            (period[a] != period[b]) | (room[a] != room[b]) for a, b in combinations(range(18), 2)
        )
    p.minimize((abs(period[:-1] - period[1:]) * rng.integers(5, size=17)).sum() + room.sum())
    return p


@pytest.mark.parametrize("spelling", ["sum", "pairs", "no rooms"])
def test_the_moves_on_events_break_no_rule(spelling):
    problem = timetable(1, spelling)
    structure = Structure(model := model_of(problem))
    assert (min(timetable_of(structure).rooms) >= 0) == (spelling != "no rooms")
    landscape, first = Landscape.of(structure), hybrid.solve(problem, "cbls:max_steps=20000")
    rules = landscape.layout.roots[:-1]
    state, costs = State(landscape.layout, rules), State(landscape.cost_layout, rules[:0])
    for arm in (-4, -2):
        kernel = annealing(landscape, state, costs, np.ones(len(state.array)), 0)
        kernel.has_cost, kernel.temperature = True, 1e9  # and the rules weigh nothing
        kernel.shares[:] = np.eye(len(kernel.shares))[arm]
        kernel.load(
            landscape.indices(dict(enumerate(first[x] for x in model.variables)), Random(0))
        )
        for _ in range(50):
            kernel.run(1)
            assert not state.violated
        assert kernel.steps > 200


def test_flags_of_which_one_is_true_are_one_variable():
    p = hybrid.Problem()
    y = p.array("y", (5, 6, 3), [0, 1])
    p.add([y.sum(axis=2) <= 1, y.sum(axis=0) == 1, y[0, 0, 1] == 0])
    p.minimize((np.arange(90).reshape(y.shape) % 7 * y).sum())
    landscape = Landscape.of(Structure(model_of(p)))
    assert (len(landscape.movable), [grid.shape for grid in landscape.grids]) == (30, [(5, 6)])
    found = hybrid.solve(p, "cbls:max_steps=100000")
    assert found.objective == hybrid.solve(p, "cpsat").objective
