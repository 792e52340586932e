"""Random models through the complete methods, against brute force or a planted solution.

The tests run a few hundred. For a long run: `python tests/differential.py --models 100000`.
"""

import argparse
import operator
import random
import sys
import warnings
from collections import Counter
from functools import partial
from itertools import combinations, product

from fleets import fleet_case, tour_case
from kinds import kind_case
from oracles import COMPARISONS, Case, binary_case, false_on_zero_division, mixed_case
from shops import shop_case
from tasks import optional_case

import hybrid


def _cost(rng, is_soft, highest=9):
    return rng.randint(1, highest) if is_soft and rng.random() < 0.6 else None


def _linear(rng, xs, largest):
    chosen = xs if rng.random() < 0.7 else rng.choices(xs, k=rng.randint(1, 3))
    terms = [(rng.randint(-largest, largest), x) for x in chosen]
    return sum(k * x for k, x in terms), lambda a: sum(k * a[x.name] for k, x in terms)


def _distance(rng, xs):
    x, y = rng.choices(xs, k=2) if rng.random() < 0.1 else rng.sample(xs, 2)
    return abs(x - y), lambda a: abs(a[x.name] - a[y.name])


def _curved(rng, xs):
    x, y = rng.choices(xs, k=2)
    apply = rng.choice([operator.mul, operator.mul, operator.floordiv, operator.mod])
    if apply is not operator.mul and rng.random() < 0.5:
        k = rng.choice([-1, 1, 1]) * rng.randint(1, 10 ** rng.randint(1, 6))
        return apply(x, k), lambda a: apply(a[x.name], k)
    return apply(x, y), lambda a: apply(a[x.name], a[y.name])


def _near(rng, expression, value, point):
    """A comparison that only just holds or fails at `point`."""
    compare = rng.choice(COMPARISONS)
    limit = false_on_zero_division(value)(point) + rng.choice([0, 0, 1, -1, 2])
    limit -= limit // 10 * (rng.random() < 0.2)
    return compare(expression, limit), false_on_zero_division(lambda a: compare(value(a), limit))


def _add_some(rng, case, comparison, is_soft, keep=lambda test: True):
    for _ in range(rng.randint(2, 4)):
        (constraint, test), cost = comparison(), _cost(rng, is_soft)
        if rng.random() < 0.25:
            other, other_test = comparison()
            constraint = constraint | other
            test = partial(lambda f, g, a: f(a) or g(a), test, other_test)
        if cost is None and not keep(test):
            constraint, test = ~constraint, partial(lambda f, a: not f(a), test)
        case.add(constraint, test, cost)


def _point(rng, case):
    return {name: rng.choice(values) for name, values in case.domains.items()}


def linear_case(seed):
    """Distances and short sums on small ranges, where presolve reasons about dominance."""
    rng, case = random.Random(seed), Case()
    lows = [rng.randint(-2, 2) for _ in range(rng.randint(2, 3))]
    xs = [case.var(f"x{i}", range(low, low + rng.randint(2, 6))) for i, low in enumerate(lows)]

    def comparison():
        term = _distance(rng, xs) if rng.random() < 0.4 else _linear(rng, xs, 5)
        return _near(rng, *term, _point(rng, case))

    if rng.random() < 0.5:
        _add_some(rng, case, comparison, is_soft=rng.random() < 0.3)
        return case
    (x, y), gap = xs[:2], rng.randint(1, 3)
    case.add(abs(x - y) >= gap, lambda a: abs(a[x.name] - a[y.name]) >= gap)
    case.add(*_near(rng, *_linear(rng, xs, 5), _point(rng, case)))
    return case


class PlantedCase(Case):
    """Too wide for brute force. `domains` holds only some values, among them a solution."""

    def assert_decided(self, result):
        assert result.status == ("OPTIMAL" if self.costs else "SAT")
        assert set(self.violated(result.assignment)) <= set(self.costs)
        assert result.cost == self.cost(result.assignment) <= min(map(self.cost, self.solutions()))


def wide_case(seed):
    """Ranges of up to 10^9 values: with a planted solution, or constrained to a few values each."""
    rng = random.Random(seed)
    is_planted = rng.random() < 0.5
    case, xs = PlantedCase() if is_planted else Case(), []
    for i in range(rng.randint(2, 3)):
        high = 10 ** rng.randint(3, 9)
        low = rng.choice([0, 1, -high])
        first = rng.choice([low, high - 2, rng.randint(low, high - 2)])
        last = first + rng.randint(1, 2)
        xs.append(x := case.problem.var(f"x{i}", range(low, high + 1)))
        case.domains[x.name] = range(first, last + 1)
        if not is_planted or rng.random() < 0.4:
            case.add(x >= first, lambda a, x=x, first=first: a[x.name] >= first)
        if not is_planted or rng.random() < 0.4:
            case.add(x <= last, lambda a, x=x, last=last: a[x.name] <= last)
    planted = _point(rng, case)

    def comparison():
        term = rng.choice([_curved, _curved, _distance, partial(_linear, largest=1000)])(rng, xs)
        return _near(rng, *term, planted if is_planted else _point(rng, case))

    _add_some(rng, case, comparison, rng.random() < 0.3, lambda f: not is_planted or f(planted))
    return case


def knapsack_case(seed):
    """0/1 variables under sums whose large coefficients almost share a factor."""
    rng, case = random.Random(seed), Case()
    xs = [case.var(f"x{i}", range(2)) for i in range(rng.randint(6, 10))]
    point, is_soft = _point(rng, case), rng.random() < 0.5

    def weighted(weights):
        pairs = list(zip(weights, xs, strict=True))
        return sum(w * x for w, x in pairs), lambda a: sum(w * a[x.name] for w, x in pairs)

    for _ in range(rng.randint(1, 2)):
        unit = 10 ** rng.randint(3, 12)
        load, f = weighted([unit * rng.randint(1, 20) + (rng.random() < 0.2) for _ in xs])
        room, x = unit * rng.randint(20, 60), rng.choice(xs)
        test = partial(lambda f, x, room, a: a[x.name] == 0 or f(a) <= room, f, x, room)
        case.add((x == 0) | (load <= room), test)
    for x, y in [xs[:2], xs[2:4], xs[4:6]][: rng.randint(1, 3)]:
        case.add(x + y <= 1, lambda a, x=x, y=y: a[x.name] + a[y.name] <= 1)
    if not is_soft or rng.random() < 0.3:
        total, g = weighted([rng.randint(10, 99) for _ in xs])
        case.add(total == g(point), lambda a: g(a) == g(point))
    for x in xs if is_soft else ():
        case.add(x == 1, lambda a, x=x: a[x.name] == 1, rng.randint(1, 10 ** rng.choice([2, 9])))
    return case


def _subset(rng, x):
    chosen = [value for value in x.values if rng.random() < 0.75]
    forms = [x.isin(chosen), hybrid.allowed([x], [[value] for value in chosen])]
    return rng.choice(forms), lambda a: a[x.name] in chosen


def _pair(rng, x, y, lengths):
    if lengths:
        k, m = lengths[x.name] + (rng.random() < 0.2), lengths[y.name]
        test = lambda a: a[x.name] + k <= a[y.name] or a[y.name] + m <= a[x.name]  # noqa: E731
        return (x + k <= y) | (x >= y + m), test
    compare = operator.eq if rng.random() < 0.1 else operator.ne
    return compare(x, y), lambda a: compare(a[x.name], a[y.name])


def _prices(rng, xs):
    keys = list(product(*[x.values for x in xs]))
    prices = dict(zip(keys, rng.choices([0, 0, 1, 2, 5, -3], k=len(keys)), strict=True))
    table = prices if xs[1:] else {key: price for (key,), price in prices.items()}
    return hybrid.element(table, *xs), lambda a: prices[tuple(a[x.name] for x in xs)]


def structured_case(seed):
    """What the CP-SAT model treats specially: cliques, colourings, sets of values, price lists."""
    rng, case = random.Random(seed), Case()
    is_colouring, size = rng.random() < 0.25, rng.randint(2, 4)
    xs = [
        case.var(
            f"x{i}", range(size) if is_colouring else rng.sample(range(-1, 6), rng.randint(1, 5))
        )
        for i in range(rng.randint(3, 5))
    ]
    lengths = not is_colouring and rng.random() < 0.4 and {x.name: rng.randint(1, 2) for x in xs}
    is_soft = not is_colouring and rng.random() < 0.4
    for x, y in combinations(xs, 2):
        if rng.random() < 0.7:
            case.add(*_pair(rng, x, y, lengths), _cost(rng, is_soft))
    for x in [] if is_colouring else rng.sample(xs, 2):
        case.add(*_subset(rng, x), _cost(rng, is_soft))
    if is_colouring and rng.random() < 0.7:
        case.optimise(hybrid.n_values(xs), lambda a: len(set(a.values())), rng.choice([1, 1, -1]))
    elif not is_colouring and rng.random() < 0.6:
        terms, values = zip(
            *[_prices(rng, rng.sample(xs, rng.randint(1, 3))) for _ in xs], strict=True
        )
        case.optimise(sum(terms), lambda a: sum(f(a) for f in values), rng.choice([1, -1]))
    return case


def colouring_case(seed):
    """A graph, with any of the ways to ask for few colours, and perhaps with side rules."""
    rng, case = random.Random(seed), Case()
    colours = rng.choice([range(3), range(2, 6), range(-1, 7, 2), [0, 1, 5]])
    xs = [case.var(f"x{i}", colours) for i in range(rng.randint(4, 6))]
    for x, y in combinations(xs, 2):
        if rng.random() < 0.55:
            case.add(x != y, lambda a, x=x.name, y=y.name: a[x] != a[y])
    for _ in range(rng.choice([0, 0, 1, 2])):
        some, colour, most = (
            rng.sample(xs, rng.randint(1, 4)),
            rng.choice(colours),
            rng.randint(0, 1),
        )

        def is_capped(a, some=some, colour=colour, most=most):
            return sum(a[x.name] == colour for x in some) <= most

        case.add(sum(x == colour for x in some) <= most, is_capped, rng.choice([None, None, 3]))
    offset, factor, counted = rng.randint(-1, 1), rng.choice([1, 1, 2]), xs[rng.random() < 0.2 :]
    ours, plain = rng.choice([(hybrid.n_values, lambda xs: len(set(xs))), (hybrid.maximum, max)])
    if rng.random() < 0.85:
        expression = ours([x + offset for x in counted])
        case.optimise(
            expression if factor == 1 else factor * expression,
            lambda a: factor * plain([a[x.name] + offset for x in counted]),
            rng.choice([1, 1, 1, -1]),
        )
    return case


FAMILIES = {
    "binary": binary_case,
    "mixed": mixed_case,
    "soft": partial(mixed_case, soft=True),
    "kinds": kind_case,
    "structured": structured_case,
    "linear": linear_case,
    "wide": wide_case,
    "knapsack": knapsack_case,
    "optional": optional_case,
    "colouring": colouring_case,
    "shop": shop_case,
    "fleet": fleet_case,
    "tour": tour_case,
}
# Over a third of the models have tasks or boxes that may be empty.
_ROUND = ["wide", "knapsack", "binary", "mixed", "soft", "linear", "structured", "colouring"]
_ROUND += ["kinds"] * 2 + ["optional"] * 5 + ["shop"] * 2 + ["fleet", "tour"]
METHODS = ["auto", "cpsat", "cpsat:recheck=false", "mac", "fc", "bnb"]
_MAY_SAY = "too large for the compiled engine", "CP-SAT refuses the model"


def judge(case, method, seed, time_limit=10):
    """'right', 'wrong', 'refused' or 'undecided'.

    A false answer that was caught counts as wrong too, since on a larger model it might not be.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            workers = 1 + (seed // len(_ROUND) % 8 == 0)
            result = hybrid.solve(
                case.problem, method, seed=seed, workers=workers, time_limit=time_limit
            )
        except hybrid.HybridError as error:
            return "refused" if any(words in str(error) for words in _MAY_SAY) else "wrong"
    is_excused = (any(words in str(each.message) for words in _MAY_SAY) for each in caught)
    if result.stats.get("refuted_proofs") or not all(is_excused):
        return "wrong"
    if result.stop == "time_limit" and result.status in ("SAT", "UNKNOWN"):
        is_false = result.status == "SAT" and set(case.violated(result.assignment)) - set(
            case.costs
        )
        return "wrong" if is_false else "undecided"
    try:
        case.assert_decided(result)
    except AssertionError:
        return "wrong"
    return "right"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--method", action="append", help=f"default: {', '.join(METHODS)}")
    parser.add_argument("--time-limit", type=float, default=2)
    arguments = parser.parse_args()
    families, tally = arguments.family or _ROUND, Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.models):
        case = FAMILIES[family := families[seed % len(families)]](seed)
        for method in arguments.method or METHODS:
            verdict = judge(case, method, seed, arguments.time_limit)
            tally[family, method, verdict] += 1
            if verdict not in ("right", "refused"):
                print(f"{verdict}: {method} on {family} {seed}", flush=True)
    for key, count in sorted(tally.items()):
        print(*key, count)
    sys.exit(any(verdict == "wrong" for *_, verdict in tally))


if __name__ == "__main__":
    main()
