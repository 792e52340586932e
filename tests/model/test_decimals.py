import operator
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from oracles import COMPARISONS

import hybrid


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
def test_prices_are_exact(kind):
    for seed in range(25):
        rng, p = random.Random(seed), hybrid.Problem()
        texts = [f"{rng.randint(-30, 30) / 10 ** rng.randint(1, 2):.2f}" for _ in range(7)]
        x, y, compare = p.var("x", range(-3, 4)), p.var("y", range(3)), rng.choice(COMPARISONS)

        def state(x, y, number, pick, texts=texts, compare=compare):
            a, b, c, d, *prices = map(number, texts)
            return compare(a * x + b * y, c), d * x - pick(prices, y), abs(a)

        condition, goal, price = state(x, y, kind, hybrid.element)
        p.add(condition, cost=price)
        p.maximize(goal)
        cases = (state(*a, Fraction, operator.getitem) for a in product(x.values, y.values))
        best = max(goal - (0 if holds else price) for holds, goal, price in cases)
        result = hybrid.solve(p)
        assert result.status == "OPTIMAL"
        assert result.objective == result.bound == (float(best) if kind is float else best)


def test_a_float_is_the_decimal_that_it_prints_as():
    p = hybrid.Problem()
    x, size = p.var("x", range(10)), p.var("size", [0.1, 0.2, 0.3])
    p.add([x * 0.1 + 0.2 == size, x <= 2.5, x / 4 > 0])
    assert list(hybrid.solutions(p)) == [{"x": 1, "size": 0.3}]


@pytest.mark.parametrize(
    ("words", "mistake"),
    [
        ("decimal places", lambda x: x <= 0.1 + 0.2),
        ("not a finite number", lambda x: x <= float("nan")),
        ("whole number", lambda x: hybrid.element([1, 2], x * 0.5) == 1),
    ],
)
def test_what_cannot_be_exact_says_why(words, mistake):
    p = hybrid.Problem()
    with pytest.raises(hybrid.HybridError, match=words):
        p.add(mistake(p.var("x", range(3))))


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
@pytest.mark.parametrize(
    "goal",
    [
        lambda x, kind: hybrid.element([9, kind("0.4"), 1], x),
        lambda x, kind: hybrid.element({1: kind("0.4"), 2: 1}, x),
        lambda x, kind: x / kind("2.5"),
    ],
    ids=["list", "dict", "divisor"],
)
def test_a_table_or_a_divisor_gives_the_objective_its_type(goal, kind):
    p = hybrid.Problem()
    p.minimize(objective := goal(p.var("x", [1, 2]), kind))
    result = hybrid.solve(p)
    assert repr(result.objective) == repr(result[objective]) == repr(kind("0.4"))


def test_constraints_that_are_refused_leave_no_type_behind():
    p = hybrid.Problem()
    x = p.var("x", range(3))
    with pytest.raises(hybrid.HybridError):
        p.add([x == 1, "x == 2"], cost=Decimal("0.5"))
    p.add(x == 9, cost=0.5)
    assert repr(hybrid.solve(p).objective) == "0.5"
