"""Compare a fixed suite with the committed baseline. Exits 1 on a regression.

Nodes and checks do not depend on the machine. Time is taken as a ratio to CP-SAT in the same run,
over the whole suite, because single instances are too noisy.
"""

import json
import math
import shutil
import statistics
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import families
from harness import CPSAT, Experiment

import hybrid
from hybrid import generate

BASELINE = Path(__file__).with_name("baseline.json")
COUNT_TOLERANCE, TIME_TOLERANCE = 1.10, 1.6
METHODS = {"auto": "auto", "coevo-mac": "coevo-mac", "cpsat": CPSAT, "fc": "fc:order=dom/wdeg"}
OPTIMISERS = {"auto with an objective": "auto", "bnb": "bnb", "cpsat": CPSAT}


def suite() -> dict[str, hybrid.Problem]:
    return {
        "model B, unsatisfiable": generate.model_b(22, 12, 1, 0.23),
        "model D": generate.model_d(32, 10, 0.5, 0.27),
        "forced RB": generate.rb(32, 0.8, 0.8 / math.log(4 / 3), 0.25, forced=True),
        "geometric": generate.geometric(40, 12, 0.4, 0.3),
        "ehi": generate.ehi(),
        "qwh": generate.qwh(16, 115),
        "queens": generate.queens(30),
    }


def with_objectives() -> dict[str, hybrid.Problem]:
    """Small enough for every method to prove its optimum."""
    return {
        "quadratic assignment": families.quadratic_assignment(7),
        "shortest tour": families.shortest_tour(12),
        "least makespan": families.least_makespan(7, 7),
        "knapsacks": families.knapsacks(24, 5),
    }


def measure(
    instances: Mapping[str, hybrid.Problem], methods: Mapping[str, str], out: Path, runs: int = 3
) -> dict[str, Any]:
    shutil.rmtree(out, ignore_errors=True)  # a resumed campaign would measure the old code
    summary = hybrid.compare.run(instances, methods, runs=runs, time_limit=60, out=out).summary()
    peer = {each["instance"]: each["par2"] for each in summary if each["method"] == "cpsat"}
    counts, ratios = {}, {}
    for each in (each for each in summary if each["method"] != "cpsat"):
        place = f"{each['method']} on {each['instance']}"
        counts[f"unsolved runs of {place}"] = each["runs"] - each["solved"]
        counts |= {f"{m} of {place}": n for m in ("nodes", "checks") if (n := each[f"{m}_mean"])}
        if peer:
            ratios.setdefault(each["method"], []).append(each["par2"] / peer[each["instance"]])
    times = {f"time of {m} over CP-SAT's": statistics.geometric_mean(r) for m, r in ratios.items()}
    return {"counts": counts, "times": times}


def regressions(now: Mapping[str, Any], baseline: Mapping[str, Any]) -> list[str]:
    return [
        f"{name}: {now[kind].get(name, 0):.4g}, where the baseline has {before:.4g}"
        for kind, tolerance in (("counts", COUNT_TOLERANCE), ("times", TIME_TOLERANCE))
        for name, before in baseline[kind].items()
        if now[kind].get(name, 0) > tolerance * before
    ]


def main() -> None:
    experiment = Experiment(
        "regression", __doc__, renew={"action": "store_true", "help": "make this run the baseline"}
    )
    now = measure(suite(), METHODS, experiment.out / "runs")
    optimised = measure(with_objectives(), OPTIMISERS, experiment.out / "objectives")
    now = {kind: figures | optimised[kind] for kind, figures in now.items()}
    if experiment.arguments.renew:
        BASELINE.write_text(json.dumps(now, indent=1) + "\n")
    baseline = json.loads(BASELINE.read_text())
    rows = [[name, ratio, baseline["times"].get(name)] for name, ratio in now["times"].items()]
    experiment.table("Geometric means over the suite", ["", "now", "baseline"], rows)
    found = regressions(now, baseline)
    print(*found or ["No regression."], sep="\n")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
