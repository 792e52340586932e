"""Random schedules in many spellings and with side rules, with their meaning in plain Python.

A rule is written once, as a function of a view. That has expressions for the model, and integers
for the meaning.
"""

import random
from itertools import combinations, pairwise, product
from types import SimpleNamespace

from oracles import Case

import hybrid


def end_by_ticking(start, duration, breaks):
    while duration:
        duration -= not any(begin <= start < end for begin, end in breaks)
        start += 1
    return start


def _takes_turns(starts, lengths, setup=None):
    tasks = sorted((at, k) for k, at in enumerate(starts) if lengths[k])
    return all(
        at + lengths[a] + (setup[a][b] if setup else 0) <= later
        for (at, a), (later, b) in pairwise(tasks)
    )


def _fits(starts, lengths, demands, capacity):
    tasks = list(zip(starts, lengths, demands, strict=True))
    return all(sum(d for s, n, d in tasks if s <= t < s + n) <= capacity for t in starts)


_OURS = {
    "end_time": hybrid.end_time,
    "no_overlap": hybrid.no_overlap,
    "cumulative": hybrid.cumulative,
    "element": hybrid.element,
    "max": hybrid.maximum,
}
_PLAIN = {
    "end_time": end_by_ticking,
    "no_overlap": _takes_turns,
    "cumulative": _fits,
    "element": lambda table, index: table[index],
    "max": max,
}


class ShopCase(Case):
    """Brute force leaves out the variables that are `derived`, and computes them."""

    def assignments(self):
        free = {name: values for name, values in self.domains.items() if name not in self.derived}
        for values in product(*free.values()):
            a = dict(zip(free, values, strict=True))
            for name, value in self.derived.items():
                a[name] = int(value(a))
            if all(a[name] in self.domains[name] for name in self.derived):
                yield a


class _Shop(random.Random):
    def __init__(self, seed, count, horizon):
        super().__init__(seed)
        self.case, self.tasks, self.horizon = ShopCase(), range(count), horizon
        self.case.derived = {}
        self.machines = range(self.choice([1, 2, 2]) if count < 5 else self.randint(2, 4))
        self.breaks = self.periods() * (self.random() < 0.25)
        self.is_on, self.durations, self.ends = [], [], []  # functions of a view, by task

    def periods(self):
        begins = self.sample(range(self.horizon), 1 + self.horizon // 15)
        return [(begin, begin + self.randint(1, 2)) for begin in begins]

    def ours(self, function):
        return function(SimpleNamespace(at=self.case.problem, **_OURS))

    @staticmethod
    def plain(function):
        return lambda a: function(SimpleNamespace(at=a, **_PLAIN))

    def rule(self, function, cost=None):
        self.case.add(self.ours(function), self.plain(function), cost)

    def var(self, name, values, derived=None):
        self.case.var(name, values)
        if derived:
            self.case.derived[name] = self.plain(derived)
        return lambda v: v.at[name]

    def named(self, name, values, function):
        """A variable that equals the function."""
        variable = self.var(name, values, function)
        self.rule(lambda v: variable(v) == function(v))
        return variable

    def add_task(self, t, is_flexible):
        whole = range(self.horizon)
        listed = sorted(self.sample(whole, 2 * self.horizon // 3))
        self.var(f"s{t}", self.choice([whole] * 10 + [whole[::2], whole[1:], listed]))
        times = self.choices(range(1, 3 + self.horizon // 20), k=len(self.machines))
        on = self._choice(t, is_flexible)
        self.is_on.append(on)
        self.durations.append(lambda v, k: times[k] * on(v, k))

        def duration(v):
            return sum(self.durations[t](v, k) for k in self.machines)

        if self.random() < 0.2:
            duration = self.named(f"d{t}", range(max(times) + 1), duration)

        def end(v):
            start = v.at[f"s{t}"]
            return (
                v.end_time(start, duration(v), self.breaks) if self.breaks else start + duration(v)
            )

        is_named = self.random() < 0.25
        self.ends.append(self.named(f"e{t}", range(self.horizon + 3), end) if is_named else end)

    def _choice(self, t, is_flexible):
        """A function of a view and a machine, which says whether the task is on that."""
        home, way = self.choice(self.machines), self.random()
        if not is_flexible or way < 0.2:
            return lambda v, k: int(k == home)
        if way < 0.45:
            shared = "taken" if self.random() < 0.6 else f"taken{t}"
            if shared not in self.case.domains:
                self.var(shared, range(2))
            return lambda v, k: v.at[shared] * int(k == home)
        machine = self.var(f"m{t}", self.machines)
        if way < 0.8:
            return lambda v, k: machine(v) == k
        flags = [
            self.named(f"on{t}_{k}", range(2), lambda v, k=k: machine(v) == k)
            for k in self.machines
        ]
        self.rule(lambda v: sum(flag(v) for flag in flags) == 1)
        return lambda v, k: flags[k](v)

    def start(self, v, t):
        return v.at[f"s{t}"]

    def length(self, v, t, k):
        if self.breaks:
            return (self.ends[t](v) - self.start(v, t)) * self.is_on[t](v, k)
        return self.durations[t](v, k)

    def add_machine(self, k, has_setups, in_pairs):
        closed = self.periods()[:1] * (self.random() < 0.2)
        size = len(self.tasks) + len(closed)
        setup = (
            [self.choices([0, 0, 1, 1, 2, 4], k=size) for _ in range(size)] if has_setups else None
        )
        for a, b in combinations(self.tasks, 2) if in_pairs else ():
            self.rule(lambda v, a=a, b=b: self._apart(v, a, b, k, setup))
        if not in_pairs or self.random() < 0.3:
            self.rule(
                lambda v: v.no_overlap(
                    [self.start(v, t) for t in self.tasks] + [begin for begin, _ in closed],
                    [self.length(v, t, k) for t in self.tasks] + [b - a for a, b in closed],
                    setup=None if in_pairs else setup,
                )
            )

    def _apart(self, v, a, b, k, setup):
        first, second = (
            self.ends[x](v) + (setup[x][y] if setup else 0) <= self.start(v, y)
            for x, y in [(a, b), (b, a)]
        )
        return first | second | (self.is_on[a](v, k) == 0) | (self.is_on[b](v, k) == 0)

    def add_resource(self):
        demands, capacity = self.choices(range(4), k=len(self.tasks)), self.randint(3, 4)
        taken = self.periods() * (self.random() < 0.3)
        self.rule(
            lambda v: v.cumulative(
                [self.start(v, t) for t in self.tasks] + [begin for begin, _ in taken],
                [end(v) - self.start(v, t) for t, end in enumerate(self.ends)]
                + [b - a for a, b in taken],
                demands + [1] * len(taken),
                capacity,
            )
        )

    def add_precedence(self, a, b):
        lag, end = self.choice([0, 0, 0, 1, -1]), self.ends[a]
        self.rule(lambda v: end(v) + lag <= self.start(v, b))

    def add_other_rule(self):
        (a, b), at = sorted(self.sample(self.tasks, 2)), self.randrange(self.horizon)
        s, e, late = self.start, self.ends, (at + self.horizon) // 2
        rules = [
            lambda v: s(v, a) >= at // 2,
            lambda v: e[a](v) <= late,
            lambda v: s(v, a) == at,
            lambda v: s(v, a) % 3 != 1,
            lambda v: (e[a](v) <= at) | (s(v, a) > at),
            lambda v: e[a](v) == s(v, b),
            lambda v: s(v, b) <= e[a](v) + at // 3,
            lambda v: s(v, a) + s(v, b) >= at,
            lambda v: abs(s(v, a) - s(v, b)) >= 2,
            lambda v: v.max([e[a](v), s(v, b)]) <= late,
            lambda v: e[a](v) + 0.5 <= s(v, b),
            lambda v: (s(v, a) >= at) | (self.is_on[b](v, 0) == 1),
            lambda v: (s(v, a) < 0) | (self.is_on[a](v, 0) == self.is_on[b](v, 0)),
        ]
        self.rule(self.choice(rules), self.choice([None, None, None, 3]))

    def add_objective(self):
        due = [self.randrange(self.horizon // 2) for _ in self.tasks]
        weights, e = self.choices(range(1, 4), k=len(self.tasks)), self.ends

        def total(part):
            return lambda v: sum(w * part(v, t) for t, w in enumerate(weights))

        def makespan(v):
            return v.max([end(v) for end in e])

        def absent(v, t):
            return 1 - sum(self.is_on[t](v, k) for k in self.machines)

        objective = self.choice([
            makespan, makespan, makespan, "variable", "variable", None,
            total(lambda v, t: v.max([e[t](v) - due[t], 0])),
            total(lambda v, t: v.max([e[t](v) - due[t], 0]) * (1 - absent(v, t)) + 4 * absent(v, t)),
            total(lambda v, t: e[t](v) > due[t]),
            total(lambda v, t: e[t](v) + self.is_on[t](v, 0)),
            total(lambda v, t: abs(e[t](v) - due[t])),
            total(lambda v, t: v.max([e[t](v) - due[t], 0]) ** 2),
            lambda v: v.max([w * (e[t](v) - due[t]) for t, w in enumerate(weights)]),
        ])  # fmt: skip
        if objective == "variable":
            objective = self.var("makespan", range(self.horizon + 2), makespan)
            for end in e:
                self.rule(lambda v, end=end: end(v) <= objective(v))
        if objective:
            self.case.optimise(self.ours(objective), self.plain(objective), 1)


def shop_case(seed, count=3, horizon=7):
    """At the default size, brute force can solve it."""
    shop = _Shop(seed, count, horizon)
    is_flexible, way = shop.random() < 0.6, shop.random()
    for t in shop.tasks:
        shop.add_task(t, is_flexible)
    has_setups, in_pairs = shop.random() < 0.4, shop.random() < 0.3
    for k in shop.machines if way < 0.85 else ():
        shop.add_machine(k, has_setups, in_pairs)
    if way > 0.6:
        shop.add_resource()
    for a, b in combinations(shop.tasks, 2):
        if shop.random() < (0.4 if b == a + 1 else 0.03):
            shop.add_precedence(a, b)
    for _ in range(shop.choice([0, 0, 1, 1, 2])):
        shop.add_other_rule()
    shop.add_objective()
    return shop.case
