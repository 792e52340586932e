"""Random fleets and tours, whose rules carry their meaning as plain Python on lists of stops."""

import random
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, permutations, product

import numpy as np

import hybrid


@dataclass
class RouteCase:
    """A *plan* is a list of stops for each vehicle."""

    problem: hybrid.Problem = field(default_factory=hybrid.Problem)
    tests: dict = field(default_factory=dict)  # constraint name: plan -> bool
    costs: dict = field(default_factory=dict)
    objective: object = None  # plan -> number
    sign: int = 1

    def add(self, constraint, test, cost=None):
        self.problem.add(constraint, name := f"c{len(self.tests)}", cost)
        self.tests[name] = test
        if cost is not None:
            self.costs[name] = cost

    def optimise(self, expression, value, sign=1):
        (self.problem.minimize if sign > 0 else self.problem.maximize)(expression)
        self.objective, self.sign = value, sign

    def broken(self, plan):
        return [name for name, test in self.tests.items() if not test(plan)]

    def violated(self, assignment):
        return self.broken(self.plan_in(assignment))

    def loss(self, plan):
        cost = sum(self.costs.get(name, 0) for name in self.broken(plan))
        return cost + (self.sign * self.objective(plan) if self.objective else 0)

    @cached_property
    def solutions(self):
        return [plan for plan in self.plans() if set(self.broken(plan)) <= set(self.costs)]

    def assert_decided(self, result):
        if not self.solutions:
            assert result.status == "UNSAT"
            return
        assert result.status == ("OPTIMAL" if self.costs or self.objective else "SAT")
        assert (plan := self.plan_in(result.assignment)) in self.solutions
        assert self.loss(plan) == min(map(self.loss, self.solutions))
        assert result.status == "SAT" or result.objective == self.sign * self.loss(plan)


def place(plan, stop):
    """Its vehicle and its position."""
    found = [(k, route.index(stop)) for k, route in enumerate(plan) if stop in route]
    return found[0] if found else (-1, -1)


class FleetCase(RouteCase):
    def __init__(self, rng, nodes, vehicles):
        super().__init__()
        places = rng.sample(range(nodes), rng.choice([1, 1, 2]))
        self.depots = [rng.choice(places) for _ in range(vehicles)]
        self.stops = [node for node in range(nodes) if node not in self.depots]
        self.optional = [x for x in self.stops if rng.random() < rng.choice([0, 0.6])]
        self.vans = self.problem.routes("van", nodes, depot=self.depots, optional=self.optional)
        # The legs keep neither symmetry nor the triangle inequality.
        self.distance = [[rng.randint(0, 9) for _ in range(nodes)] for _ in range(nodes)]
        self.demand = [rng.randint(-1, 5) for _ in range(nodes)]
        self.service, self.opens = ([rng.randint(0, k) for _ in range(nodes)] for k in (2, 12))
        self.clock = self.vans.times(self.distance, self.service, self.opens)

    def plans(self):
        count = len(self.depots)
        for choice in product(*[range(-(x in self.optional), count) for x in self.stops]):
            shares = [
                [x for x, own in zip(self.stops, choice, strict=True) if own == k]
                for k in range(count)
            ]
            yield from ([*map(list, plan)] for plan in product(*map(permutations, shares)))

    def plan_in(self, assignment):
        plan = [[] for _ in self.depots]
        for stop in sorted(self.stops, key=lambda x: assignment[f"van.position[{x}]"]):
            if (vehicle := assignment[f"van.vehicle[{stop}]"]) >= 0:
                plan[vehicle].append(stop)
        assert {*self.stops} - {*self.optional} <= {x for route in plan for x in route}
        return plan

    def legs(self, plan, k):
        return pairwise([self.depots[k], *plan[k], self.depots[k]]) if plan[k] else ()

    def length(self, plan, k):
        return sum(self.distance[a][b] for a, b in self.legs(plan, k))

    def lengths(self, plan):
        return [self.length(plan, k) for k in range(len(plan))]

    def load(self, plan, k):
        return sum(self.demand[stop] for stop in plan[k])

    def times(self, plan, k):
        """When each stop starts, and lastly when the vehicle is back."""
        times = [self.opens[self.depots[k]]]
        for a, b in self.legs(plan, k):
            times.append(max(self.opens[b], times[-1] + self.service[a] + self.distance[a][b]))
        return times[1:] or times

    def start(self, plan, stop):
        k, position = place(plan, stop)
        return self.opens[stop] if k < 0 else self.times(plan, k)[position]


def _rules(case, rng):
    """Pairs of a condition and its meaning."""
    vans, clock, count = case.vans, case.clock, len(case.depots)
    vehicle, position, visited = vans.vehicle, vans.position, vans.visited
    (a, b), k = rng.sample(case.stops, 2), rng.randrange(count)
    share = 1 + len(case.stops) // count
    load, time = rng.randint(share, 4 * share), rng.randint(3 * share, 10 * share)
    some = rng.sample(range(-1, count), rng.randint(1, count))

    def shares(p):
        return place(p, a)[0] == place(p, b)[0]

    def precedes(p):
        return place(p, a)[1] < place(p, b)[1]

    def has(p, stop):
        return place(p, stop)[0] >= 0

    same, before = vehicle[a] == vehicle[b], position[a] < position[b]
    loads, lengths = vans.total(case.demand), vans.length(case.distance)
    return [
        (loads[k] <= load, lambda p: case.load(p, k) <= load),
        (loads.max() <= load, lambda p: all(case.load(p, j) <= load for j in range(count))),
        (loads[k] >= 2, lambda p: case.load(p, k) >= 2),
        (vans.total(1)[k] < 3, lambda p: len(p[k]) < 3),
        ((lengths <= time).all(), lambda p: max(case.lengths(p)) <= time),
        (clock.start[a] <= time, lambda p: case.start(p, a) <= time),
        (visited[a].implies(clock.start[a] < 9), lambda p: not has(p, a) or case.start(p, a) < 9),
        (2 * clock.finish[k] <= 3 * time, lambda p: 2 * case.times(p, k)[-1] <= 3 * time),
        (clock.start[a] + 2 <= clock.start[b], lambda p: case.start(p, a) + 2 <= case.start(p, b)),
        (same, shares),
        (hybrid.n_values([vehicle[a], vehicle[b]]) == 1, shares),
        (hybrid.all_of((vehicle[a] == j) == (vehicle[b] == j) for j in range(count)), shares),
        (~same, lambda p: not shares(p)),
        (before, precedes),
        (same & before, lambda p: shares(p) and precedes(p)),
        (same & ~before, lambda p: shares(p) and not precedes(p)),
        (same.implies(before), lambda p: not shares(p) or precedes(p)),
        (same & visited[a].implies(before), lambda p: shares(p) and (precedes(p) or not has(p, a))),
        (same & (position[b] == position[a] + 1), lambda p: shares(p) and _follows(p, a, b)),
        (visited[a].implies(same), lambda p: shares(p) or not has(p, a)),
        (vehicle[a].isin(some), lambda p: place(p, a)[0] in some),
        (visited[a], lambda p: has(p, a)),
        (visited[a] != visited[b], lambda p: has(p, a) != has(p, b)),
        (position[a] <= 1, lambda p: place(p, a)[1] <= 1),
        (vans.used[k], lambda p: bool(p[k])),
        (vans.used.sum() < max(2, count), lambda p: sum(map(bool, p)) < max(2, count)),
    ]


def _follows(plan, a, b):
    return place(plan, b)[1] == place(plan, a)[1] + 1


def _objectives(case, rng):
    vans, lengths = case.vans, case.vans.length(case.distance)
    rates = np.array([rng.randint(0, 3) for _ in case.depots])
    prizes = np.array([rng.randint(0, 12) * (x in case.stops) for x in range(len(case.demand))])

    def won(p):
        return sum(prizes[stop] for route in p for stop in route)

    return [
        (lengths.sum(), lambda p: sum(case.lengths(p)), 1),
        (lengths.sum(), lambda p: sum(case.lengths(p)), rng.choice([1, -1])),
        (rates @ lengths, lambda p: rates @ case.lengths(p), 1),
        (
            (lengths + 30 * vans.used).sum(),
            lambda p: sum(case.lengths(p), 30 * sum(map(bool, p))),
            1,
        ),
        (prizes @ vans.visited - lengths.sum(), lambda p: won(p) - sum(case.lengths(p)), -1),
        (vans.total(prizes).sum(), won, -1),
        (lengths.max(), lambda p: max(case.lengths(p)), 1),
        (case.clock.finish.sum(), lambda p: sum(case.times(p, k)[-1] for k in range(len(p))), 1),
    ]


def fleet_case(seed, nodes=None, vehicles=None):
    rng = random.Random(seed)
    case = FleetCase(rng, nodes or rng.randint(4, 5), vehicles or rng.randint(1, 3))
    for _ in range(rng.randint(0, 4)):
        case.add(*rng.choice(_rules(case, rng)), rng.choice([None, None, None, 7]))
    if rng.random() < 0.85:
        case.optimise(*rng.choice(_objectives(case, rng)))
    return case


class TourCase(RouteCase):
    """Its plan is the values of its variables."""

    def __init__(self, values, is_circuit, skips=False):
        super().__init__()
        self.values, self.is_circuit, self.skips = values, is_circuit, skips
        self.x = self.problem.array("x", len(values), values)

    def is_plan(self, plan):
        if sorted(plan) != self.values:
            return False
        if not self.is_circuit:
            return True
        moved = [node for node, after in enumerate(plan) if after != node or not self.skips]
        tour = moved[:1]
        while tour and plan[tour[-1]] != tour[0]:
            tour.append(plan[tour[-1]])
        return 1 < len(tour) == len(moved)

    def plans(self):
        return filter(self.is_plan, map(list, permutations(self.values)))

    def plan_in(self, assignment):
        plan = [assignment[x.name] for x in self.x]
        assert self.is_plan(plan)
        return plan


def tour_case(seed, nodes=None):
    rng = random.Random(seed)
    nodes, spelling = nodes or rng.randint(4, 6), rng.choice(["circuit", "skip", "ring", "path"])
    case = TourCase([*range(nodes)], spelling in ("circuit", "skip"), spelling == "skip")
    x, distance = case.x, np.random.default_rng(seed).integers(-3, 30, (nodes, nodes))
    distance += distance.T * rng.randrange(2)
    if case.is_circuit:
        case.problem.add(hybrid.circuit(x, skip=case.skips))
        case.add(x[1] != 1, lambda p: p[1] != 1)
    else:
        case.problem.add(hybrid.all_different(x))

    def legs(p):
        ends = enumerate(p) if case.is_circuit else pairwise([*p, *p[: spelling == "ring"]])
        return [*ends]

    parts = [hybrid.array(distance)[leg] for leg in legs(x)]
    if rng.random() < 0.3:  # a variable for each leg, which lacks the dearest values
        most = int(distance.max()) - 2
        lengths = case.problem.array("length", len(parts), range(-6, most + 1))
        case.problem.add(length == part for length, part in zip(lengths, parts, strict=True))
        case.tests["lengths"] = lambda p: all(distance[leg] <= most for leg in legs(p))
        parts = lengths
    case.optimise(
        sum(parts), lambda p: sum(distance[leg] for leg in legs(p)), rng.choice([1, 1, -1])
    )
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        (a, b), node = rng.sample(range(nodes), 2), rng.randrange(nodes)
        rules = [
            (x[a] == node, lambda p, a=a, node=node: p[a] == node),
            (x[a] != node, lambda p, a=a, node=node: p[a] != node),
            (x[a] < x[b], lambda p, a=a, b=b: p[a] < p[b]),
            ((x[a] + x[b]) % 2 == 0, lambda p, a=a, b=b: (p[a] + p[b]) % 2 == 0),
        ]
        case.add(*rng.choice(rules), rng.choice([None, None, 9]))
    return case
