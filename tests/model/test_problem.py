import numpy as np
import pytest

import hybrid


@pytest.fixture
def p():
    problem = hybrid.Problem()
    problem.var("x", range(-3, 4))
    problem.var("y", range(-3, 4))
    problem.var("shift", ["early", "late"])
    return problem


def values_of(name, problem):
    return sorted(solution[name] for solution in hybrid.solutions(problem, over=name))


def test_division_floors_as_in_python(p):
    p.add([p["x"] // 2 == -2, p["y"] % 3 == 2])
    assert (values_of("x", p), values_of("y", p)) == ([-3], [-1, 2])


def test_division_by_zero_falsifies_only_the_comparison_around_it(p):
    p.add([~(6 // p["x"] > -99), 6 // p["y"] != 99])
    assert values_of("x", p) == [0]
    assert 0 not in values_of("y", p)


def test_a_lambda_made_in_a_loop_keeps_its_own_number(p):
    made = [hybrid.predicate(lambda x: x != k, [p["x"]]) for k in range(-3, 3)]  # noqa: B023
    p.add(made)
    assert values_of("x", p) == [3]


def test_any_hashable_value_comes_back_as_it_went_in():
    values = [None, 2.5, (1, "a"), frozenset({1}), True, "*", 7]
    problem = hybrid.Problem()
    x = problem.var("x", values)
    assert {(type(s["x"]), s["x"]) for s in hybrid.solutions(problem)} == {
        (type(v), v) for v in values
    }
    problem.add(hybrid.allowed([x], ["*"]))  # a star that is a value is no wildcard
    assert values_of("x", problem) == ["*"]


def test_numpy_numbers_are_numbers(p):
    p.add(np.int64(2) * p["x"] == np.int32(4))
    p.add(np.array([1, -1]) @ [p["x"], p["y"]] == 1)
    assert values_of("y", p) == [1]


def test_a_sum_of_thousands_of_terms():
    problem = hybrid.Problem()
    bits = problem.vars("b", 3000, [0, 1])
    problem.add(sum(bits) == 2999)
    assert sum(hybrid.solve(problem, "mac")[bits]) == 2999


def test_arrays_index_like_lists_and_like_numpy():
    grid = hybrid.Problem().vars("g", (2, 3), range(2))
    assert grid[1][2] is grid[1, 2]
    assert [x.name for x in grid[:, 1] + grid[0][:1]] == ["g[0][1]", "g[1][1]", "g[0][0]"]


def test_softened_is_a_copy_on_the_same_variables(p):
    p.add([p["x"] > 1, p["x"] < 1], "x")
    result = hybrid.solve(p.softened())
    assert (result.status, result.cost, len(result.violated)) == ("OPTIMAL", 1, 1)
    assert result[p["x"]] in range(-3, 4)
    assert hybrid.solve(p).status == "UNSAT"


def test_a_value_that_no_variable_has_is_warned_of(p):
    with pytest.warns(hybrid.HybridWarning, match="'lat'"):
        p.add(p["shift"] == "lat")


def nested(x, depth):
    for _ in range(depth):
        x = abs(x)
    return x


def doubled(x, times):
    for _ in range(times):
        x = x + x
    return x


MISTAKES = {
    "no truth value.*& \\| ~": lambda p, x, y: 1 if x == y else 0,
    r"x < y has no truth value.*\(a < b\) & \(b < c\)": lambda p, x, y: p.add(x < y < 3),
    "x > 0 has no truth value": lambda p, x, y: p.add(x > 0 and y > 0),
    "'c': x is not a condition.*parentheses": lambda p, x, y: p.add((y > 0) & x, "c"),
    "divide with //": lambda p, x, y: x / y,
    "'c': z is a variable of another problem": lambda p, x, y: p.add(
        x < hybrid.Problem().var("z", [1]), "c"
    ),
    "already a variable named 'x'": lambda p, x, y: p.var("x", [1]),
    "already a constraint named 'c\\[0\\]'": lambda p, x, y: (
        p.add([x < y], "c") or p.add(x > y, "c[0]")
    ),
    "'c': its predicate raised ZeroDivisionError.*y=0.*return True or False": lambda p, x, y: p.add(
        hybrid.predicate(lambda a, b: a / b, [x, y]), "c"
    ),
    "'c': .*too many to call a predicate on; write it as": lambda p, x, y: p.add(
        hybrid.predicate(max, p.vars("v", 9, range(9))), "c"
    ),
    "row 1, .* should be a tuple of 2": lambda p, x, y: p.add(
        hybrid.allowed([x, y], [(1, 2), (3,)])
    ),
    "needs a list of variables": lambda p, x, y: p.add(hybrid.allowed([x + 1], [1])),
    "only be compared with == and !=": lambda p, x, y: p.add(p["shift"] < "late"),
    "wrap a function in hybrid.predicate": lambda p, x, y: p.add(lambda: True),
    "cost must be a number from 0": lambda p, x, y: p.add(x < y, cost=-1),
    "'z': its domain is empty": lambda p, x, y: p.var("z", []),
    "except_values takes a list": lambda p, x, y: hybrid.all_different(x, except_values="off"),
    "hashable values": lambda p, x, y: p.var("z", [[1]]),
    "not a size": lambda p, x, y: p.vars("z", -1, [1]),
    "integer overflow: a part": lambda p, x, y: p.add(x * 2**40 * y * 2**40 == 0),
    "integer overflow: its values": lambda p, x, y: p.var("z", range(2**64)),
    "variables, where the limit": lambda p, x, y: p.vars("z", (10**6, 10**6), [1]),
    "levels of nesting": lambda p, x, y: p.add(nested(x, 5000) == 0),
    "parts in an expression": lambda p, x, y: p.add(doubled(x, 80) == 0),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_mistakes_are_explained(p, message):
    with pytest.raises(hybrid.HybridError, match=message):
        MISTAKES[message](p, p["x"], p["y"])


def test_a_refused_list_adds_nothing(p):
    with pytest.raises(hybrid.HybridError):
        p.add([p["x"] > 0, "nonsense"])
    assert p.constraints == ()


@pytest.mark.parametrize("size", [50, 100, 10**12])
def test_a_variable_with_labels_and_integers_can_be_in_a_range_of_any_size(size):
    p = hybrid.Problem()
    p.add(p.var("room", [None, "hall", -1, 3, 40]).isin(range(size)))
    assert hybrid.count(p) == 2


def test_a_tuple_with_an_unhashable_part_is_no_value():
    p = hybrid.Problem()
    assert p.var("pair", [(1, 2), (3, 4)]).domain.code((1, {})) is None
