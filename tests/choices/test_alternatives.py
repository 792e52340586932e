from fractions import Fraction

import numpy as np
import pytest
from goals import ranked_case
from oracles import endless, mixed_case

import hybrid
from hybrid.choices import _alternatives


def assert_farthest(results, allowed, count, names):
    """Each is allowed, and is as far from the nearest of those before it as any that is."""
    found = [r.assignment for r in results]
    assert found[0] in allowed

    def distance(a, others):
        return min(sum(a[name] != other[name] for name in names) for other in others)

    for place in range(1, min(count, len(found) + 1)):
        farthest = max(distance(a, found[:place]) for a in allowed)
        if place == len(found):
            assert farthest == 0
        else:
            assert found[place] in allowed
            assert distance(found[place], found[:place]) == farthest > 0


@pytest.mark.parametrize("is_soft", [False, True])
def test_each_differs_as_much_as_it_can(is_soft):
    for seed in range(40):
        case = mixed_case(seed, is_soft)
        names = [*case.domains][seed % 2 :]
        results = hybrid.alternatives(case.problem, 3, within=0.5, over=names, workers=1)
        solutions = case.solutions()
        assert bool(results) == bool(solutions)
        if solutions:
            least = min(map(case.cost, solutions))
            assert_farthest(
                results, [a for a in solutions if case.cost(a) <= 1.5 * least], 3, names
            )
            assert [r.cost for r in results] == [case.cost(r.assignment) for r in results]
            assert all((r.status == "OPTIMAL") == (r.objective == least) for r in results)


def test_within_holds_for_each_priority():
    for seed in range(40):
        p, ranked, _ = ranked_case(seed)
        if results := hybrid.alternatives(p, 3, within=0.7, workers=1):
            caps = [rank + Fraction(7, 10) * abs(rank) for rank in min(own for own, _ in ranked)]
            allowed = [a for own, a in ranked if (np.array(own) <= caps).all()]
            assert_farthest(results, allowed, 3, [x.name for x in p.variables])


def test_priorities_that_cannot_be_proved_leave_time_for_the_others(monkeypatch):
    monkeypatch.setattr(_alternatives, "_FIRST_SHARE", 0.005)
    monkeypatch.setattr(_alternatives, "_add_others", lambda results, *_: results.extend(results))
    p = hybrid.generate.model_b(60, 10, 0.5, 0.4).softened()
    p.maximize(p.var("free", range(100)), priority=-1)
    first, _ = hybrid.alternatives(p, 2, time_limit=100)
    assert first.stats["search_seconds"] < 100


def test_it_says_so_if_time_runs_out():
    with pytest.warns(hybrid.HybridWarning, match="time ran out with 0 of the 2"):
        assert hybrid.alternatives(endless(), 2, time_limit=0.2) == []


@pytest.mark.parametrize(
    ("count", "options", "words"),
    [
        (0, {}, "the count must be"),
        (2, {"within": -0.1}, "within must be"),
        (2, {"over": []}, "over has no variable"),
        (2, {"over": "y"}, "no variable named 'y'"),
    ],
)
def test_bad_input_is_named(count, options, words):
    with pytest.raises(hybrid.HybridError, match=words):
        hybrid.alternatives(hybrid.generate.queens(4), count, **options)
