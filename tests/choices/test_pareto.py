from itertools import permutations, product

import numpy as np
import pytest
from goals import check_front

import hybrid
from hybrid.search.fronts import _boxes, _front
from hybrid.search.fronts._region import Region


@pytest.mark.parametrize("first", [0, 50, 100])
def test_fronts_agree_with_brute_force(first):
    assert max(len(check_front(seed)) for seed in range(first, first + 50)) > 3


def test_they_also_do_with_evolution_from_the_start(monkeypatch):
    monkeypatch.setattr(_front, "_HEAD_START_SECONDS", 0)
    monkeypatch.setattr(_front, "_HOPEFUL", 0.5)
    monkeypatch.setattr(_front, "_BROOD_WORK", 10**5)
    assert "memetic" in {r.found_by for seed in range(20) for r in check_front(seed)}


@pytest.mark.parametrize("goals", [2, 3, 4])
def test_the_region_has_just_the_points_that_none_beats_or_equals(goals):
    rng, region, added = np.random.default_rng(goals), Region([0] * goals, [4] * goals), []
    for point in rng.integers(0, 5, (12, goals)):
        region.add(tuple(point))
        added.append(point)
        for other in product(range(5), repeat=goals):
            is_beaten = (np.array(added) <= other).all(axis=1).any()
            assert (region.corners > other).all(axis=1).any() != is_beaten


def tour(stops):
    lengths = np.random.default_rng(0).integers(1, 1000, (2, stops, stops))
    lengths += lengths.transpose(0, 2, 1)
    p = hybrid.Problem()
    after = p.array("after", stops, range(stops))
    p.add(hybrid.circuit(after))
    return p, [hybrid.array(each)[range(stops), after].sum() for each in lengths], lengths


def exact_front(lengths):
    rounds = [[0, *rest] for rest in permutations(range(1, lengths.shape[1]))]
    points = {tuple(lengths[:, each, np.roll(each, 1)].sum(axis=1).tolist()) for each in rounds}
    return sorted(
        [a, b] for a, b in points if not any(c <= a and d <= b for c, d in points - {(a, b)})
    )


def test_a_large_front_is_found_by_evolution_and_is_not_called_complete():
    p, goals, _ = tour(60)
    front = hybrid.pareto(p, minimize=goals, time_limit=4)
    assert (front.is_complete, front.stop) == (False, "time_limit")
    assert {r.status for r in front} == {"SAT"}
    assert "memetic" in {r.found_by for r in front}
    points = np.array([[r[goal] for goal in goals] for r in front])
    assert points.tolist() == [r.objectives for r in front]
    assert (np.diff(points, axis=0) * [1, -1] > 0).all()


def test_on_a_cluster():
    from distributed import LocalCluster

    p, goals, lengths = tour(7)
    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as cluster:
        front = hybrid.pareto(p, minimize=goals, cluster=cluster.scheduler_address)
    assert (front.is_complete, [r.objectives for r in front]) == (True, exact_front(lengths))


def test_a_false_proof_that_a_solution_refutes_is_dropped(monkeypatch):
    def lying(deadline, goals, box, seed):
        finds = _boxes.search_box(deadline, goals, box, seed)
        if box.by_cpsat and finds.solutions:  # it denies the very solution that it has found
            finds.empty = box.corner
        return finds

    monkeypatch.setattr(_front, "search_box", lying)
    p, goals, lengths = tour(7)
    with pytest.warns(hybrid.HybridWarning, match="a proof that a solution refutes"):
        front = hybrid.pareto(p, minimize=goals, workers=1)
    assert (front.is_complete, [r.objectives for r in front]) == (True, exact_front(lengths))


def test_without_cpsat_the_engine_closes_the_gaps(monkeypatch):
    def refuses(run, box):
        raise _boxes.CpsatError("it refuses")

    monkeypatch.setattr(_boxes, "_by_cpsat", refuses)
    p, goals, lengths = tour(7)
    with pytest.warns(hybrid.HybridWarning, match="going on without CP-SAT: it refuses"):
        front = hybrid.pareto(p, minimize=goals)
    assert (front.is_complete, [r.objectives for r in front]) == (True, exact_front(lengths))


def test_ties_on_one_goal_do_not_come_one_by_one():
    p = hybrid.Problem()
    coarse, fine = p.var("coarse", range(3)), p.var("fine", range(10**6))
    p.add(fine <= 300_000 * (coarse + 1))
    front = hybrid.pareto(p, minimize=10**9 * coarse, maximize=fine, workers=1)
    assert [r[fine] for r in front] == [300_000, 600_000, 900_000]
    assert front[0].stats["boxes"] < 30


def wishes():
    p = hybrid.Problem()
    x = p.array("x", 2, range(2))
    p.add(x == 0, name="free", cost=[1.5, 2])
    p.penalize(3 - x.sum(), name="short")
    return p, x


def test_a_goal_may_be_the_name_of_a_cost(tmp_path):
    p, _ = wishes()
    front = hybrid.pareto(p, minimize=["free", "short"])
    assert [r.objectives for r in front] == [[0, 3], [1.5, 2], [3.5, 1]]
    assert [[*r.costs.values()] for r in front] == [r.objectives for r in front]
    [axes] = front.plot(tmp_path / "front.png").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("free", "short")
    assert axes.collections[0].get_offsets().tolist() == [r.objectives for r in front]
    assert (tmp_path / "front.png").stat().st_size


def test_costs_that_play_no_part_draw_a_warning():
    p, x = wishes()
    with pytest.warns(hybrid.HybridWarning, match="'short' play no part"):
        front = hybrid.pareto(p, minimize="free", maximize=x, assume=[x[0] == 1])
    assert len(front.plot().axes) == 3


@pytest.mark.parametrize(
    ("goals", "words"),
    [
        (lambda x: {}, "two goals or more, and has none"),
        (lambda x: {"maximize": [x[0]]}, r"has only x\[0\]"),
        (lambda x: {"minimize": ["free", "shorts"]}, "the goal shorts: no penalty"),
        (lambda x: {"minimize": {"a": x[0], "b": x}}, "the goal b: it must be one expression"),
        (lambda x: {"minimize": [x[0], wishes()[1][0]]}, "of another problem"),
    ],
)
def test_bad_goals_are_named(goals, words):
    p, x = wishes()
    with pytest.raises(hybrid.HybridError, match=words):
        hybrid.pareto(p, **goals(x))
