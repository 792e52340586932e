"""A fleet through every back end, against brute force on lists of stops."""

import pickle
import random
import warnings

import numpy as np
import pandas as pd
import pytest
from fleets import fleet_case, place

import hybrid
from hybrid._deadline import Deadline
from hybrid.engine.network._evaluator import Evaluator
from hybrid.model._check import broken, encode
from hybrid.model._problem import model_of
from hybrid.runtime._run import Run

DISTANCE = np.array([[0, 4, 5, 9], [3, 0, 2, 6], [5, 1, 0, 2], [8, 7, 3, 0]])


@pytest.fixture
def p():
    return hybrid.Problem()


@pytest.mark.parametrize("seed", range(25))
def test_each_plan_is_one_solution(seed):
    case = fleet_case(seed)
    plans = [case.plan_in(each) for each in hybrid.solutions(case.problem)]
    assert sorted(plans) == sorted(case.solutions)
    assert hybrid.count(case.problem) == len(plans)


@pytest.mark.parametrize("method", ["auto", "mac", "coevo-mac", "fc", "bnb", "cpsat:recheck=false"])
def test_the_complete_methods(method):
    for seed in range(30, 45):
        case = fleet_case(seed)
        case.assert_decided(hybrid.solve(case.problem, method, workers=1))


@pytest.mark.parametrize("method", ["cbls", "lns", "breakout", "memetic"])
def test_the_other_methods_find_a_plan(method, p):
    vans = p.routes("van", 4, vehicles=2)
    p.add(vans.total([0, 2, 2, 3]) <= 4)
    assert sorted(map(sorted, hybrid.solve(p, method, time_limit=60)[vans])) == [[1, 2], [3]]


def test_the_kinds_agree_with_their_decompositions_where_there_are_no_routes():
    rng, truths = random.Random(0), set()
    for seed in range(20):
        problem = fleet_case(seed).problem
        run = Run(model := model_of(problem), Deadline())
        evaluator = Evaluator(run.network)
        for solution in hybrid.solutions(problem, limit=5):
            for x in rng.sample(model.variables, 8):
                codes = encode(model, solution | {x.name: rng.choice(x.values)})
                flags = evaluator.violated(run.network.indices_of(codes).astype(np.int32))
                expected = broken(model, codes)
                assert [model.constraints[c] for c in flags.nonzero()[0]] == expected
                truths.update(c.name for c in expected)
    assert truths >= {"van", "van.total", "van.length", "van.times"}


@pytest.mark.parametrize("seed", range(8))
def test_a_written_fleet_has_the_same_plans(seed, tmp_path):
    case = fleet_case(seed)
    hybrid.write(case.problem, tmp_path / "fleet.xml")
    again = hybrid.read(tmp_path / "fleet.xml")
    assert sorted(map(case.plan_in, hybrid.solutions(again))) == sorted(case.solutions)
    case.assert_decided(hybrid.solve(again, "cpsat", workers=1))


@pytest.mark.parametrize("seed", range(20))
def test_a_result_gives_what_the_problem_never_had(seed):
    case = fleet_case(seed, nodes=6)
    if (r := hybrid.solve(case.problem, "mac")).status == "UNSAT":
        return
    vans, plan = case.vans, case.plan_in(r.assignment)
    assert r[vans] == plan
    assert r[vans.length(np.multiply(case.distance, 2))].tolist() == [
        2 * x for x in case.lengths(plan)
    ]
    assert r[vans.total(0.5)].tolist() == [len(route) / 2 for route in plan]
    assert r[vans.used].tolist() == [*map(bool, plan)]
    assert r[case.clock.finish].tolist() == [case.times(plan, k)[-1] for k in range(len(plan))]
    for node in range(6):
        assert (r[vans.vehicle[node]], r[vans.position[node]]) == place(plan, node)
        assert r[case.clock.start[node]] == case.start(plan, node)
        assert r[vans.visited[node]] == (node in case.depots or place(plan, node)[0] >= 0)


def test_its_size_grows_with_the_stops(p):
    vans, distance = p.routes("van", 300, vehicles=100), np.ones((300, 300), int)
    p.add([vans.total(1) <= 5, vans.times(distance).start <= 99])
    p.minimize(vans.length(distance).sum())
    assert sum(len(c.scope) for c in p.constraints) < 12 * 400


def test_a_measure_joins_only_the_problem_that_it_is_added_to(p):
    vans = p.routes("van", 4, vehicles=2)
    loads, count, other = vans.total([0, 1, 1, 1]), len(p.variables), p.copy()
    other.add(loads <= 2)
    other.add(vans.total([0, 1, 1, 1]) >= 1)
    assert (len(p.variables), len(other.variables)) == (count, count + 2)
    assert (hybrid.count(p), hybrid.count(other)) == (24, 12)
    assert hybrid.count(p, assume=loads[0] == 3) == 6
    assert hybrid.possible_values(other, {"load": loads[0]}) == {"load": [1, 2]}
    with pytest.raises(hybrid.HybridError, match="is a variable of another problem"):
        hybrid.Problem().add(loads <= 2)


def test_a_failed_add_leaves_the_count_alone(p):
    vans = p.routes("van", 4)
    with pytest.raises(hybrid.HybridError):
        p.add([vans.length(DISTANCE)[0] < 0, "no constraint"])
    assert hybrid.count(p) == 6


def test_only_the_users_rules_are_blamed_softened_or_removed(p):
    vans = p.routes("van", 4, vehicles=2)
    p.add(vans.total([0, 3, 3, 3]) <= 5, name="capacity")
    p.add(vans.length(DISTANCE) <= 99, name="range")
    assert hybrid.explain(p).names == ["capacity[0]", "capacity[1]"]
    assert hybrid.solve(p.softened()).violated in (["capacity[0]"], ["capacity[1]"])
    with pytest.raises(hybrid.HybridError, match="that can be removed"):
        p.remove("van")
    p.remove("capacity")
    assert hybrid.count(p) == 24


def test_decimals_labels_and_a_diagonal_that_is_never_driven(p):
    van, names = p.routes("van", 4), list("wxyz")
    frame = pd.DataFrame(np.where(np.eye(4), np.inf, DISTANCE / 10), names, names)[names[::-1]]
    clock = van.times(frame, service=0.25, earliest={0: 0, 1: 2, 2: 0, 3: 0})
    p.minimize(van.length(frame).sum())
    p.add(van.position[1] < van.position[3])  # the way back is just as short
    r = hybrid.solve(pickle.loads(pickle.dumps(p)))
    assert (r.objective, r[van]) == (1.6, [[1, 2, 3]])
    assert r[clock.start].tolist() == [0, 2, 2.45, 2.9]


def test_two_fleets_share_the_stops(p):
    fleets = [p.routes(name, 4, optional=[1, 2, 3]) for name in ("van", "bike")]
    p.add(fleets[0].visited[1:] != fleets[1].visited[1:])
    p.add(fleets[0].total(1) <= 2)
    p.minimize(fleets[0].length(DISTANCE).sum() + 2 * fleets[1].length(DISTANCE).sum())
    r = hybrid.solve(p)
    assert (r.status, r.objective) == ("OPTIMAL", 29)


def test_a_fleet_without_stops(p):
    vans = p.routes("van", 2, depot=[1, 0])
    p.minimize(vans.length([[0, 1], [1, 0]]).sum())
    assert hybrid.solve(p)[vans] == [[], []]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0,), "nodes must be a whole number from 1 on, and not 0"),
        (([1, 2],), r"nodes must be a whole number from 1 on, and not \[1, 2\]"),
        ((4, 0), "vehicles must be a whole number"),
        ((4, 2, 4), "routes 'van': depot has 4, and the nodes are 0 to 3"),
        ((4, 2, [0, 1, 1]), "depot needs a node for each of 2 vehicles, and has 3"),
        ((4, 2, 0, [2, 7]), "optional has 7, and the nodes are 0 to 3"),
        ((4, 2, 0, [-1]), "optional has -1"),
        ((4, 2, 0, range(4)), "optional has 0, which is a depot"),
        ((4, 2, 0, np.arange(4) > 1), "for a mask, write np.flatnonzero"),
        ((10**5,), "pairs of nodes, where the limit is"),
    ],
)
def test_a_bad_fleet_is_refused_whole(arguments, words, p):
    with pytest.raises(hybrid.HybridError, match=words):
        p.routes("van", *arguments)
    assert not p.variables


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda v: v.length(DISTANCE[1:]), r"van.length: distance needs .* the shape \(3, 4\)"),
        (lambda v: v.length([[0, 1], [1]]), "van.length: distance: its rows differ in length"),
        (lambda v: v.length(DISTANCE / 3), r"distance\[0, 1\]: 1.3+ has over 9 decimal places"),
        (lambda v: v.length(DISTANCE << 56), "integer overflow: distance"),
        (lambda v: v.total([1, 2, 3]), "van.total: amounts needs a number for each of the 4 nodes"),
        (lambda v: v.total([0, None, 1, 1]), r"amounts\[1\]: a number is missing"),
        (lambda v: v.total([0, 1, "2", 1]), r"amounts\[2\]: '2' is not a finite number"),
        (lambda v: v.total([0, 1, 1, np.nan]), r"amounts\[3\]: nan is not a finite number"),
        (lambda v: v.total(v.position), r"amounts\[0\]: it must be a constant"),
        (lambda v: v.total({1: 2, 3: 2}), "amounts has nothing for node 2"),
        (lambda v: v.length({(0, 1): 2}), "distance must be a matrix"),
        (lambda v: v.times(DISTANCE - 2), r"van.times: travel\[2, 1\] is -1, and a time cannot"),
        (lambda v: v.times(DISTANCE, service=[0, 0, -0.5, 0]), r"service\[2\] is -0.5"),
        (lambda v: v.times(DISTANCE, earliest=-1), r"earliest\[0\] is -1"),
        (lambda v: v.vehicle[4], "van.vehicle has no node 4: the nodes are 0 to 3"),
        (lambda v: v.times(DISTANCE).finish[2], "van.finish has no vehicle 2"),
        (lambda v: hybrid.solve(hybrid.generate.queens(4))[v], "not part of the problem"),
    ],
)
def test_bad_data_is_named(use, words, p):
    with pytest.raises(hybrid.HybridError, match=words):
        use(p.routes("van", 4, vehicles=2))


def test_a_fleet_too_large_to_decompose_names_its_limit_and_is_still_solved(p):
    vans = p.routes("van", 600, vehicles=9)
    p.add(vans.total(1) <= 70)
    with pytest.raises(hybrid.HybridError, match="609 nodes and vehicles to be decomposed"):
        hybrid.solve(p, "mac")
    with warnings.catch_warnings(action="error"):
        assert hybrid.solve(p, time_limit=60).found_by == "routes"
