"""What the searches on routes take in, and what they leave to the side rules."""

import cpmpy as cp
import numpy as np
import pytest

import hybrid
from hybrid.cpmpy._translation import CpmpyTranslation
from hybrid.model._problem import model_of
from hybrid.structure._structure import Structure
from hybrid.structure.routes._recognition import routing_of

N = 9
DISTANCE = np.random.default_rng(0).integers(1, 50, (N, N)) * (1 - np.eye(N, dtype=int))
TABLE, NODES = hybrid.array(DISTANCE), range(N)
SPELLINGS = {}


def spelling(function):
    SPELLINGS[function.__name__] = function


def circuit(p):
    p.add(hybrid.circuit(after := p.array("after", N, NODES)))
    return after


def order(p, values=NODES):
    p.add(hybrid.all_different(stop := p.array("stop", len(values), values)))
    return stop


@spelling
def a_circuit(p):
    p.minimize(TABLE[NODES, circuit(p)].sum())


@spelling
def rows(p):
    p.minimize(sum(map(hybrid.element, DISTANCE.tolist(), circuit(p))))


@spelling
def a_dict_without_a_diagonal(p):
    legs = {(a, b): int(DISTANCE[a, b]) for a in NODES for b in NODES if a != b}
    p.minimize(sum(hybrid.element(legs, a, b) for a, b in enumerate(circuit(p))))


@spelling
def variables_for_the_legs_and_the_total(p):
    legs, total = p.array("leg", N, range(50)), p.var("total", range(500))
    p.add([legs == TABLE[NODES, circuit(p)], total == legs.sum()])
    p.minimize(total)


@spelling
def towns_with_names(p):
    names = list("ihgfedcba")
    after = {name: p.var(name, names) for name in names}
    p.add(hybrid.circuit(after))
    rows = [dict(zip(names, row, strict=True)) for row in DISTANCE.tolist()]
    p.minimize(sum(map(hybrid.element, rows, after.values())))


@spelling
def a_ring(p):
    stop = order(p)
    p.minimize(TABLE[stop, np.roll(stop, -1)].sum())


@spelling
def a_ring_that_is_pinned_and_read_backward(p):
    p.add((stop := order(p))[4] == 2)
    p.maximize(-TABLE[stop, np.roll(stop, 1)].sum())


@spelling
def a_path_from_the_depot(p):
    stop = order(p, range(1, N))
    p.minimize(TABLE[0, stop[0]] + TABLE[stop[:-1], stop[1:]].sum() + TABLE[stop[-1], 0])


@spelling
def tables_of_neighbours(p):
    stop, legs = order(p), p.array("leg", N, range(50))
    rows = [(a, b, DISTANCE[a, b]) for a in NODES for b in NODES if a != b]
    p.add(hybrid.allowed([stop[i - 1], stop[i], legs[i]], rows) for i in NODES)
    p.minimize(legs.sum())


@spelling
def one_vehicle(p):
    p.minimize(p.routes("van", N).length(DISTANCE).sum())


@spelling
def through_cpmpy(p):
    after, translate = cp.intvar(0, N - 1, N, name="after"), CpmpyTranslation(p)
    p.add(translate(cp.Circuit(after)))
    p.minimize(translate(cp.sum([cp.cpm_array(DISTANCE[i])[after[i]] for i in NODES])))


@pytest.fixture(scope="module")
def shortest():
    SPELLINGS["a_circuit"](p := hybrid.Problem())
    return hybrid.solve(p, "bnb").objective


@pytest.mark.parametrize("state", SPELLINGS.values(), ids=SPELLINGS)
def test_a_tour_however_it_is_spelled(state, shortest):
    state(p := hybrid.Problem())
    routing = routing_of(Structure(model := model_of(p)))
    assert routing.is_tour
    assert routing.rest.is_empty(model)
    assert abs(hybrid.solve(p, "memetic:max_generations=30", workers=1).objective) == shortest


@pytest.mark.parametrize("name", ["a_circuit", "a_ring", "tables_of_neighbours"])
def test_a_written_tour_is_one_too(name, tmp_path):
    SPELLINGS[name](p := hybrid.Problem())
    hybrid.write(p, tmp_path / "tour.xml")
    assert routing_of(Structure(model_of(hybrid.read(tmp_path / "tour.xml")))).is_tour


@pytest.mark.parametrize(
    "cost",
    [
        lambda stop: TABLE[stop[:, None], stop].sum(),
        lambda stop: np.arange(1, N) @ TABLE[stop[:-1], stop[1:]],
        lambda stop: TABLE[NODES, stop].sum(),
    ],
    ids=["a quadratic assignment", "legs that grow dearer", "an assignment"],
)
def test_other_permutations_are_no_tours(cost):
    p = hybrid.Problem()
    p.minimize(cost(order(p)))
    assert routing_of(Structure(model_of(p))) is None


def test_the_common_rules_of_a_fleet_leave_no_rest():
    p = hybrid.Problem()
    vans = p.routes("van", N, depot=[0, 0, 1], optional=[7, 8])
    vehicle, position, clock = vans.vehicle, vans.position, vans.times(DISTANCE, 1, np.arange(N))
    p.add([vans.total(2) <= [6, 7, 8], vans.length(DISTANCE).max() < 100])
    p.add([clock.start >= np.arange(N), clock.start <= 90, clock.finish <= 120])
    p.add([vehicle[2] == vehicle[3], position[2] < position[3], vehicle[3].isin([0, 2])])
    p.add([vehicle[7] == vehicle[8], vans.visited[7].implies(position[8] < position[7])])
    p.add(hybrid.all_different(vehicle[4:7]))
    p.add(vans.visited, cost=np.arange(N))
    p.minimize([2, 4, 6] @ vans.length(DISTANCE) + 50 * vans.used.sum())
    routing = routing_of(Structure(model := model_of(p)))
    assert routing.rest.is_empty(model)
    assert routing.capacities[0].most.tolist() == [6, 7, 8]
    assert [each.latest[N:].tolist() for each in routing.dimensions] == [[99] * 3, [120] * 3]
    assert (routing.groups, routing.before) == ([[2, 3], [7, 8]], [(2, 3), (8, 7)])
    assert routing.apart == [(4, 5), (4, 6), (5, 6)]
    assert routing.allowed[2].tolist() == [False, True, False, True]
    assert routing.stop_costs[7:, 0].tolist() == [7, 8]
    assert (routing.rates, routing.vehicle_costs.tolist()) == ([(0, 2), (0, 4), (0, 6)], [50] * 3)


def test_what_a_fleet_does_not_know_is_left():
    p = hybrid.Problem()
    vans = p.routes("van", N, vehicles=2, optional=[1, 2])
    p.add(vans.total(1)[0] >= 3, name="least")
    p.add(vans.position[3] < vans.position[4], name="on any vehicles")
    p.add(vans.vehicle[1] != vans.vehicle[2], name="not both left out")
    p.minimize(vans.length(DISTANCE).max() + vans.length(DISTANCE).sum())
    routing = routing_of(Structure(model := model_of(p)))
    left = [model.constraints[c].name for c in routing.rest.constraints]
    assert left == ["least", "on any vehicles", "not both left out"]
    assert (routing.apart, routing.rest.cost[0]) == ([(1, 2)], "max")
