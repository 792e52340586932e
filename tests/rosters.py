"""Random rosters in many spellings, with rules that a planted solution keeps."""

from itertools import product

import numpy as np

import hybrid

SPELLINGS = "shifts", "by day", "dict", "one-hot", "at most one", "shift first", "flags"
SHIFTS = ["off", "early", "late", "night"]


def cells(p, spelling, people, days):
    """For each shift, whether each person has it on each day; and the array of shifts, if any."""
    if spelling in ("one-hot", "shift first"):
        shape = (people, days, 4) if spelling == "one-hot" else (4, people, days)
        y = p.array("y", shape, [0, 1])
        y = y if spelling == "one-hot" else y.transpose(1, 2, 0)
        p.add(y.sum(axis=2) == 1)
        return [y[..., k] == 1 for k in range(4)], None
    if spelling == "at most one":
        p.add((y := p.array("y", (people, days, 3), [0, 1])).sum(axis=2) <= 1)
        return [y.sum(axis=2) == 0, *[y[..., k] == 1 for k in range(3)]], None
    if spelling == "dict":
        named = [
            p.var(f"{a}{b}", SHIFTS)
            for a, b in product("ABCDEFG"[:people], "abcdefghijklmn"[:days])
        ]
        x = hybrid.array(named).reshape(people, days)
    elif spelling == "by day":
        x = p.array("x", (days, people), SHIFTS).T
    else:
        x = p.array("x", (people, days), SHIFTS)
    has = [x == shift for shift in SHIFTS]
    if spelling == "flags":
        p.add((works := p.array("works", (people, days), [0, 1])) == (x != "off"))
        has[0] = works == 0
    return has, x


def _rules(has, rng):
    """Arrays of conditions on the cells, which may be expressions or plain truths."""
    off, early, late, night = has
    days, k = off.shape[1], int(rng.integers(1, 3))
    hours = 6 * early.sum(axis=1) + 8 * late.sum(axis=1) + 10 * night.sum(axis=1)
    return [
        ~night[:, :-1] | ~early[:, 1:],
        np.concatenate([(~off[:, d : d + 4]).sum(axis=1) <= 3 for d in range(days - 3)]),
        off[:, :-2] | ~off[:, 1:-1] | off[:, 2:],
        off[:, 5::7] == off[:, 6::7],
        (~off[:, 5::7] | ~off[:, 6::7]).sum(axis=1) <= 1,
        night.sum(axis=1) <= k - 1,
        hours >= 4 * days,
        hours <= 6 * days,
        early.sum(axis=0) >= 1,
        late.sum(axis=0) == k,
        night.any(axis=0),
        off[:, 1:].any(axis=1),
        off[:, int(rng.integers(days))],
        abs(night[:1].sum(axis=1) - night[1:2].sum(axis=1)) <= 1,
        off[0] | off[1] | ~late[2],
    ]


def roster(seed, spelling=None, people=4, days=14, side_rules=True):
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    has, x = cells(p, spelling or SPELLINGS[seed % len(SPELLINGS)], people, days)
    planted = rng.choice(4, (people, days), p=[0.4, 0.2, 0.2, 0.2])
    truths = _rules([planted == k for k in range(4)], np.random.default_rng(seed))
    for number, (rule, holds) in enumerate(
        zip(_rules(has, np.random.default_rng(seed)), truths, strict=True)
    ):
        if number < 2 or rng.random() < 0.4:
            p.add(rule[holds])
        elif rng.random() < 0.4:
            p.add(rule, cost=rng.integers(1, 9, rule.shape))
    if x is not None and rng.random() < 0.5:
        steps = [(a, b, b) for a, b in product(SHIFTS, SHIFTS) if (a, b) != ("late", "early")]
        for row, values in zip(x, planted, strict=True):
            if not ((values[:-1] == 2) & (values[1:] == 1)).any():
                p.add(hybrid.regular(row, steps, "off", SHIFTS))
        p.add(hybrid.forbidden(x[0, :2], [(SHIFTS[planted[0, 0] - 1], "*")]))
    if x is not None:
        p.add((x[0] == x[1])[(planted[0] == planted[1]) & (rng.random(days) < 0.3)])
        p.add((x[1] != x[2])[(planted[1] != planted[2]) & (rng.random(days) < 0.3)])
        p.add([x[2, 0] == x[3, 0], x[0, 1] != x[3, 1]], cost=rng.integers(1, 9, 2))
    p.add(has[int(rng.integers(4))][rng.random((people, days)) < 0.3], cost=2)
    staffed, costs = has[1].sum(axis=0), []
    if rng.random() < 0.5:
        short, spare = (p.array(name, days, range(people + 1)) for name in ("short", "spare"))
        p.add(staffed + short - spare == 2)
        costs.append(20 * short.sum() + spare.sum())
    else:
        costs.append(20 * np.maximum(2 - staffed, 0).sum() + ((has[3].sum(axis=1) - 2) ** 2).sum())
    if side_rules and rng.random() < 0.4:
        p.add((worked := p.array("worked", people, range(days + 1))) == (~has[0]).sum(axis=1))
        costs.append(3 * (worked.max() - worked.min()))
    if seed % 2:
        p.minimize(sum(costs))
    else:
        p.maximize(7 - sum(costs))
    return p


def with_helpers(seed, people=4, days=14):
    """A roster as for a solver without expressions: each count, flag and cost has a variable."""
    rng, p = np.random.default_rng(seed), hybrid.Problem()
    (off, early, late, night), _ = cells(p, SPELLINGS[seed % len(SPELLINGS)], people, days)
    p.add([~night[:, :-1] | ~early[:, 1:], off[:, :-2] | ~off[:, 1:-1] | off[:, 2:]])
    p.add(off[:, day : day + 4].any(axis=1) for day in range(days - 3))
    earlies, lates = p.array("earlies", people, range(2, 5)), p.array("lates", people, [1, 2, 4])
    p.add([earlies == early.sum(axis=1), late.sum(axis=1) == lates, 6 * earlies + 8 * lates <= 44])
    weekend, idle = (p.array(name, (people, days // 7), [0, 1]) for name in ("weekend", "idle"))
    p.add((~off[:, day::7]).implies(weekend == 1) for day in (5, 6))
    p.add((idle == 1).implies(off[:, day::7]) for day in (0, 1))
    p.add(weekend.sum(axis=1) <= 1)
    staffed, price = p.array("staffed", days, range(3)), p.array("price", days, [0, 3, 20])
    p.add(staffed == early.sum(axis=0))
    p.add(
        hybrid.allowed(pair, [(0, 20), (1, 0), (2, 3)]) for pair in zip(staffed, price, strict=True)
    )
    p.add(staffed[5:7] == 0, cost=rng.integers(1, 30, 2))
    lacking = p.array("lacking", days, range(people + 1))
    p.add([lacking >= 1 - night.sum(axis=0), (none := p.var("none", [0])) == night[0].sum()])
    p.minimize(price.sum() + 9 * lacking.sum() - 2 * idle.sum() + (none < 1))
    return p
