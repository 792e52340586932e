"""Random models with several goals, against brute force.

The tests run a few hundred. For a long run: `python tests/goals.py --models 2000`.
"""

import argparse
import random
import sys
import warnings
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import count

from oracles import mixed_case

import hybrid

DECIMALS = [Fraction(k, 20) for k in range(-60, 61)]


def rules(seed):
    """Half of all such models have no solution, so nine times in ten one is drawn that has several."""
    cases = map(mixed_case, count(1000 * seed))
    return next(case for case in cases if not seed % 10 or case.solutions()[2:])


def amount(rng, case):
    """An expression, and its exact value in an assignment, or None where it has none."""
    numbers = [x for x in case.problem.variables if x.name[0] == "n"]
    x, y = rng.choice(numbers), rng.choice(numbers)
    factors = [rng.choice(DECIMALS) if rng.random() < 0.4 else rng.randint(-4, 4) for _ in numbers]
    size = rng.choice([1, 1, 1, 10**12])
    pairs = [(size * k, z) for k, z in zip(factors, numbers, strict=True)]
    linear = sum((float(k) if k % 1 else int(k)) * z for k, z in pairs)
    extra, value = rng.choice(
        [
            (0, lambda a: 0),
            (0, lambda a: 0),
            (x * y, lambda a: a[x.name] * a[y.name]),
            (abs(x - y), lambda a: abs(a[x.name] - a[y.name])),
            (hybrid.maximum(x, y), lambda a: max(a[x.name], a[y.name])),
            (7 // x, lambda a: 7 // a[x.name]),
        ]
    )

    def exactly(a):
        try:
            return sum(k * a[z.name] for k, z in pairs) + value(a)
        except ZeroDivisionError:
            return None

    return linear + extra, exactly


def ranked_case(seed):
    """A problem, and for each solution its objectives, turned so that less is better."""
    rng, case = random.Random(seed), rules(seed)
    p, numbers = case.problem, [x for x in case.problem.variables if x.name[0] == "n"]
    parts, signs = defaultdict(list), defaultdict(lambda: 1)
    for priority in rng.sample(range(-2, 4), rng.choice([2, 3])):
        kinds = rng.sample(["objective", "penalty", "wish"], rng.randint(1, 3))
        if "objective" in kinds:
            (goal, value), signs[priority] = amount(rng, case), rng.choice([1, -1])
            (p.minimize if signs[priority] > 0 else p.maximize)(goal, priority=priority)
            parts[priority].append((signs[priority], value))
        if "penalty" in kinds:
            goal, value = amount(rng, case)
            p.penalize(goal, name=f"penalty {priority}", priority=priority)
            parts[priority].append((1, value))
        if "wish" in kinds:
            limit, cost = rng.randint(-2, 3), abs(rng.choice(DECIMALS))
            p.add([x <= limit for x in numbers], f"wish {priority}", float(cost), priority=priority)
            parts[priority].append((cost, lambda a, k=limit: sum(a[x.name] > k for x in numbers)))
    order, ranked = sorted(parts, reverse=True), []
    for a in case.solutions():
        if all(value(a) is not None for own in parts.values() for _, value in own):
            ranked.append(([sum(k * value(a) for k, value in parts[each]) for each in order], a))
    return p, ranked, [signs[priority] for priority in order]


def check_priorities(seed, method="auto", through=lambda problem: problem):
    p, ranked, signs = ranked_case(seed)
    result = hybrid.solve(through(p), method, seed=seed, workers=1 + (seed % 8 == 0))
    if not ranked:
        assert (result.status, result.objectives) == ("UNSAT", [])
        return result
    best = min(ranks for ranks, _ in ranked)
    assert (result.status, result.stop) == ("OPTIMAL", "finished")
    assert (best, result.assignment) in ranked
    expected = [sign * rank for sign, rank in zip(signs, best, strict=True)]
    assert [*map(float, result.objectives)] == [*map(float, expected)]
    assert result.objective == result.bound == result.objectives[0]
    return result


def check_front(seed):
    rng, case = random.Random(seed), rules(seed)
    goals = [amount(rng, case) for _ in range(rng.choice([2, 3]))]
    split = rng.randint(0, len(goals))
    signs = [1] * split + [-1] * (len(goals) - split)

    def point(a):
        values = [value(a) for _, value in goals]
        return (
            None if None in values else tuple(map(Fraction.__mul__, map(Fraction, values), signs))
        )

    points = {*map(point, solutions := case.solutions())} - {None}
    beaten = {a for a in points for b in points if a != b and all(map(Fraction.__le__, b, a))}
    expressions = [goal for goal, _ in goals]
    front = hybrid.pareto(
        case.problem,
        minimize=expressions[:split],
        maximize=expressions[split:],
        seed=seed,
        workers=1 + seed % 2,
    )
    assert (front.is_complete, front.stop) == (True, "finished")
    assert [point(r.assignment) for r in front] == sorted(points - beaten)
    for r in front:
        assert (r.status, r.assignment in solutions) == ("OPTIMAL", True)
        assert [*map(float, r.objectives)] == [float(value(r.assignment)) for _, value in goals]
    return front


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments, tally = parser.parse_args(), Counter()
    warnings.simplefilter("error", hybrid.HybridWarning)
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.models):
        for check in (check_priorities, check_front):
            try:
                answer = check(seed)
            except (AssertionError, hybrid.HybridError, hybrid.HybridWarning) as error:
                print(f"wrong: {check.__name__} on {seed}: {error!r}", flush=True)
                tally[check.__name__, "wrong"] += 1
            else:
                is_solved = answer if check is check_front else answer.assignment
                tally[check.__name__, "right" if is_solved else "right, with no solution"] += 1
    for key, number in sorted(tally.items()):
        print(*key, number)
    sys.exit(any(verdict == "wrong" for _, verdict in tally))


if __name__ == "__main__":
    main()
