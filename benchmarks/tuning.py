"""Tune on 8 generated problems of a family, and set the result against the default on 12 others.

A gap is the percent above the best solution that any run has found, a long one included.
"""

from functools import partial
from statistics import fmean

import families
from harness import Tables

import hybrid

from public import script
from public.journal import Journal
from public.significance import compare

FAMILIES = {
    "shops": partial(families.least_makespan, 20, 20),
    "projects": partial(families.project, 100),
    "deliveries": partial(families.deliveries, 300),
}
SOLVE_LIMIT, LONG_RUN = 2, 20  # seconds
SEEDS = 5  # on each problem


def tuned(name: str, seconds: float, seed: int) -> str:
    examples = [FAMILIES[name](seed=1000 + k) for k in range(8)]
    return str(hybrid.tune(examples, time_limit=seconds, solve_limit=SOLVE_LIMIT, seed=seed))


def measure(name: str, seconds: float, seed: int, journal: Journal) -> list[object]:
    winner = journal.once((name, seconds, seed), partial(tuned, name, seconds, seed))
    print(f"{name}: {winner}", flush=True)

    problems = [FAMILIES[name](seed=number) for number in range(12)]

    def cost(number: int, method: str, limit: float, seed: int) -> int:
        run = partial(script.objective, problems[number], method, limit, seed)
        return journal.once((name, number, method, limit, seed), run)

    gaps = []
    for number in range(len(problems)):
        pairs = [[cost(number, m, SOLVE_LIMIT, k) for m in (winner, "auto")] for k in range(SEEDS)]
        best = min(cost(number, "auto", LONG_RUN, 0), *map(min, pairs))
        gaps.append([[100 * (pair[side] / best - 1) for pair in pairs] for side in (0, 1)])
    ours, usual = (fmean(fmean(each) for each in side) for side in zip(*gaps, strict=True))
    verdict, closed = compare(gaps), f"{1 - ours / usual:.0%}" if usual else None
    return [name, f"{usual:.2f}%", f"{ours:.2f}%", closed, verdict.p, verdict, winner]


def main() -> None:
    parser = script.parser_for_generated("tuning", __doc__, FAMILIES)
    add = parser.add_argument
    add("--time-limit", type=float, default=300, metavar="SECONDS", help="for tuning a family")
    add("--seed", type=int, default=0, help="of the tuning")
    arguments = parser.parse_args()
    tables, journal = Tables(arguments.out), Journal(arguments.out)
    given = arguments.time_limit, arguments.seed, journal
    rows = [measure(name, *given) for name in arguments.families]
    header = ["", "default's gap", "tuned", "closed", "p", "tuning is", "method"]
    tables.table(f"Mean gaps after {SOLVE_LIMIT} s on 12 unseen problems", header, rows)


if __name__ == "__main__":
    script.run(main)
