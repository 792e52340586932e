"""The generated problems of the regression benchmark, and the methods that meet them."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import families
from harness import CPSAT

import hybrid
from hybrid import generate


class Search(NamedTuple):
    """A method, a problem that it cannot finish, and about a quarter of a second's work on it."""

    method: str
    problem: Callable[[], hybrid.Problem]
    work: int


_SMALL_DOMAINS = partial(generate.model_b, 80, 12, 0.4, 0.16)
_LARGE_DOMAINS = partial(generate.model_b, 40, 60, 0.5, 0.38)
_OVERCONSTRAINED = partial(generate.model_b, 100, 20, 0.3, 0.35)
_JOB_SHOP = partial(families.least_makespan, 15, 15)
_ASSIGNMENT = partial(families.quadratic_assignment, 30)
_TOUR = partial(families.shortest_tour, 150)
_ROSTER = partial(families.roster, 20, 28)
_FREQUENCIES = partial(families.frequencies, 150)
# CP-SAT's time is not ours to measure, so it gets the least share that there is.
_AUTO = "auto:shares.cpsat=0.01"


def _soft_tables() -> hybrid.Problem:
    """It is small, because a search whose tables outgrow the cache is timed too unsteadily."""
    return generate.model_b(60, 8, 0.3, 0.6).softened()


SEARCHES = {
    "mac, small domains": Search("mac", _SMALL_DOMAINS, 50_000),
    "mac, large domains": Search("mac", _LARGE_DOMAINS, 20_000),
    "mac, ternary tables": Search("mac", partial(families.ternary_tables, 60), 3_000),
    "mac, evolved rule": Search("mac:order=evolved", _SMALL_DOMAINS, 50_000),
    "fc, small domains": Search("fc:order=dom/wdeg", _SMALL_DOMAINS, 200_000),
    "ulsa, random tables": Search("ulsa", _OVERCONSTRAINED, 1_000_000),
    "breakout, random tables": Search("breakout", _OVERCONSTRAINED, 500_000),
    "bnb, job shop": Search("bnb", _JOB_SHOP, 10_000),
    "bnb, knapsacks": Search("bnb", partial(families.knapsacks, 100, 10), 25_000),
    "lns, job shop": Search("lns", _JOB_SHOP, 5_000),
    "lns, project": Search("lns", partial(families.project, 90), 2_000),
    "lns, assignment": Search("lns", _ASSIGNMENT, 2_000),
    "cbls, assignment": Search("cbls", _ASSIGNMENT, 150_000),
    "cbls, tour": Search("cbls", _TOUR, 700_000),
    "cbls, roster": Search("cbls", _ROSTER, 700_000),
    "memetic, colouring": Search("memetic", partial(families.colouring, 250, 24), 200_000),
    "memetic, frequencies": Search("memetic", _FREQUENCIES, 100_000),
    "memetic, permutation": Search("memetic:crossover=order", _TOUR, 700_000),
    "memetic, tour": Search("memetic", partial(families.round_trip, 300), 60_000),
    "memetic, tour alone": Search(
        "memetic:population=1", partial(families.round_trip, 1000), 400_000
    ),
    "memetic, fleet": Search(
        "memetic", partial(families.deliveries, 200, has_windows=False), 60_000
    ),
    "memetic, windows": Search("memetic", partial(families.deliveries, 200), 40_000),
    "memetic, balanced routes": Search("memetic", partial(families.balanced_routes, 100), 8_000),
    "memetic, job shop": Search("memetic", partial(families.least_makespan, 20, 15), 100_000),
    "memetic, flexible shop": Search("memetic", partial(families.flexible_shop, 30, 10), 40_000),
    "memetic, tardiness": Search("memetic", partial(families.least_tardiness, 15, 10), 200_000),
    "memetic, project": Search("memetic", partial(families.project, 90), 6_000),
    "memetic, factory": Search("memetic", partial(families.factory, 50), 2_500),
    "memetic, roster": Search("memetic", _ROSTER, 300_000),
    "memetic, assignment": Search("memetic", partial(families.quadratic_assignment, 60), 30_000),
    "cbls, timetable": Search("cbls", partial(families.timetable, 40), 200_000),
    "auto, job shop": Search(_AUTO, _JOB_SHOP, 120_000),
    "auto, roster": Search(_AUTO, _ROSTER, 600_000),
    "auto, soft tables": Search(_AUTO, _soft_tables, 400_000),
}


def proofs() -> dict[str, tuple[str, hybrid.Problem]]:
    """Methods, each with a problem that it finishes."""
    without_objective = {
        "model B, unsatisfiable": generate.model_b(22, 12, 1, 0.23),
        "model D": generate.model_d(32, 10, 0.5, 0.27),
        "forced RB": generate.rb(32, 0.8, 0.8 / math.log(4 / 3), 0.25, forced=True),
        "geometric": generate.geometric(40, 12, 0.4, 0.3),
        "ehi": generate.ehi(),
        "qwh": generate.qwh(16, 115),
        "queens": generate.queens(30),
    }
    with_objective = {
        "quadratic assignment": families.quadratic_assignment(7),
        "shortest tour": families.shortest_tour(12),
        "least makespan": families.least_makespan(7, 7),
        "knapsacks": families.knapsacks(24, 5),
    }
    return {
        f"{method.partition(':')[0]} on {name}": (method, problem)
        for methods, problems in (
            (["auto", "coevo-mac", "fc:order=dom/wdeg"], without_objective),
            (["auto", "bnb", CPSAT], with_objective),
        )
        for method in methods
        for name, problem in problems.items()
    }
