"""Generated problems with an objective. The same size and seed give the same problem."""

from itertools import combinations

import numpy as np

import hybrid


def _distances(rng: np.random.Generator, count: int) -> np.ndarray:
    points = rng.integers(0, 100, (count, 2))
    return np.abs(points[:, None] - points).sum(axis=2)


def quadratic_assignment(count: int, seed: int = 0) -> hybrid.Problem:
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    place, distance = p.array("place", count, range(count)), hybrid.array(_distances(rng, count))
    p.add(hybrid.all_different(place))
    p.minimize(sum(rng.integers(10) * distance[a, b] for a, b in combinations(place, 2)))
    return p


def shortest_tour(count: int, seed: int = 0) -> hybrid.Problem:
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    after = p.array("after", count, range(count))
    p.add(hybrid.circuit(after))
    p.minimize(sum(map(hybrid.element, _distances(rng, count), after)))
    return p


def least_makespan(jobs: int, machines: int, seed: int = 0) -> hybrid.Problem:
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    route = np.array([rng.permutation(machines) for _ in range(jobs)])
    length = rng.integers(1, 100, route.shape)
    start = p.array("start", route.shape, range(length.sum()))
    end = start + length
    p.add(end[:, :-1] <= start[:, 1:])
    p.add(hybrid.no_overlap(start[route == m], length[route == m]) for m in range(machines))
    p.minimize(end[:, -1].max())
    return p


def knapsacks(items: int, count: int, seed: int = 0) -> hybrid.Problem:
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    weight, take = rng.integers(1, 1000, (count, items)), p.array("take", items, range(2))
    p.add(weight @ take <= weight.sum(axis=1) // 4)
    p.maximize(take @ (weight.sum(axis=0) // count + rng.integers(500, size=items)))
    return p


def project(tasks: int, seed: int = 0) -> hybrid.Problem:
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    length, demands = rng.integers(1, 11, tasks), rng.integers(0, 10, (4, tasks))
    start = p.array("start", tasks, range(length.sum()))
    end = start + length
    p.add(end[rng.integers(task)] <= start[task] for task in range(3, tasks))
    p.add(hybrid.cumulative(start, length, demand, 25) for demand in demands)
    p.minimize(end.max())
    return p
