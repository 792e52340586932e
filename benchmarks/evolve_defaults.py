"""Evolve the defaults of the searches as `tune` would, on generated problems only.

It prints the factors that evolution puts on each search's constants, and tests them on unseen
problems with four times the work. Those that win there belong in that search's dataclass of
parameters. Work is counted and not timed, so a seed gives the same result on every machine.
"""

import argparse
import statistics
from functools import partial
from random import Random

import families

from hybrid._assume import snapshot
from hybrid._deadline import Deadline
from hybrid.model._model import Model
from hybrid.runtime._pool import Pool
from hybrid.runtime._workers import open_pool
from hybrid.search import Auto
from hybrid.tuning._evolution import Evolution
from hybrid.tuning._trials import FINISHED, Budget, at_fixed_work

SEARCHES = {
    "tabu-on-machines": [
        partial(families.least_makespan, 20, 20),
        partial(families.flexible_shop, 30, 12),
    ],
    "annealing-on-machines": [
        partial(families.least_tardiness, 20, 10),
        partial(families.least_tardiness, 15, 15),
    ],
    "annealing-on-lists": [partial(families.project, 60), partial(families.project, 120)],
    "fleets": [
        partial(families.deliveries, 200),
        partial(families.deliveries, 250, has_windows=False),
    ],
    "assignments": [partial(families.quadratic_assignment, n) for n in (60, 90)],
    "rosters": [partial(families.roster, 30, 28), partial(families.roster, 50, 42)],
    "cost-functions": [partial(families.frequencies, n) for n in (120, 200)],
}
WORKERS = 2
LONGER = 4  # the factor on the work in the test


def problems(name: str, seeds: range) -> list[Model]:
    return [snapshot(make(seed=seed)) for seed in seeds for make in SEARCHES[name]]


def gains(pool: Pool, method: Auto, models: list[Model], seconds: float) -> list[float]:
    """The percent by which the method ends below the default on each problem."""
    runs = [(place, each) for place in range(len(models)) for each in (method, Auto())]
    traces = pool.map(at_fixed_work, [(models, *run, 0, Budget(seconds)) for run in runs])
    costs = [[cost for cost in trace.costs if cost != FINISHED][-1] for trace in traces]
    return [100 * (1 - ours / usual) for ours, usual in zip(costs[::2], costs[1::2], strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("searches", nargs="*", help=f"default: all of {', '.join(SEARCHES)}")
    parser.add_argument("--seconds", type=float, default=2, help="of one core's work in a run")
    parser.add_argument("--generations", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := {*arguments.searches} - SEARCHES.keys():
        parser.error(f"there is no search {unknown.pop()!r}")
    for name in arguments.searches or SEARCHES:
        with open_pool(Deadline(), WORKERS) as pool:
            seen = problems(name, range(100, 102))
            evolution = Evolution(pool, seen, Random(arguments.seed))
            evolution.begin([arguments.seconds] * len(seen), only_scale=True)
            for _ in range(arguments.generations):
                evolution.generation()
            unseen = problems(name, range(200, 204))
            percents = gains(pool, evolution.leader, unseen, LONGER * arguments.seconds)
        won, lost = sum(each > 0 for each in percents), sum(each < 0 for each in percents)
        gain = statistics.fmean(percents)
        print(f"{name}: {evolution.leader}")
        print(f"  it wins {won}, loses {lost} of {len(unseen)}, and gains {gain:.2f}%", flush=True)


if __name__ == "__main__":
    main()
