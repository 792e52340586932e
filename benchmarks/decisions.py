"""Fronts beside loops of CP-SAT; a roster's re-plan, alternatives and conflict; and `stop`."""

import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import combinations, permutations
from typing import Any
from unittest.mock import patch

import numpy as np
from harness import Experiment
from ortools.sat.python import cp_model

import hybrid
from hybrid.runtime._process import living_children
from hybrid.search.fronts import _population


def timed(call: Callable, *arguments: Any, **named: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(*arguments, **named), time.perf_counter() - began


def tour(stops: int) -> tuple[hybrid.Problem, list[hybrid.Expression], np.ndarray]:
    """Each length is that between random points of a square of its own."""
    points = np.random.default_rng(0).integers(0, 1000, (2, stops, 2))
    lengths = np.linalg.norm(points[:, None] - points[:, :, None], axis=3).round().astype(int)
    p = hybrid.Problem()
    after = p.array("after", stops, range(stops))
    p.add(hybrid.circuit(after))
    return p, [hybrid.array(each)[range(stops), after].sum() for each in lengths], lengths


def weighted_tours(lengths: np.ndarray) -> list[list[int]]:
    points = []
    for weight in range(20):
        model, legs = cp_model.CpModel(), [*permutations(range(lengths.shape[1]), 2)]
        taken = [model.new_bool_var("") for _ in legs]
        model.add_circuit([(*leg, x) for leg, x in zip(legs, taken, strict=True)])
        sums = [cp_model.LinearExpr.weighted_sum(taken, [own[x] for x in legs]) for own in lengths]
        model.minimize((1 + 10 * weight) * sums[0] + (191 - 10 * weight) * sums[1])
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = 5, 1
        solver.parameters.linearization_level = 2  # with one worker, this beats two or eight
        if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            points.append([*map(solver.value, sums)])
    return points


def hypervolume(points: list[list[int]], corner: np.ndarray) -> float:
    area, lowest = 0.0, corner[1]
    for first, second in sorted(points):
        area += (corner[0] - first) * max(0, lowest - second)
        lowest = min(lowest, second)
    return area


def tour_fronts(experiment: Experiment) -> None:
    p, goals, lengths = tour(80)

    def ours() -> list[list[int]]:
        return [r.objectives for r in hybrid.pareto(p, minimize=goals, time_limit=20)]

    fronts = {"pareto": timed(ours)}
    with patch.object(_population, "_PARENTS", [0]):
        fronts["the same without parents"] = timed(ours)
    fronts["20 weighted solves of CP-SAT"] = timed(weighted_tours, lengths)
    corner = 1.1 * np.max([point for points, _ in fronts.values() for point in points], axis=0)
    volumes = [hypervolume(points, corner) for points, _ in fronts.values()]
    rows = [
        [name, seconds, len({*map(tuple, points)}), f"{volume / volumes[-1]:.4f}"]
        for (name, (points, seconds)), volume in zip(fronts.items(), volumes, strict=True)
    ]
    experiment.table("A tour with two lengths", ["", "seconds", "points", "hypervolume"], rows)


def cpsat_loop(data: np.ndarray, workers: int) -> list[list[int]]:
    """Each solve finds the most value, and the least risk for it, below the risk of the last."""
    model, points = cp_model.CpModel(), []
    funded = [model.new_bool_var("") for _ in data[0]]
    risk, value, price = (cp_model.LinearExpr.weighted_sum(funded, row) for row in data.tolist())
    model.add(price <= int(0.4 * data[2].sum()))
    model.maximize(int(data[0].sum() + 1) * value - risk)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    while solver.solve(model) == cp_model.OPTIMAL:
        points.append([solver.value(risk), solver.value(value)])
        model.add(risk < points[-1][0])
    return points[::-1]


def project_fronts(experiment: Experiment) -> None:
    rows = []
    for seed in range(3):
        data = np.random.default_rng(seed).integers(
            [[1], [10], [10]], [[30], [100], [100]], (3, 60)
        )
        p = hybrid.Problem()
        risk, value, price = data @ p.array("funded", 60, range(2))
        p.add(price <= int(0.4 * data[2].sum()))
        front, seconds = timed(hybrid.pareto, p, minimize=risk, maximize=value)
        loops = [timed(cpsat_loop, data, workers) for workers in (1, 2)]
        assert front.is_complete
        assert all(points == [r.objectives for r in front] for points, _ in loops)
        rows.append([seed, len(front), seconds, *[seconds for _, seconds in loops]])
    heads = ["seed", "points", "pareto", "CP-SAT on one worker", "on two"]
    experiment.table("Seconds for the exact front of 60 projects", heads, rows)


def roster(people: int, most_shifts: int = 20) -> tuple[hybrid.Problem, hybrid.Array]:
    p, rng = hybrid.Problem(), np.random.default_rng(0)
    duty = p.array("duty", (people, 28), ["off", "early", "late", "night"])
    works, night = duty != "off", duty == "night"
    needs = {"early": 11 * people // 40, "late": 9 * people // 40, "night": people // 8}
    p.add([(duty == shift).sum(axis=0) >= need for shift, need in needs.items()], name="cover")
    p.add(works.sum(axis=1) <= most_shifts, name="contract")
    p.add(night.sum(axis=1) <= 6, name="nights")
    p.add(night[:, :-1].implies(duty[:, 1:].isin(["night", "off"])), name="rest")
    p.add((duty[:, :-1] == "late").implies(duty[:, 1:] != "early"), name="quick returns")
    p.add((~works[:, day : day + 6].all(axis=1) for day in range(23)), name="five days running")
    p.add(works[:, 5::7] == works[:, 6::7], name="whole weekends", cost=3)
    p.add(~works[rng.random(works.shape) < 0.3], name="days off", cost=2)
    p.penalize(abs(night.sum(axis=1) - 3), name="fair nights")
    p.penalize(works[:, 1:-1] & ~works[:, :-2] & ~works[:, 2:], name="single days")
    return p, duty


def roster_decisions(experiment: Experiment) -> None:
    p, duty = roster(40)
    plan = hybrid.solve(p, time_limit=10)
    ill = duty[np.flatnonzero((plan[duty][:, 10:13] != "off").all(axis=1))[:2], 10:13] == "off"
    rows = []
    for name, price in [("a hint alone", None), ("change_cost=10", 10)]:
        new, seconds = timed(
            hybrid.solve, p, hint=plan, assume=ill, change_cost=price, time_limit=10
        )
        rows.append([f"two fall ill: {name}", seconds, f"{(new[duty] != plan[duty]).sum()} change"])
    plans, seconds = timed(hybrid.alternatives, p, 4, within=0.2, over=duty, time_limit=10)
    least = min((a[duty] != b[duty]).sum() for a, b in combinations(plans, 2))
    rows.append(["alternatives", seconds, f"{[r.objective for r in plans]}, {least} or more apart"])
    for by in ("name", None):
        why, seconds = timed(hybrid.explain, roster(40, 17)[0], by=by, time_limit=60)
        found = why.names if by else f"{len(why.names)} rules"
        rows.append([f"explain by {by}", seconds, f"{found}, minimal: {why.minimal}"])
    experiment.table("A roster of 40 people over 28 days", ["", "seconds", "result"], rows)


def lateness(call: Callable, after: float) -> float:
    """The seconds by which the call outlasts a stop."""
    stop = threading.Event()
    timer = threading.Timer(after, stop.set)
    began = time.perf_counter()
    timer.start()
    with suppress(hybrid.TimeLimitError), warnings.catch_warnings(action="ignore"):
        call(stop=stop)
    late = time.perf_counter() - began - after
    timer.cancel()
    assert late < 0 or not living_children()
    return max(0, late)


def stopping(experiment: Experiment) -> None:
    (p, duty), (short, _), (round_trip, goals, _) = roster(400), roster(400, 17), tour(800)
    ranked, hint = p.softened(ranked=True), dict.fromkeys(duty.flat, "off")
    costs = ["whole weekends", "days off", "fair nights", "single days"]
    calls = {
        "solve": partial(hybrid.solve, p),
        "with priorities": partial(hybrid.solve, ranked),
        "with change_cost": partial(hybrid.solve, p, hint=hint, change_cost=1),
        "alternatives": partial(hybrid.alternatives, p, 4, time_limit=15),
        "explain": partial(hybrid.explain, short, by="name"),
        "count": partial(hybrid.count, p),
        "possible_values": partial(hybrid.possible_values, p),
        "pareto": partial(hybrid.pareto, p, minimize=costs),
        "pareto on a tour of 800": partial(hybrid.pareto, round_trip, minimize=goals),
        "tune": partial(hybrid.tune, [p, p]),
    }
    moments = 0.1, 1, 3, 9
    rows = [[name, *[lateness(call, at) for at in moments]] for name, call in calls.items()]
    heads = ["", *[f"at {at} s" for at in moments]]
    experiment.table("Seconds from a stop to the return, with 400 people", heads, rows)


def main() -> None:
    parts = {
        "tour": tour_fronts,
        "projects": project_fronts,
        "roster": roster_decisions,
        "stop": stopping,
    }
    experiment = Experiment("decisions", __doc__, part={"choices": parts, "help": "only this one"})
    for name, part in parts.items():
        if experiment.arguments.part in (None, name):
            part(experiment)


if __name__ == "__main__":
    main()
