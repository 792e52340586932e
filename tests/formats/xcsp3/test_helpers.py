"""Objectives, decimals and kinds in written files, and the helper variables that they take."""

import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from oracles import as_set

import hybrid

STORED = Path(__file__).parents[2] / "stored/instance-format-2-helpers.xml"


def rewritten(problem, tmp_path):
    hybrid.write(problem, path := tmp_path / "p.xml")
    return hybrid.read(path), path.read_text()


def menu(number=float):
    problem = hybrid.Problem()
    dish, count = problem.var("dish", ["soup", "pie", "fish"]), problem.var("count", range(5))
    problem.add(hybrid.circuit([count - 1, 2, problem.var("last", range(3))]), "round")
    problem.add(dish != "soup", "hearty", cost=number("0.25"))
    prices = {"soup": number("1.1"), "pie": number("2.5")}
    problem.minimize(hybrid.element(prices, dish) * count + 1)
    return problem


@pytest.mark.parametrize(
    ("tag", "constraint"),
    [
        ("allDifferent", hybrid.all_different),
        ("circuit", hybrid.circuit),
        ("ordered", hybrid.increasing),
        ("channel", lambda x: hybrid.inverse(x[:2], x[2:])),
        ("lex", lambda x: hybrid.lex_increasing([x[:2], [x[2] - 1, x[3]]])),
        ("regular", lambda x: hybrid.regular(x, [(0, 1, 0), (0, 1, 1), (1, 2, 1)], 0, [1])),
        ("noOverlap", lambda x: hybrid.no_overlap(x, [1, 2, 1, 0])),
        ("noOverlap", lambda x: hybrid.no_overlap_2d(x[:2], x[2:], [1, 2], [2, 2])),
        ("cumulative", lambda x: hybrid.cumulative(x[:3], [2, 2, 1], [1, x[3], 2], 2)),
        ("element", lambda x: hybrid.element(x[:3], x[3]) > 1),
        ("element", lambda x: hybrid.element([[[1, 2], [3, 0]], [[0, 2], [1, 1]]], *x[:3]) == x[3]),
        ("nValues", lambda x: hybrid.n_values(x) + x[0] == 3),
        ("maximum", lambda x: hybrid.maximum(x) == 2),
    ],
)
def test_a_kind_has_its_own_element(tag, constraint, tmp_path):
    problem = hybrid.Problem()
    problem.add(constraint(problem.vars("x", 4, range(4))), "it")
    again, text = rewritten(problem, tmp_path)
    assert f"</{tag}>" in text
    assert [c.name for c in again.constraints] == ["it"]
    assert as_set(hybrid.solutions(again)) == as_set(hybrid.solutions(problem))


@pytest.mark.parametrize(
    "constraint",
    [
        lambda x, n: hybrid.n_values(x) == n,
        lambda x, n: hybrid.element(x, n) == "b",
        lambda x, n: hybrid.element(["c", 1, "a"], n) == x[0],
        lambda x, n: hybrid.element({"a": -1, "c": -2, 1: 2}, x[0]) + n == 0,
        lambda x, n: hybrid.element({"a": "b", "b": "c", 1: 1}, hybrid.element(x, n)) != x[1],
        lambda x, n: hybrid.regular([hybrid.element(x, n)], [(0, 1, 1), (0, "b", 1)], 0, [1]),
        lambda x, n: hybrid.all_different(hybrid.element(x, n), x[0]),
        lambda x, n: hybrid.regular(x, [(0, "a", 0), (0, "c", 1), (1, 1, 1), (1, "b", 0)], 0, [1]),
    ],
)
@pytest.mark.parametrize("is_negated", [False, True])
def test_kinds_on_symbols(constraint, is_negated, tmp_path):
    problem = hybrid.Problem()
    condition = constraint(problem.vars("x", 3, ["a", "b", "c", 1]), problem.var("n", range(4)))
    problem.add(~condition if is_negated else condition)
    again, _ = rewritten(problem, tmp_path)
    assert as_set(hybrid.solutions(again)) == as_set(hybrid.solutions(problem))


@pytest.mark.parametrize("number", [float, Decimal, Fraction])
def test_decimals_come_back(number, tmp_path):
    again, _ = rewritten(menu(number), tmp_path)
    result = hybrid.solve(again, "mac", workers=1)
    assert (result.objective, type(result.objective)) == (number("3.45"), number)
    assert as_set(hybrid.solutions(again)) == as_set(hybrid.solutions(menu()))


def test_a_stored_instance_with_helpers_opens_whole():
    problem = hybrid.read(STORED)
    assert [c.name for c in problem.constraints] == [c.name for c in menu().constraints]
    result = hybrid.solve(problem, "mac", workers=1)
    assert result.assignment == {"dish": "soup", "count": 2, "last": 0}
    assert result.objective == 3.45


def test_the_helpers_of_a_long_chain_stay_variables_and_keep_the_count(tmp_path):
    problem = hybrid.Problem()
    x = problem.vars("x", 150, range(2))
    even = hybrid.regular(x, [(s, v, s ^ v) for s in (0, 1) for v in (0, 1)], 0, [0])
    problem.add([~even, *(x[3:] == 0)])
    again, _ = rewritten(problem, tmp_path)
    assert len(again.variables) > 150
    assert hybrid.count(again) == 4


def test_a_helper_without_its_definition_is_refused(file):
    text = re.sub(r"(?s)<constraints>.*</constraints>", "", STORED.read_text())
    with pytest.raises(hybrid.HybridError, match="nothing defines it"):
        hybrid.read(file(text))


def test_the_v_line_has_the_helpers_and_the_cost_and_verify_checks_it(command, file):
    output = command("solve", STORED, "--method", "mac", "--workers", 1)[1]
    assert re.search(
        r'v <instantiation type="optimum" cost="69"> <list> dish count last h_', output
    )
    assert command("verify", STORED, file(output))[:2] == (0, "OK, with objective 3.45\n")
    status, said, _ = command("verify", STORED, file(output.replace('"69"', '"68"')))
    assert (status, said) == (1, "REJECTED: it is a solution of cost 69, but claims '68'\n")


def test_verify_needs_the_variables_of_the_objective(command, file, tmp_path):
    problem = hybrid.Problem()
    problem.maximize(sum(problem.vars("x", 2, range(3))))
    hybrid.write(problem, path := tmp_path / "p.xml")
    answer = "<instantiation><list> x[] </list><values> 2 * </values></instantiation>"
    said = command("verify", path, file(answer))[1]
    assert said == "REJECTED: x[1] has no value, and the objective needs one\n"
