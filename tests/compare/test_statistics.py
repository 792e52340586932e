"""Worked examples."""

import math

import pytest

from hybrid import HybridWarning
from hybrid.compare import Campaign
from hybrid.compare._statistics import describe, holm, mann_whitney


def row(seconds, status="SAT", stop="finished", method="m", **stats):
    return {
        "instance": "i", "method": method, "status": status, "stop": stop, "seconds": seconds,
        "stats": stats, "settings": {"time_limit": 10},
    }  # fmt: skip


def test_a_summary_with_a_time_out_and_a_quick_crash():
    rows = [row(1, nodes=10), row(2, nodes=20), row(6, "UNSAT", nodes=90)]
    rows += [row(10, "UNKNOWN", "time_limit", nodes=5), row(0.01, "ERROR", "crash")]
    found = describe(rows)
    assert (found["runs"], found["solved"], found["errors"], found["success_rate"]) == (
        5,
        3,
        1,
        0.6,
    )
    assert found["par2"] == (1 + 2 + 6 + 20 + 20) / 5
    assert (found["seconds_mean"], found["seconds_median"]) == (3, 6)
    assert found["seconds_sd"] == pytest.approx(math.sqrt((4 + 1 + 9) / 2))
    assert (found["nodes_mean"], found["nodes_median"], found["checks_median"]) == (40, 90, None)


def test_an_unproven_cost_is_not_solved_and_most_runs_unsolved_have_no_median():
    found = describe(
        [row(1, "OPTIMAL"), row(10, "SAT", "time_limit"), row(0.1, "UNKNOWN", "max_checks")]
    )
    assert (found["solved"], found["seconds_median"]) == (1, math.inf)


def test_an_answer_after_the_limit_is_not_solved():
    assert describe([row(10.5)])["par2"] == 20


def test_mann_whitney_without_ties_is_exact():
    # Of the 20 ways to rank two samples of 3, 2 are this extreme, and 4 have U of 1 or less.
    assert mann_whitney([1, 2, 3], [4, 5, 6]) == pytest.approx((0.1, 1))
    assert mann_whitney([3, 5, 6], [1, 2, 4]) == pytest.approx((0.2, 1 / 9))


def test_mann_whitney_with_ties_and_time_outs():
    # The first is less in 4 + 3 + 3 + 0 pairs, and ties in 0 + 1 + 1 + 2: U = 12 of 16.
    p, a = mann_whitney([1, 2, 2, math.inf], [2, 3, math.inf, math.inf])
    variance = 4 * 4 / 12 * (9 - 2 * (3**3 - 3) / (8 * 7))
    assert a == 12 / 16
    assert p == pytest.approx(math.erfc((12 - 8 - 0.5) / math.sqrt(2 * variance)))
    assert mann_whitney([math.inf] * 3, [math.inf] * 2) == (1, 0.5)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_giving_up_early_is_not_fast():
    rows = [row(9, method="slow") for _ in range(4)]
    rows += [row(0.1, "UNKNOWN", "max_checks", method="quitter") for _ in range(4)]
    [found] = Campaign(rows).comparisons()
    assert (found["first"], found["a"]) == ("slow", 1)
    assert Campaign(rows).comparisons("nodes") == []
    with pytest.warns(HybridWarning, match="secnds"):
        Campaign(rows).comparisons("secnds")
