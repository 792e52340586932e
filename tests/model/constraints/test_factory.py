"""Set-up times, work that pauses, and their picture. `kinds.py` takes both through all methods."""

import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import hybrid
from hybrid import HybridError


@pytest.fixture
def start():
    p = hybrid.Problem()
    return p, p.array("start", 3, range(30))


def shortest(p, starts, durations, method="auto"):
    p.minimize((starts + durations).max())
    return hybrid.solve(p, method, time_limit=60).objective


@pytest.mark.parametrize("method", ["auto", "bnb", "cpsat"])
def test_only_the_next_task_needs_its_set_up(start, method):
    p, x = start
    p.add([hybrid.no_overlap(x, 1, setup=[[0, 0, 9], [9, 0, 0], [9, 9, 0]])])
    assert shortest(p, x, 1, method) == 3


def test_an_absent_task_needs_none_and_bridges_none(start):
    p, x = start
    p.add(hybrid.no_overlap(x, [1, 0, 1], setup=[[0, 0, 7], [0, 0, 0], [9, 0, 0]]))
    assert shortest(p, x, [1, 0, 1]) == 9


@pytest.mark.parametrize("half", [0.5, Fraction(1, 2)])
def test_set_up_times_may_be_decimals(start, half):
    p, x = start
    p.add(hybrid.no_overlap(x, [1.5, 1.5, 1.75], setup=np.full((3, 3), half)))
    assert shortest(p, x, 0) == 4


def test_a_frame_of_set_up_times_is_paired_by_label(start):
    p, x = start
    setup = pd.DataFrame(9.0, [*"cab"], [*"bca"])
    setup.loc["a", "b"] = setup.loc["b", "c"] = 1
    setup.loc["a", "a"] = np.nan
    p.add(hybrid.no_overlap(pd.Series(x, [*"abc"]), 1, setup=setup))
    p.minimize(x.max())
    assert hybrid.solve(p)[x].tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        (np.ones((2, 3)), r"each of the 3 tasks, and has the shape \(2, 3\)"),
        (4, r"has the shape \(\)"),
        ([[0, 1, 1], [1, 0], [1, 1, 0]], "setup: its rows differ"),
        ([[0, 1, 1], [1, 0, -2], [1, 1, 0]], "from task 1 to task 2"),
        ([[0, 1, None]] * 3, "setup: a number is missing"),
        ([[0, 1, "2"]] * 3, "not a finite number"),
        (np.ones((3, 3), "m8[m]"), "is a time, and a number is needed"),
        ("variables", "must be constants"),
    ],
)
def test_bad_set_up_times_are_named(start, setup, words):
    _, x = start
    with pytest.raises(HybridError, match=words):
        hybrid.no_overlap(x, 1, setup=[x, x, x] if isinstance(setup, str) else setup)


def test_the_ends_of_work_around_breaks():
    p = hybrid.Problem()
    x = p.var("x", [0])
    starts, durations = x + np.array([0, 0, 4, 5, 5, 9]), [4, 5, 1, 1, 0, 3]
    ends = hybrid.end_time(starts, durations, breaks=[(10, 11), (5, 7), (4, 6), (8, 8)])
    assert hybrid.solve(p)[ends].tolist() == [4, 8, 8, 8, 5, 13]


@pytest.mark.parametrize(
    ("breaks", "words"),
    [
        ([(5, 3)], r"the break \(5, 3\) ends before it begins"),
        ((3, 5), r"a break is \(begin, end\) in whole numbers, and not 3"),
        ([(1, 2.5)], "whole numbers"),
        ([range(3, 5)], r"and not range\(3, 5\)"),
        ([(datetime.time(12), datetime.time(13))], "is a time, and a number is needed"),
        (None, "breaks is a list"),
    ],
)
def test_bad_breaks_are_named(start, breaks, words):
    with pytest.raises(HybridError, match=f"hybrid.end_time: .*{words}"):
        hybrid.end_time(start[1], 3, breaks)


def test_the_picture_has_machines_by_job_and_loads(tmp_path):
    p = hybrid.Problem()
    x = p.array("$x", (2, 2), range(30))
    end = hybrid.end_time(x, 3, [(4, 6)])
    p.add(end[:, 0] <= x[:, 1])
    p.add(hybrid.no_overlap(x[:, 0], (end - x)[:, 0], setup=[[0, 1], [1, 0]]), name="$saw")
    p.add((end[0, 1] <= x[1, 1]) | (end[1, 1] <= x[0, 1]))
    p.add(hybrid.cumulative(x, end - x, 1, 2), name="crew")
    solution = dict(zip([each.name for each in x.flat], [0, 3, 6, 9], strict=True))
    machines, crew = hybrid.gantt(p, solution, tmp_path / "plan.png").axes
    assert [label.get_text() for label in machines.get_yticklabels()] == ["$saw", "machine 0"]
    saw, _, setups, other, *_ = machines.collections
    spans = [
        [tuple(bar.get_extents().intervalx) for bar in each.get_paths()]
        for each in (saw, setups, other)
    ]
    assert spans == [[(0, 3), (6, 9)], [(5, 6)], [(3, 8), (9, 12)]]
    assert (saw.get_facecolors() == other.get_facecolors()).all()
    assert len({tuple(colour) for colour in saw.get_facecolors()}) == 2
    assert crew.patches[0].get_data().values.tolist() == [1, 1, 2, 1, 1]
    with pytest.raises(HybridError, match=r"no value for '\$x\[0\]\[0\]'"):
        hybrid.gantt(p, {})


def test_a_task_on_no_machine_has_a_row_of_its_own(start):
    p, x = start
    p.add(hybrid.cumulative(x, 2.5, 1, 2))
    tasks, load = hybrid.gantt(p, {"start[0]": 0, "start[1]": 0, "start[2]": 3}).axes
    assert len(tasks.get_yticklabels()) == 3
    assert load.patches[0].get_data().edges.tolist() == [0, 2.5, 3, 5.5]
