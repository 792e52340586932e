"""Race whole processes against CP-SAT and ACE (the extra `ace`, and Java), one at a time.

By default `auto` races on all cores. With --one-core, `coevo-mac` races ACE at its best settings
for random refutations, and start-up and memory are measured too.
"""

import math
import os
import statistics
import subprocess
import sys
import time

from harness import CPSAT, TIME_LIMIT, Experiment, axes_of, par2, seconds_and_memory

import hybrid
from hybrid import generate

TUNED_ACE = "ace:varh=WdegOnDom,r_c=1000000000,lc=0"


def generated() -> dict[str, hybrid.Problem]:
    return {
        "rand-2-23": generate.model_b(23, 23, 1, 131 / 529),
        "rand-2-25": generate.model_b(25, 25, 1, 147 / 625),
        "forced RB-40": generate.rb(40, 0.8, 0.8 / math.log(4 / 3), 0.25, forced=True),
        "ehi": generate.ehi(),
        "qwh-25": generate.qwh(25, 265),
        "job shop": generate.job_shop(10, 5),
    }


def seconds(*words: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - start


def footprint(experiment: Experiment) -> None:
    hybrid.write(generate.queens(8), small := experiment.out / "queens-8.xml")
    commands = {
        "hybrid solve, 8 queens": ("-m", "hybrid", "solve", small),
        "the same with coevo-mac": ("-m", "hybrid", "solve", small, "--method=coevo-mac"),
        "import CP-SAT": ("-c", "from ortools.sat.python import cp_model"),
    }
    rounds = [[seconds(*words) for words in commands.values()] for _ in range(9)]
    medians = map(statistics.median, zip(*rounds, strict=True))
    experiment.table("Start-up: median of 9", ["", "seconds"], zip(commands, medians, strict=True))
    queens = {"200 queens": generate.queens(200)}
    cells = experiment.campaign(
        "memory", queens, ["coevo-mac", "auto"], time_limit=10, with_startup=True
    )
    experiment.grid("19,900 binary constraints", cells, seconds_and_memory)


def main() -> None:
    flags = {"one-core": {"action": "store_true"}} | TIME_LIMIT
    experiment = Experiment("race", __doc__, **flags)
    methods = {"auto": "auto", "cpsat": CPSAT, "ace": "ace"}
    if experiment.arguments.one_core:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        methods = {"coevo-mac": "coevo-mac", "cpsat": CPSAT, "ace": TUNED_ACE}
        footprint(experiment)
    cores, limit = len(os.sched_getaffinity(0)), experiment.limit(30, 30)
    options = {
        "time_limit": limit,
        "workers": cores,
        "with_startup": True,
        "runs": experiment.size(1, 5),
    }
    cells = experiment.campaign(
        f"{cores}-cores", experiment.library() or generated(), methods, **options
    )

    names, rows, speedups = axes_of(cells)[0], [], []
    for name in names:
        ours, *peers = costs = [par2(cells[name, method]) for method in methods]
        speedups.append(min(peers) / ours)
        rows.append([name, *(cost if cost <= limit else None for cost in costs), speedups[-1]])
    rows.append(["geometric mean", "", "", "", statistics.geometric_mean(speedups)])
    title = f"Seconds on {cores} core(s); no answer in {limit:g} s counts twice that"
    experiment.table(title, ["", *methods, "over the better peer"], rows)
    lines = {
        method: list(enumerate(sorted(row[i] for row in rows[:-1] if row[i]), 1))
        for i, method in enumerate(methods, 1)
    }
    experiment.plot("race", {"Whole processes": lines}, "instances solved", "seconds", yscale="log")


if __name__ == "__main__":
    main()
