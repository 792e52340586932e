"""`stop`, `gap` and `patience`."""

import json
import threading

import numpy as np
import pytest
from oracles import endless

import hybrid
from hybrid.runtime._process import living_children
from hybrid.search.portfolio import _auto


def soon(seconds=0.7):
    stop = threading.Event()
    threading.Timer(seconds, stop.set).start()
    return stop


def unprovable():
    return hybrid.generate.model_b(60, 10, 0.5, 0.4).softened()


def assert_nothing_runs():
    assert not living_children()
    assert not [each for each in threading.enumerate() if each.name.startswith("hybrid")]


@pytest.mark.parametrize("method", ["auto", "cpsat", "mac", "memetic", "lns"])
def test_a_stopped_solve_has_its_best(method):
    stop = threading.Event()
    result = hybrid.solve(
        unprovable(), method, stop=stop, on_improve=lambda r: r.objective and stop.set()
    )
    assert (result.status, result.stop) == ("SAT", "interrupt")
    assert_nothing_runs()


def test_each_call_that_returns_something_can_be_stopped(tmp_path):
    p = endless()
    assert hybrid.explain(p, stop=soon()).stop == "interrupt"
    assert hybrid.pareto(p, minimize=p.variables[:2], stop=soon()).stop == "interrupt"
    assert hybrid.alternatives(p, 2, stop=soon()) == []
    assert str(hybrid.tune([p, p], time_limit=10**6, stop=soon())) == "auto"
    campaign = hybrid.compare.run({"p": p}, "mac", time_limit=10**6, out=tmp_path, stop=soon())
    assert campaign.rows == []
    assert_nothing_runs()


@pytest.mark.parametrize("call", [hybrid.count, hybrid.possible_values, hybrid.solutions])
def test_a_call_whose_part_would_mislead_raises(call):
    with pytest.raises(hybrid.TimeLimitError, match="it was stopped after 0") as caught:
        [*call(endless(), stop=soon(0.2))]
    assert caught.value.stop == "interrupt"


def test_a_stop_reaches_lower_priorities():
    p = unprovable()
    p.maximize(p.var("free", range(100)), priority=1)
    stop = threading.Event()
    result = hybrid.solve(
        p, stop=stop, on_improve=lambda r: r.bound == r.objective == 99 and stop.set()
    )
    assert (result.status, result.stop, result.objective) == ("SAT", "interrupt", 99)
    assert_nothing_runs()


def with_a_near_bound():
    p = unprovable()
    p.maximize(p.var("large", [10**5]))
    return p


@pytest.mark.parametrize("method", ["auto", "cpsat", "cbls"])
def test_a_gap_ends_the_search_once_the_bound_is_near(method):
    result = hybrid.solve(with_a_near_bound(), method, gap=0.01)
    assert (result.status, result.stop) == ("SAT", "gap")
    assert 0 < result.bound - result.objective <= 0.01 * result.objective


def test_a_gap_that_is_not_reached_changes_nothing():
    assert hybrid.solve(with_a_near_bound(), gap=1e-9, time_limit=0.5).stop == "time_limit"
    assert hybrid.solve(hybrid.generate.queens(3).softened(), gap=0).status == "OPTIMAL"


def test_patience_counts_from_the_latest_gain():
    result = hybrid.solve(unprovable(), "cbls", patience=0.4)
    assert (result.status, result.stop) == ("SAT", "patience")
    assert (
        result.stats["search_seconds"] + result.stats["learn_seconds"] >= result.curve[-1][0] + 0.4
    )
    assert hybrid.solve(endless(), patience=0.01, time_limit=0.3).stop == "time_limit"


def test_after_a_gap_it_still_gets_near_the_hint(monkeypatch):
    monkeypatch.setattr(_auto, "_REPAIR_SECONDS", 60)
    p = hybrid.generate.model_b(40, 4, 0.3, 0.4).softened()
    p.maximize(p.var("large", [10**5]))
    spare = p.array("spare", 20, range(9))
    p.add(spare.sum() >= 3)
    result = hybrid.solve(p, gap=0.5, hint=dict.fromkeys(spare, 0))
    assert (result.stop, np.count_nonzero(result[spare])) == ("gap", 1)


@pytest.mark.parametrize("option", ["gap", "patience"])
def test_the_command_has_them_too(option, tmp_path, command):
    hybrid.write(with_a_near_bound(), path := tmp_path / "near.xml")
    status, output, _ = command("solve", path, f"--{option}=0.2", "--json")
    assert (status, json.loads(output)["stop"]) == (0, option)


@pytest.mark.parametrize(
    "options", [{"stop": True}, {"stop": threading.Event}, {"gap": -1}, {"patience": "5s"}]
)
def test_bad_input_is_named(options):
    with pytest.raises(hybrid.HybridError, match=f"{next(iter(options))} must be"):
        hybrid.solve(hybrid.generate.queens(4), **options)
