"""Adding an array of rules gives the model that adding them one by one does."""

import numpy as np
import pytest

import hybrid
from hybrid.model._formula import as_term
from hybrid.model.expressions._alike import alike


def rules(p, seed):
    rng = np.random.default_rng(seed)
    x, y = p.array("x", 30, range(5)), p.array("y", 30, ["a", "b", "c"])
    z = p.array("z", 30, [0.5, 1.5])
    some = np.concatenate([x, z])
    a, b, c = (some[rng.integers(60 if seed % 2 else 6, size=200)] for _ in range(3))
    found = [a + b <= rng.integers(2, size=200), (a == b) | (abs(c - a) > 1), a * b != c / 2]
    found += [(y[:-1] == "a").implies(y[1:].isin(["b", "c"])), y == rng.choice(["a", "b"], 30)]
    found += [[hybrid.forbidden(y[i : i + 2], [("a", "b")]) for i in range(29)], x[:20] == x[:20]]
    listed = [rule for each in found for rule in each]
    return [listed[i] for i in rng.permutation(len(listed))]


def stated(problem):
    return [
        (c.name, [x.name for x in c.scope], repr(as_term(c.relation)), c.cost)
        for c in problem.constraints
    ]


@pytest.mark.parametrize("cost", [None, 3, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_all_at_once_is_one_by_one(seed, cost):
    together, singly = hybrid.Problem(), hybrid.Problem()
    together.add(listed := rules(together, seed), cost=cost)
    for rule in rules(singly, seed):
        singly.add(rule, cost=cost)
    assert stated(together) == stated(singly)
    assert sum(len(group.members) for group in alike(listed)) > 200


def test_a_fault_far_down_an_array_is_named_and_adds_nothing():
    p = hybrid.Problem()
    x, foreign = p.array("x", 50, range(5)), hybrid.Problem().array("x", 50, range(5))
    with pytest.raises(hybrid.HybridError, match=r"'low\[40\]'.*another problem"):
        p.add(np.concatenate([x[:40], foreign[40:]]) < 3, name="low")
    with pytest.raises(hybrid.HybridError, match=r"'low\[30\]'.*a cost must be"):
        p.add(x < 3, name="low", cost=[1] * 30 + [-1] * 20)
    p.add(x[0] < 4, name="low[20]")
    with pytest.raises(hybrid.HybridError, match="already a constraint named"):
        p.add(x < 3, name="low")
    assert len(p.constraints) == 1
