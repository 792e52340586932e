"""What `auto` gains from learning and the exchange of weights, or from evolution."""

import math
import random
import statistics
from functools import partial
from itertools import combinations, product

import families
from harness import Experiment, Row, axes_of, geometric_par2, text

import hybrid
from hybrid import generate
from hybrid.compare._objectives import signed_objective
from hybrid.compare._statistics import mann_whitney
from hybrid.learn._registry import LEARNERS

METHODS = {
    "auto": "auto",
    "no learning": "auto:learn=none",
    "no exchange": "auto:exchange=false",
    "neither": "auto:learn=none,exchange=false",
    "coevolution": "auto:learn=coevolution",
    "evolved everywhere": "auto:order=evolved",
}
AT_THRESHOLD = 0.8 / math.log(4 / 3)


def hidden_core(size: int, seed: int) -> hybrid.Problem:
    """A large part that is satisfiable but hard, loosely tied to a small one that is not.

    The core's domains are the larger, so dom/wdeg has no reason to look at it.
    """
    rng = random.Random(seed)
    problem = generate.rb(size, 0.8, AT_THRESHOLD, 0.25, forced=True, seed=seed)
    others, core = problem.variables, problem.vars("core", 9, range(30))
    pairs = list(product(range(30), repeat=2))
    for x, y in combinations(core, 2):
        problem.add(hybrid.forbidden([x, y], rng.sample(pairs, 600)))
    for x in core:
        problem.add(hybrid.forbidden([x, rng.choice(others)], rng.sample(pairs, 30)))
    return problem


def colouring(size: int, colours: int, seed: int) -> hybrid.Problem:
    rng, problem = random.Random(seed), hybrid.Problem()
    vertices = problem.vars("v", size, range(colours))
    problem.add(x != y for x, y in combinations(vertices, 2) if rng.random() < 0.5)
    return problem


FAMILIES = {
    "hidden core": partial(hidden_core, 50),
    "rand-2-22": partial(generate.model_b, 22, 22, 1, 0.255),
    "forced RB": partial(generate.rb, 45, 0.8, AT_THRESHOLD, 0.25, forced=True),
    "mixed tightness": partial(generate.model_b, 60, 15, 0.3, 0.17, tight_share=0.15, tight_p2=0.6),
    "geometric": partial(generate.geometric, 60, 20, 0.4, 0.24),
    "ehi": generate.ehi,
    "qwh": partial(generate.qwh, 25, 245),
    "colouring": partial(colouring, 150, 20),
    "job shop": partial(generate.job_shop, 10, 6, horizon=104),
}
FOR_MAC = FAMILIES | {  # which has no local search and no cliques
    "hidden core": partial(hidden_core, 38),
    "forced RB": partial(generate.rb, 38, 0.8, AT_THRESHOLD, 0.25, forced=True),
    "qwh": partial(generate.qwh, 21, 175),
    "colouring": partial(colouring, 95, 16),
}

CONTROL = {"auto": "auto", "no evolution": "auto:evolve=false"}
WITH_OBJECTIVES = {
    "fewest colours": partial(families.fewest_colours, 300),
    "frequencies": partial(families.frequencies, 120),
    "quadratic assignment": partial(families.quadratic_assignment, 30),
    "least makespan": partial(families.least_makespan, 20, 15),
}
FOR_LNS = {  # and for bnb; these are small enough for both to find solutions
    "fewest colours": partial(families.fewest_colours, 100),
    "frequencies": partial(families.frequencies, 60),
    "least makespan": partial(families.least_makespan, 12, 12),
    "timetable": partial(families.timetable, 30),
}


def standing(row: Row) -> tuple[float, float]:
    """Less is better: the objective, and then the seconds to a final answer."""
    return signed_objective(row), row["seconds"] if row["stop"] == "finished" else math.inf


def typical(rows: list[Row]) -> str:
    row = statistics.median_low((standing(row), row["seed"], row) for row in rows)[-1]
    parts = [] if row["objective"] is None else [text(row["objective"])]
    parts += [f"{row['status']} in {row['seconds']:.1f} s"] * (row["stop"] == "finished")
    return ", ".join(parts) or "-"


def evolution(experiment: Experiment) -> None:
    runs, limit = experiment.size((5, 5), (10, 30))
    instances = experiment.instances(WITH_OBJECTIVES, 1)
    cells = experiment.campaign(
        "evolution", instances, CONTROL, runs=runs, time_limit=limit, workers=2
    )
    table = []
    for name in axes_of(cells)[0]:
        samples = [cells[name, method] for method in CONTROL]
        p, effect = mann_whitney(*([*map(standing, rows)] for rows in samples))
        table.append([name, *map(typical, samples), p, effect])
    title = (
        f"Medians of {runs} seeds of {limit} s, two workers; Mann-Whitney's p, Vargha-Delaney's A"
    )
    experiment.table(title, ["", *CONTROL, "p", "A"], table)


def learning(experiment: Experiment) -> None:
    each, runs, limit = experiment.size((8, 1, 3), (20, 5, 60))
    instances = experiment.instances(FAMILIES, each)
    cells = experiment.campaign("runs", instances, METHODS, runs=runs, time_limit=limit)
    title = f"Geometric mean of PAR2 seconds; {each} instances, {runs} seeds, {limit} s, one worker"
    experiment.grid(title, cells, geometric_par2)


def learners(experiment: Experiment) -> None:
    each, runs, limit = experiment.size((6, 1, 2), (20, 5, 60))
    instances = experiment.instances(FOR_MAC, each)
    methods = {name: f"mac:learn={name}" for name in LEARNERS} | {
        "order=evolved": "mac:order=evolved"
    }
    cells = experiment.campaign(
        "learners", instances, methods | {"": "mac"}, runs=runs, time_limit=limit
    )
    gains = {
        group: [geometric_par2(cells[group, ""]) / geometric_par2(cells[group, m]) for m in methods]
        for group in axes_of(cells)[0]
    }
    title = f"Times faster than mac, learning included; {each} instances, {runs} seeds, {limit} s"
    experiment.ratios(title, list(methods), gains)


def learners_with_objectives(experiment: Experiment) -> None:
    each, runs, limit = experiment.size((5, 1, 1), (20, 5, 10))
    instances, table = experiment.instances(FOR_LNS, each), []
    for search in ("bnb", "lns"):
        methods = {name: f"{search}:learn={name}" for name in ("coevolution", "wndi", "saw")}
        cells = experiment.campaign(
            search, instances, methods | {"": search}, runs=runs, time_limit=limit, workers=1
        )
        for group in axes_of(cells)[0]:
            records = [wins_and_losses(cells[group, name], cells[group, ""]) for name in methods]
            table.append([search, group, *records])
    title = f"Runs won and lost against no learner; {each} instances, {runs} seeds, {limit} s"
    experiment.table(title, ["", "", *methods], table)


def wins_and_losses(ours: list[Row], theirs: list[Row]) -> str:
    """By the objective, against the run on the same instance with the same seed."""
    rival = {(row["instance"], row["seed"]): signed_objective(row) for row in theirs}
    pairs = [(signed_objective(row), rival[row["instance"], row["seed"]]) for row in ours]
    return f"{sum(a < b for a, b in pairs)} : {sum(a > b for a, b in pairs)}"


def main() -> None:
    experiment = Experiment(
        "ablation",
        __doc__,
        evolution={"action": "store_true", "help": "against auto:evolve=false"},
        learners={"action": "store_true", "help": "mac with each learner, against none"},
        objectives={"action": "store_true", "help": "bnb and lns with a learner, against none"},
    )
    if experiment.arguments.evolution:
        evolution(experiment)
    elif experiment.arguments.objectives:
        learners_with_objectives(experiment)
    else:
        (learners if experiment.arguments.learners else learning)(experiment)


if __name__ == "__main__":
    main()
