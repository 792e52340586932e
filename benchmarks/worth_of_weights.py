"""What the coevolution of side rules' weights is worth, against the best fixed weight.

For each generated family, nine fixed weights race on the very problems of the test, at fixed work.
The winner is the control.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import count
from statistics import fmean

import ruled_families
from harness import Tables

import hybrid
from hybrid._assume import snapshot
from hybrid._deadline import Deadline
from hybrid.runtime._workers import open_pool, worker_count
from hybrid.search import Auto
from hybrid.tuning._race import race
from hybrid.tuning._trials import Budget, Trace, at_fixed_work

from public import script
from public.journal import Journal
from public.significance import compare

FAMILIES = {
    "trips": partial(ruled_families.sales_trip, 1000),
    "collections": partial(ruled_families.collection_rounds, 600),
    "deliveries": partial(ruled_families.fair_deliveries, 200),
    "tours": partial(ruled_families.tour_in_order, 160),
    "shops": partial(ruled_families.shop_on_a_budget, 30, 10),
    "floors": partial(ruled_families.floor_plan, 8),
    "frequencies": partial(ruled_families.frequencies_with_quotas, 200),
}
FIXED = [Auto(learn=None, scale={"weight": w}) for w in (0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30)]
PROBLEMS = 2  # of each family
RACING = 0.2  # the work of a run in the race, against the time limit


def best_fixed(problems: list[hybrid.Problem], seconds: float) -> str:
    models, seeds = [snapshot(problem) for problem in problems], count(1000)
    with open_pool(Deadline(), worker_count(None)) as pool:

        def heat(methods: Sequence[Auto]) -> list[Trace]:
            seed = next(seeds)
            calls = [(models, seed % PROBLEMS, method, seed, Budget(seconds)) for method in methods]
            return pool.map(at_fixed_work, calls)

        return str(FIXED[race(FIXED, heat, seconds, repeats=PROBLEMS)[0]])


def measure(name: str, seconds: float, runs: int, journal: Journal) -> list[object]:
    problems = [FAMILIES[name](seed=seed) for seed in range(PROBLEMS)]
    control = journal.once((name, seconds), partial(best_fixed, problems, RACING * seconds))
    costs: list[tuple[list[float], list[float]]] = [([], []) for _ in problems]
    for seed in range(runs):
        for method, listed in zip(("auto", control), costs[seed % PROBLEMS], strict=True):
            run = partial(script.objective, problems[seed % PROBLEMS], method, seconds, seed)
            value = journal.once((name, method, seconds, seed), run)
            listed.append(math.inf if value is None else value)
            print(f"{name:13}seed {seed:<3}{method:36}{value}", flush=True)
    gain = fmean(100 * (1 - fmean(ours) / fmean(theirs)) for ours, theirs in costs)
    verdict = compare(costs)
    return [name, control, f"{gain:.2f}%", *verdict, verdict]


def main() -> None:
    parser = script.parser_for_generated("worth_of_weights", __doc__, FAMILIES)
    add = parser.add_argument
    add("--time-limit", type=float, default=30, metavar="SECONDS", help="for each run")
    add("--runs", type=int, default=10, help="seeds for a family; default: 10")
    arguments = parser.parse_args()
    if arguments.runs < PROBLEMS:
        parser.error(f"--runs must be at least {PROBLEMS}")
    tables, journal = Tables(arguments.out), Journal(arguments.out)
    seconds, runs = arguments.time_limit, arguments.runs
    rows = [measure(name, seconds, runs, journal) for name in arguments.families]
    header = ["", "the best fixed weight", "cost saved", "p", "A", "coevolution is"]
    tables.table(f"`auto` against fixed weights; {runs} seeds of {seconds:g} s", header, rows)


if __name__ == "__main__":
    script.run(main)
