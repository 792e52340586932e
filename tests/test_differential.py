from collections import Counter

import pytest
from differential import FAMILIES, judge


@pytest.mark.parametrize("method", ["auto", "cpsat:recheck=false", "mac", "fc"])
@pytest.mark.parametrize("family", ["linear", "wide", "knapsack", "optional", "shop"])
def test_no_wrong_answer(family, method):
    verdicts = Counter(judge(FAMILIES[family](seed), method, seed, 0.5) for seed in range(80))
    assert not verdicts["wrong"]
    assert verdicts["right"] + verdicts["refused"] > 60


@pytest.mark.parametrize("method", ["auto", "cpsat:recheck=false"])
def test_structure_that_cpsat_is_told_of(method):
    for seed in range(200):
        assert judge(FAMILIES["structured"](seed), method, seed) == "right", seed


def test_the_judge_can_fail():
    case = FAMILIES["knapsack"](0)
    case.problem = case.problem.softened()
    assert judge(case, "mac", 0) == "wrong"
