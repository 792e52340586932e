"""Ten CPMpy models, solved by `hybrid` and by `ortools` on all cores. The answers must agree."""

import statistics
import time
from collections.abc import Callable
from itertools import combinations

import cpmpy as cp
import numpy as np
from harness import Experiment

import hybrid.cpmpy


def queens(n: int = 11) -> cp.Model:
    q = cp.intvar(0, n - 1, shape=n, name="q")
    return cp.Model([cp.AllDifferent(q + slope * np.arange(n)) for slope in (-1, 0, 1)])


def magic_squares(n: int = 4) -> cp.Model:
    x, total = cp.intvar(1, n * n, shape=(n, n), name="x"), n * (n * n + 1) // 2
    lines = [*x, *x.T, x.diagonal(), x[::-1].diagonal()]
    return cp.Model(cp.AllDifferent(x), [cp.sum(line) == total for line in lines], x[0, 0] == 1)


def langford(n: int = 8) -> cp.Model:
    place = cp.intvar(0, 2 * n - 1, shape=(n, 2), name="place")
    sequence = cp.intvar(1, n, shape=2 * n, name="sequence")
    model = cp.Model(cp.AllDifferent(place), place[:, 1] == place[:, 0] + np.arange(2, n + 2))
    return model.add([sequence[at] == k + 1 for k in range(n) for at in place[k]])


def block_designs(v: int = 7, b: int = 14, r: int = 6, k: int = 3, overlap: int = 2) -> cp.Model:
    x = cp.boolvar(shape=(v, b), name="x")
    model = cp.Model(x.sum(axis=1) == r, x.sum(axis=0) == k)
    model += [cp.sum(one * other) == overlap for one, other in combinations(x, 2)]
    return model.add([cp.LexChainLessEq(x), cp.LexChainLessEq(x.T)])


def golomb_ruler(n: int = 9) -> cp.Model:
    mark = cp.intvar(0, n * n, shape=n, name="mark")
    gaps = [b - a for a, b in combinations(mark, 2)]
    rules = mark[0] == 0, cp.IncreasingStrict(mark), cp.AllDifferent(gaps), gaps[0] < gaps[-1]
    return cp.Model(*rules, minimize=mark[-1])


def knapsacks(n: int = 50) -> cp.Model:
    rng, take = np.random.default_rng(0), cp.boolvar(shape=n, name="take")
    weights = rng.integers(1, 1000, (5, n))
    values = weights.sum(axis=0) // 5 + rng.integers(500, size=n)
    room = [cp.sum(row * take) <= row.sum() // 4 for row in weights]
    return cp.Model(room, maximize=cp.sum(values * take))


def tour(n: int = 30) -> cp.Model:
    points = np.random.default_rng(0).integers(0, 100, (n, 2))
    distance = cp.cpm_array(np.abs(points[:, None] - points).sum(axis=2))
    after = cp.intvar(0, n - 1, shape=n, name="after")
    return cp.Model(cp.Circuit(after), minimize=sum(distance[i, after[i]] for i in range(n)))


def job_shop(n: int = 10) -> cp.Model:
    rng = np.random.default_rng(0)
    route = np.array([rng.permutation(n) for _ in range(n)])
    length = rng.integers(1, 100, (n, n))
    start, end = (cp.intvar(0, length.sum(), shape=(n, n), name=x) for x in ("start", "end"))
    model = cp.Model(end[:, :-1] <= start[:, 1:], minimize=cp.max(end))
    machines = [route == machine for machine in range(n)]
    return model.add([cp.NoOverlap(start[on], length[on], end[on]) for on in machines])


def project(n: int = 24) -> cp.Model:
    rng = np.random.default_rng(0)
    length, demands = rng.integers(1, 11, n), rng.integers(0, 10, (3, n))
    start, end = (cp.intvar(0, length.sum(), shape=n, name=x) for x in ("start", "end"))
    model = cp.Model([end[rng.integers(i)] <= start[i] for i in range(3, n)], minimize=cp.max(end))
    return model.add([cp.Cumulative(start, length, end, demand, 20) for demand in demands])


def colouring(n: int = 40) -> cp.Model:
    rng, colour = np.random.default_rng(0), cp.intvar(1, n // 3, shape=n, name="colour")
    edges = [a != b for a, b in combinations(colour, 2) if rng.random() < 0.4]
    return cp.Model(edges, minimize=cp.max(colour))


MODELS = [queens, magic_squares, langford, block_designs, golomb_ruler]
MODELS += [knapsacks, tour, job_shop, project, colouring]


def answer(make: Callable[[], cp.Model], solver: str, limit: float) -> tuple[int | None, float]:
    """The optimum or the number of solutions, if it is proved; and the seconds."""
    model = make()
    began = time.perf_counter()
    if model.has_objective():
        model.solve(solver, time_limit=limit)
        value = model.objective_value()
    else:
        value = model.solveAll(solver, time_limit=limit)
    is_proved = model.status().exitstatus.name == "OPTIMAL"
    return value if is_proved else None, time.perf_counter() - began


def main() -> None:
    experiment = Experiment("through-cpmpy", __doc__)
    (runs, limit), solvers, rows = experiment.size((1, 30), (5, 300)), ("hybrid", "ortools"), []
    hybrid.cpmpy.register()
    for solver in solvers:  # so that neither is timed while it loads
        answer(lambda: golomb_ruler(7), solver, limit)
    for make in MODELS:
        outcomes = [[answer(make, solver, limit) for _ in range(runs)] for solver in solvers]
        proved = {value for own in outcomes for value, _ in own}
        if len(proved - {None}) > 1:
            raise SystemExit(f"{make.__name__}: the answers differ: {outcomes}")
        seconds = [statistics.median(taken for _, taken in own) for own in outcomes]
        shown = "not proved by both" if None in proved else proved.pop()
        rows.append([make.__name__.replace("_", " "), shown, *seconds])
    experiment.table(f"Seconds, medians of {runs}", ["", "count or optimum", *solvers], rows)


if __name__ == "__main__":
    main()
