"""Dates, times and timedeltas as values, against Python's own arithmetic."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import hybrid
from hybrid import HybridError

DAY = timedelta(days=1)
STEPS = [3, 0, 1, 7, 4]
MOMENTS = {
    "dates": [date(2027, 2, 26) + k * DAY for k in STEPS],
    "datetimes": [datetime(2027, 1, 1, 8) + k * DAY / 2 for k in STEPS],
    "zoned": [datetime(2027, 1, 1, tzinfo=UTC) + k * DAY for k in STEPS],
    "pandas": [*pd.date_range("2027-01-01", periods=5, freq="18h")],
    "numpy": [np.datetime64("2027-01-30") + k for k in STEPS],
    "timedeltas": [k * DAY for k in STEPS],
}
RULES = {
    "order": lambda a, b, fixed: a < b,
    "limit": lambda a, b, fixed: (a >= fixed) & (fixed > b),
    "difference": lambda a, b, fixed: b - a >= 2 * DAY,
    "equal difference": lambda a, b, fixed: abs(a - b) == 3 * DAY,
    "sum": lambda a, b, fixed: a + DAY <= b,
    "count": lambda a, b, fixed: (a - fixed) // DAY % 2 == (b > a),
    "multiple": lambda a, b, fixed: 2 * (a - fixed) < (b - fixed) * 3,
    "label": lambda a, b, fixed: (a == fixed) | (a != b) & (b <= fixed),
}


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
@pytest.mark.parametrize("values", MOMENTS.values(), ids=MOMENTS)
def test_a_rule_means_what_it_does_in_python(values, rule):
    p = hybrid.Problem()
    a, b = p.vars("x", 2, values)
    p.add(rule(a, b, values[2]))
    wanted = {pair for pair in product(values, repeat=2) if rule(*pair, values[2])}
    assert {(each["x[0]"], each["x[1]"]) for each in hybrid.solutions(p)} == wanted != set()


@pytest.mark.parametrize("values", MOMENTS.values(), ids=MOMENTS)
def test_a_result_gives_times(values):
    p = hybrid.Problem()
    a, b = p.vars("x", 2, values)
    p.maximize((b - a) // timedelta(hours=1))
    r, span = hybrid.solve(p), max(values) - min(values)
    assert (r[b - a], r[hybrid.maximum(a, b)], r[a + DAY]) == (span, max(values), min(values) + DAY)
    assert r[hybrid.where(a < b, a, None)] == min(values)


def test_times_of_day_in_constraints_and_tables():
    p = hybrid.Problem()
    talk, room = p.array("talk", 2, [time(9), time(9, 30), time(10, 15)]), p.var("room", "AB")
    p.add([hybrid.increasing(talk), hybrid.no_overlap(talk, [timedelta(minutes=40)] * 2)])
    p.add(talk[0] >= hybrid.element({"A": time(9, 10), "B": time(11)}, room))
    assert list(hybrid.solutions(p)) == [
        {"talk[0]": time(9, 30), "talk[1]": time(10, 15), "room": "A"}
    ]


def test_a_difference_is_the_time_that_passes():
    p, zone = hybrid.Problem(), ZoneInfo("Europe/Berlin")
    a, b = (p.var(f"on {day}", [datetime(2027, 3, day, 12, tzinfo=zone)]) for day in (27, 28))
    assert hybrid.solve(p)[b - a] == timedelta(hours=23)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda a, b: a - b >= 2, "is a time, and a number is needed"),
        (lambda a, b: a + 1 <= b, "is a time, and a number is needed"),
        (lambda a, b: (a - b) // 2 <= DAY, "is a time, and a number is needed"),
        (lambda a, b: a + b <= b, "a date cannot be added to another"),
        (lambda a, b: 2 * a <= b, "is a time, and a number is needed"),
        (lambda a, b: a <= DAY, "mixes a date with a timedelta"),
        (lambda a, b: a <= datetime(2027, 1, 1), "mixes a date with a datetime"),
        (lambda a, b: hybrid.no_overlap([a, b], 2), "is a time, and a number is needed"),
    ],
)
def test_what_has_no_meaning_is_refused(slip, words):
    p = hybrid.Problem()
    with pytest.raises(HybridError, match=words):
        p.add(slip(*p.vars("x", 2, MOMENTS["dates"])))


def test_an_objective_needs_a_unit():
    p = hybrid.Problem()
    a, b = p.vars("x", 2, MOMENTS["dates"])
    with pytest.raises(HybridError, match="count in a unit"):
        p.minimize(a - b)
