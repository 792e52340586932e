"""The oracle is brute force over CPMpy's own `value`."""

import random
from itertools import product

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools import mus

import hybrid
import hybrid.cpmpy
from hybrid.cpmpy._translation import NATIVE

hybrid.cpmpy.register()
X = [
    cp.intvar(low, high, name=name) for name, low, high in [("x", -2, 2), ("y", -1, 2), ("z", 0, 2)]
]
P, Q = cp.boolvar(name="p"), cp.boolvar(name="q")
VARIABLES = [*X, P, Q]


class Odd(GlobalConstraint):
    """A user's own, which only CPMpy can decompose."""

    def __init__(self, item):
        super().__init__("odd", (item,))

    def value(self):
        return argval(self.args[0]) % 2 == 1

    def decompose(self):
        return [self.args[0] % 2 != 0], []


NUMBERS = [
    lambda a, b, c: a // b,
    lambda a, b, c: a % b,
    lambda a, b, c: a * b - c,
    lambda a, b, c: 2 * a - 3 * b + P,
    lambda a, b, c: cp.expressions.core.Operator("sub", [-a, abs(b)]),
    lambda a, b, c: a**2,
    lambda a, b, c: cp.min(a, b) + cp.max(b, c, 1),
    lambda a, b, c: cp.cpm_array([4, -1, 0])[a],
    lambda a, b, c: cp.cpm_array([a, 1, b])[c],
    lambda a, b, c: cp.cpm_array([[a, 1], [0, 2]])[b, c],
    lambda a, b, c: cp.Count([a, b, 1], c),
    lambda a, b, c: cp.Among([a, b, c], [0, 2]),
    lambda a, b, c: cp.NValue([a, b, c]),
    lambda a, b, c: cp.NValueExcept([a, b, c], 0),
]
CONDITIONS = [
    lambda a, b, c: (a < b) | (b >= c) & ~Q,
    lambda a, b, c: (a <= b).implies(a > c) == (b != c),
    lambda a, b, c: cp.IfThenElse(P, a == b, ~(b == c)),
    lambda a, b, c: cp.Xor([P, a == 1]) | cp.Xor([Q, b == c, True]),
    lambda a, b, c: cp.AllDifferent(a, b, c),
    lambda a, b, c: cp.AllDifferentExcept0(a, b, c),
    lambda a, b, c: cp.AllDifferentExceptN([a, b, c], [1, 2]),
    lambda a, b, c: cp.AllEqual(a, b, c),
    lambda a, b, c: cp.AllEqualExceptN([a, b, c], 0),
    lambda a, b, c: cp.Circuit(a, b, c),
    lambda a, b, c: cp.Inverse([a, b], [c, X[0]]),
    lambda a, b, c: cp.Table([a, b, c], [[0, 1, 2], [1, 1, 1], [0, 0, 0]]),
    lambda a, b, c: cp.NegativeTable([a, ~P], [[0, 1], [1, 0]]),
    lambda a, b, c: cp.ShortTable([a, b], [[0, "*"], ["*", 1]]),
    lambda a, b, c: cp.InDomain(a, [0, 2]),
    lambda a, b, c: cp.Regular(
        [a, b, c], [("s", 0, "s"), ("s", 1, "t"), ("t", 2, "s")], "s", ["s"]
    ),
    lambda a, b, c: cp.MDD([a, b], [("r", 0, "n"), ("r", 1, "m"), ("n", 1, "t"), ("m", 2, "t")]),
    lambda a, b, c: cp.GlobalCardinalityCount([a, b], [0, 1], [c, 1]),
    lambda a, b, c: cp.GlobalCardinalityCount([a, b, c], [0, 1], [2, P], closed=True),
    lambda a, b, c: cp.Increasing(a, b, c) | cp.DecreasingStrict(a, b),
    lambda a, b, c: cp.Decreasing(a, b, c) | cp.IncreasingStrict(a, b),
    lambda a, b, c: cp.LexLess([a, b], [c, 1]) != cp.LexLessEq([b, 0], [c, a]),
    lambda a, b, c: cp.LexChainLess([[a, b], [c, P]]) | cp.LexChainLessEq([[b], [a], [c]]),
    lambda a, b, c: cp.NoOverlap([a, b], [c, 2]),
    lambda a, b, c: cp.NoOverlap([a, 0], [1, b], [c, 2]),
    lambda a, b, c: cp.NoOverlapOptional([a, 0], [b, 2], [c, 2], [P, Q]),
    lambda a, b, c: cp.Cumulative([a, 0], [b, 2], demand=[c, 1], capacity=2),
    lambda a, b, c: cp.Cumulative([a, 1], [1, 1], [b, 2], 1, c),
    lambda a, b, c: cp.CumulativeOptional([0, 1], [a, 2], [b, 3], [1, c], 1, [P, ~Q]),
    lambda a, b, c: cp.Precedence([a, b, c], [1, 0]),
    lambda a, b, c: Odd(a + b),
]


def number(rng, depth):
    if not depth or rng.random() < 0.6:
        return rng.choice(X)
    return rng.choice(NUMBERS)(*[number(rng, depth - 1) for _ in range(3)])


def satisfying(constraint):
    """It leaves the variables at each solution in turn."""
    for values in product(*[range(x.lb, x.ub + 1) for x in VARIABLES]):
        for x, value in zip(VARIABLES, values, strict=True):
            x._value = bool(value) if x.is_bool() else value
        if argval(constraint):
            yield values


def agree(constraint):
    expected, found = sorted(satisfying(constraint)), []
    model = cp.Model(constraint, [x >= x.lb for x in X], P | ~P, Q | ~Q)
    model.solveAll("hybrid", display=lambda: found.append(tuple(x.value() for x in VARIABLES)))
    assert sorted(found) == expected, constraint


@pytest.mark.parametrize("place", range(len(CONDITIONS)))
def test_conditions_mean_the_same(place):
    rng, make = random.Random(place), CONDITIONS[place]
    agree(make(*X))
    agree(~make(*X[::-1]))
    for nest in (lambda c: c, lambda c: c == P, lambda c: Q.implies(c) & (c + P == 1)):
        agree(nest(make(*[number(rng, 1) for _ in range(3)])))


@pytest.mark.parametrize("place", range(len(NUMBERS)))
def test_functions_mean_the_same(place):
    rng, make = random.Random(place), NUMBERS[place]
    agree(make(*X) == X[2] - 1)
    agree((make(*X) != 0) == P)
    agree(make(*[number(rng, 2) for _ in range(3)]) <= 0)
    objective = make(*X[::-1]) + make(*X)
    model = cp.Model(X[0] != 0, maximize=objective)
    values = [objective.value() for _ in satisfying((objective == objective) & (X[0] != 0))]
    assert model.solve("hybrid", workers=1)
    assert (model.objective_value(), model.status().exitstatus) == (max(values), ExitStatus.OPTIMAL)


def test_all_that_is_called_native_has_a_sample():
    def names(item):
        if isinstance(item, cp.expressions.core.Expression):
            return {item.name} | names(getattr(item, "_args", ()))
        return set().union(*map(names, item)) if isinstance(item, list | tuple) else set()

    assert names([make(*X) for make in NUMBERS + CONDITIONS]) >= NATIVE


def test_a_global_constraint_stays_whole():
    tour = cp.intvar(0, 49, shape=50)
    problem = hybrid.cpmpy.CPM_hybrid(cp.Model(cp.Circuit(tour))).native_model
    assert (len(problem.variables), len(problem.constraints)) == (50, 1)


def test_registering_twice_adds_one_solver_and_keeps_the_default():
    hybrid.cpmpy.register()
    assert cp.SolverLookup.supported().count("hybrid") == 1
    assert cp.SolverLookup.lookup().__name__ == "CPM_ortools"


def test_a_solved_model_takes_more_constraints_and_another_objective():
    x = cp.intvar(0, 9, shape=3)
    solver = cp.SolverLookup.get("hybrid:bnb", cp.Model(cp.AllDifferent(x), minimize=x.sum()))
    assert solver.solveAll() == 6
    solver += x > 2
    assert solver.solve()
    assert solver.objective_value() == 12
    solver.maximize(prices := FloatSum([0.5, 0.25, 0.1], x))
    assert solver.solve()
    assert (prices.value(), solver.objective_value()) == (pytest.approx(7.2), None)
    solver += x.sum() < 12
    assert not solver.solve()
    assert (solver.status().exitstatus, x[0].value()) == (ExitStatus.UNSATISFIABLE, None)


def test_assumptions_hold_for_one_solve_and_give_a_minimal_core():
    x, on = cp.intvar(0, 9), cp.boolvar(shape=4)
    rules = [on[0].implies(x > 6), on[1].implies(x > 1), (~on[2]).implies(x < 4)]
    solver = cp.SolverLookup.get("hybrid", cp.Model(rules))
    assert not solver.solve(assumptions=[on[1], on[0], on[3], ~on[2]])
    assert list(map(str, solver.get_core())) == [str(on[0]), str(~on[2])]
    assert solver.solve(assumptions=on)
    assert on[:3].value().all()
    with pytest.raises(hybrid.HybridError, match="only after"):
        solver.get_core()
    solver += x > 9
    assert not solver.solve(assumptions=on)
    assert solver.get_core() == []
    assert set(map(str, mus([x > 6, x > 1, x < 1 + x // 2], solver="hybrid"))) < {
        str(each) for each in (x > 6, x > 1, x < 1 + x // 2)
    }


def test_a_hint_is_followed_and_replaced():
    x, flag = cp.intvar(0, 9, shape=2), cp.boolvar()
    solver = cp.SolverLookup.get("hybrid", cp.Model((x[0] < x[1]) | flag))
    for values in ([7, 8, True], [5, 3, False]):
        solver.solution_hint([x, ~flag], values)
        assert solver.solve()
        assert [*x.value(), not flag.value()] == values
    solver.solution_hint(x, [12, None])
    assert solver.solve()


def test_display_sees_better_solutions_and_limits_give_statuses():
    x, seen = cp.intvar(0, 30, shape=12), []
    model = cp.Model(cp.AllDifferent(x), maximize=(x * np.arange(12)).sum() % 1000)
    model.solve(
        "hybrid", time_limit=1, workers=1, display=lambda: seen.append(model.objective_.value())
    )
    assert seen == sorted(set(seen))
    assert seen[-1] == model.objective_value()
    model = cp.Model(cp.AllDifferent(x))
    for limit in ({"solution_limit": 5}, {"time_limit": 0.2}):
        assert model.solveAll("hybrid", **limit) > 0
        assert model.status().exitstatus == ExitStatus.FEASIBLE
        assert len(set(x.value())) == 12
    solver = cp.SolverLookup.get("hybrid", model)
    assert not solver.solve(time_limit=1e-9)
    assert solver.status().exitstatus == ExitStatus.UNKNOWN
    with pytest.raises(ValueError, match="positive"):
        solver.solve(time_limit=0)


def test_a_direct_constraint_names_one_of_ours():
    bins = cp.intvar(0, 1, shape=3)
    model = cp.Model(cp.DirectConstraint("bin_packing", (bins, [3, 3, 5], 6)))
    assert model.solveAll("hybrid") == 2


def test_all_optima_of_a_float_sum_beyond_a_floats_precision():
    x = cp.intvar(10**7 - 3, 10**7 + 1)
    solver = cp.SolverLookup.get("hybrid")
    solver.maximize(FloatSum([1.000000001], [x]))
    assert solver.solveAll() == 1
    solver.maximize(x > 10**7 - 1)
    assert solver.solveAll() == 2


def test_a_refused_addition_leaves_nothing_behind():
    x, y = cp.intvar(0, 9, shape=2)
    solver = cp.SolverLookup.get("hybrid", cp.Model(x + y >= 0))
    with pytest.raises(hybrid.HybridError, match="overflow"):
        solver += [cp.Table([x // y], [[3]]), x < 2**62]
    with pytest.raises(hybrid.HybridError, match="decimal places"):
        solver.minimize(FloatSum([1 / 3], [x]))
    assert solver.solveAll() == 100
    solver += cp.Table([x // y], [[3]])
    assert solver.solveAll() == 4


def test_a_few_values_of_a_wide_domain():
    assert cp.Model(cp.InDomain(cp.intvar(0, 2 * 10**6), [1, 5])).solveAll("hybrid") == 2


def test_bad_arguments_are_named():
    x = cp.intvar(0, 9)
    solver = cp.SolverLookup.get("hybrid", cp.Model(x > 1))
    for call in (solver.solve, solver.solveAll):
        with pytest.raises(hybrid.HybridError, match="a Boolean variable"):
            call(assumptions=[x > 2])
        with pytest.raises(hybrid.HybridError, match=r"num_search_workers.*workers"):
            call(num_search_workers=1)
