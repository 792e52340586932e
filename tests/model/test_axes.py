"""Arrays that are declared with labels."""

import datetime
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hybrid

STAFF = pd.Index(["Ana", "Bo", "Cy"], name="who")
DAYS = pd.date_range("2027-01-11", periods=4, name="day")


@pytest.fixture
def p():
    return hybrid.Problem()


@pytest.fixture
def x(p):
    return p.array("x", (STAFF, DAYS), range(3))


def names(cells):
    return np.vectorize(lambda cell: cell.name[1:].replace("2027-01-", ""))(
        np.asarray(cells)
    ).tolist()


@pytest.mark.parametrize(
    ("shape", "last"),
    [
        (["a", "b"], "x[b]"),
        (("a", "b"), "x[b]"),
        ([2, 3], "x[1][2]"),
        (np.array([2, 3]), "x[1][2]"),
        (pd.Index([2, 3]), "x[3]"),
        (pd.Series(["a", "b"]), "x[b]"),
        (range(1, 4), "x[3]"),
        (([7, 5], 2), "x[5][1]"),
        ({"a": 1}, "x[a]"),
        ([(0, 1), (1, 2)], "x[1,2]"),
        (pd.MultiIndex.from_product([["a"], [1, 2]]), "x[a,2]"),
        ([datetime.date(2027, 1, 2)], "x[2027-01-02]"),
        (np.arange("2027-01-01", "2027-01-03", dtype="datetime64[D]"), "x[2027-01-02]"),
        (pd.date_range("2027-01-01", periods=2, freq="8h"), "x[2027-01-01T08:00]"),
    ],
)
def test_an_axis_is_a_size_or_its_labels(p, shape, last):
    assert p.array("x", shape, range(2)).flat[-1].name == last


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (["Ana", "Bo", "Ana"], "the label 'Ana' stands twice"),
        (([1, "1"], 2), "the label '1' stands twice"),
        (pd.Index(["Ana", None]), "position 1 is missing"),
        (pd.DatetimeIndex([None]), "position 0 is missing"),
        ({"a", "b"}, "a set has no order"),
        ("Ana", "'Ana' is not a size"),
        ((2.5, 3), "2.5 is not a size"),
        ((STAFF, -1), "-1 is not a size"),
        ((STAFF, "day"), "cannot be a label"),
        (pd.DataFrame({"a": [1]}), "a data frame is not a size"),
    ],
)
def test_bad_labels_are_named(p, shape, words):
    with pytest.raises(hybrid.HybridError, match=f"variable 'x': .*{words}"):
        p.array("x", shape, range(2))
    assert not p.variables


def test_loc_picks_what_pandas_does(x):
    frame = pd.DataFrame(names(x), STAFF, DAYS)
    rows = ["Bo", ["Cy", "Ana"], slice("Bo", None), slice("Bo", "Ana", -1), [True, False, True]]
    rows.append(pd.Series({"Cy": True, "Ana": False, "Bo": True}))
    columns = [DAYS[1], "2027-01-12", slice(DAYS[1], DAYS[2]), DAYS[::2], DAYS.day_of_week > 1]
    for row in rows:
        assert names(x.loc[row]) == frame.loc[row].to_numpy().tolist()
        for column in columns:
            assert names(x.loc[row, column]) == np.asarray(frame.loc[row, column]).tolist()
    assert x.loc["Bo", datetime.date(2027, 1, 12)] is x[1:, 1:].loc["Bo", DAYS[1]] is x[1, 1]
    assert pickle.loads(pickle.dumps(x)).loc["Bo", DAYS[1]].name == "x[Bo][2027-01-12]"


def test_loc_takes_a_variable_and_a_tuple(p, x):
    who, pairs = p.var("who", STAFF), p.array("pair", [("a", 1), ("b", 2)], range(2))
    p.add([x.loc[who, DAYS[0]] == 2, x[[0, 2], 0] == 0])
    assert hybrid.solve(p)[who] == "Bo"
    assert pairs.loc["b", 2] is pairs[1]


@pytest.mark.parametrize("key", ["Dee", 0, ("Ana", "2027-02-01"), ["Ana", "Dee"], slice("Dee")])
def test_a_missing_label_is_named(x, key):
    with pytest.raises(hybrid.HybridError, match=r"there is no label ('Dee'|0|'2027-02-01')"):
        x.loc[key]


@pytest.mark.parametrize(
    ("rule", "last"),
    [
        (lambda x: x <= 1, "[Cy][2027-01-14]"),
        (lambda x: x[:, :-1] <= x[:, 1:], "[Cy][2027-01-13]"),
        (lambda x: (x[:, 1:] == 1).implies(x[:, :-1] != 2), "[Cy][2027-01-14]"),
        (lambda x: x.sum(axis=0) >= [1, 1, 2, 2], "[2027-01-14]"),
        (lambda x: pd.Series({"Cy": 1, "Bo": 2, "Ana": 3, "Dee": 4}) >= x.sum(axis=1), "[Cy]"),
        (lambda x: pd.Series(1, DAYS) <= x.sum(axis=0), "[2027-01-14]"),
        (lambda x: x.T[:, [1, 0]] == 0, "[2027-01-14][Ana]"),
        (lambda x: x[np.eye(3, 4, dtype=bool)] == 0, "[Cy][2027-01-13]"),
        (lambda x: x[[0, 0], 0] <= [1, 2], "[1]"),
        (lambda x: (x[:, day : day + 2].sum(axis=1) <= 3 for day in range(3)), "[2][Cy]"),
        (lambda x: {"low": x[0] >= 1, "high": x[0] <= 2}, "[high][2027-01-14]"),
        (lambda x: [cell == 0 for cell in x[0]], "[3]"),
    ],
)
@pytest.mark.parametrize("cost", [None, 2])
def test_rules_carry_the_labels(p, x, rule, last, cost):
    p.add(rule(x), name="rule", cost=cost)
    assert p.constraints[-1].name == f"rule{last}"
    p.remove("rule")
    assert not p.constraints


def test_each_name_is_that_of_its_own_cell_and_cost(p, x):
    costs = pd.DataFrame(np.arange(12).reshape(3, 4), STAFF, DAYS)
    p.add(x == 0, name="x", cost=costs.iloc[::-1, ::-1])
    assert [(c.name, c.cost) for c in p.constraints] == [
        (c.scope[0].name, cost) for cost, c in enumerate(p.constraints)
    ]


def test_rules_on_pandas_data_keep_their_numbers(p):
    plain = p.array("plain", 3, range(3))
    p.add(hybrid.array(pd.Series(plain, STAFF)) <= 1, name="rule")
    assert [c.name for c in p.constraints] == ["rule[0]", "rule[1]", "rule[2]"]


def test_data_goes_by_label_and_slices_by_position(p, x):
    p.add(x[1:, 0] == pd.Series({"Cy": 2, "Ana": 0, "Bo": 1}))
    p.add(x[::-1, 1] == x[:, 0])
    p.add(x[0, 0] == 0)
    assert hybrid.solve(p)[x[:, :2]].tolist() == [[0, 2], [1, 1], [2, 0]]
    with pytest.raises(hybrid.HybridError, match="only one has 'Cy'"):
        x.sum(axis=1) <= pd.Series({"Ana": 1, "Bo": 2})  # noqa: B015


def test_selections_with_the_same_labels_go_by_them(p):
    a, b = p.array("a", STAFF, range(9)), p.array("b", STAFF[::-1], range(9))
    mask = pd.Series([True, False, True], STAFF)
    for left, right in [(a[mask], b[mask]), (a.loc[["Cy", "Ana"]], b[::2]), (a[0:], b)]:
        assert all(len({x.name[1:] for x in cell.operands}) == 1 for cell in left == right)
    assert repr((a.loc[["Ana"]] == a.loc[["Bo"]])[0]) == "a[Ana] == a[Bo]"


def test_dates_in_another_form_are_paired(p):
    x = p.array("x", DAYS.date, range(9))
    p.add(x == pd.Series(range(4), DAYS[::-1]))
    assert hybrid.solve(p)[x].tolist() == [3, 2, 1, 0]


def test_a_variable_in_loc_is_never_a_position(p):
    x, which = p.array("x", range(1, 4), range(99)), p.var("which", [1, 2])
    p.add([x == [10, 20, 30], x.loc[which] == 20])
    assert hybrid.solve(p)[which] == 2
    with pytest.raises(hybrid.HybridError, match=r"write \.loc"):
        p.array("y", STAFF, range(2))["Ana"]


def test_a_frame_has_the_labels(p, x):
    cube = p.array("cube", (STAFF, 2, ["a", "b"]), ["on"])
    p.add(x == (values := np.arange(12).reshape(3, 4) % 3))
    result = hybrid.solve(p)
    assert type(result[x]) is np.ndarray
    expected = pd.DataFrame(values, STAFF, DAYS)
    pd.testing.assert_frame_equal(result.frame(x), expected, check_freq=False)
    pd.testing.assert_frame_equal(result.frame(x[1:, 2:]), expected.iloc[1:, 2:], check_freq=False)
    pd.testing.assert_series_equal(result.frame(x.sum(axis=1)), expected.sum(axis=1))
    assert result.frame(cube).loc[("Bo", 1), "b"] == "on"
    with pytest.raises(hybrid.HybridError, match="frame takes an array"):
        result.frame(x[0, 0])


def test_labels_need_no_pandas():
    script = (
        "import sys, hybrid; p = hybrid.Problem(); x = p.array('x', (['a', 'b'], 2), range(2)); "
        "p.add(x.loc['a'] == 1, name='on'); hybrid.solve(p); assert 'pandas' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False, timeout=60).returncode == 0


def test_labels_and_dates_come_back_from_a_file(p, x, tmp_path, file, command):
    p.add(x[:, :-1] != x[:, 1:], name="turn", cost=1)
    p.add(p.array("shifted", range(1, 3), range(2)) == [0, 1])
    first, last = p.array("date", ["first", "last"], DAYS)
    p.add(last - first >= datetime.timedelta(days=3))
    hybrid.write(p, path := tmp_path / "labelled.xml")
    back = hybrid.read(path)
    assert [c.name for c in back.constraints] == [c.name for c in p.constraints]
    assert [v.name for v in back.variables] == [v.name for v in p.variables]
    result = hybrid.solve(back)
    assert (result["date[last]"], result["shifted[2]"], result.costs) == (DAYS[3], 1, {"turn": 0})
    assert len(re.findall("<array", path.read_text())) == 3
    for flags in ([], ["--json"]):
        answer = file(command("solve", path, *flags)[1], "answer")
        assert command("verify", path, answer)[1] == "OK\n"
