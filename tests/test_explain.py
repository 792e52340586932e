import math

import pytest
from oracles import binary_case, endless, mixed_case

import hybrid
from hybrid._deadline import Expired
from hybrid.search import _conflicts


@pytest.mark.parametrize("from_cores", [False, True])
def test_explanations_are_unsatisfiable_and_minimal(from_cores, monkeypatch):
    monkeypatch.setattr(_conflicts, "_WORTH_A_CORE_SECONDS", 0 if from_cores else math.inf)
    sizes = set()
    for seed in range(250):
        case = mixed_case(seed, soft=seed % 4 == 1) if seed % 2 else binary_case(seed)
        found = hybrid.explain(case.problem)
        if case.solutions():
            assert (found.status, found.names) == ("SAT", [])
            continue
        assert found.minimal
        assert not set(found.names) & set(case.costs)
        assert not case.solutions(found.names)
        assert all(case.solutions(set(found.names) - {name}) for name in found.names)
        sizes.add(len(found.names))
    assert sizes >= {1, 2, 3}


def two_conflicts():
    problem = hybrid.Problem()
    for name in "xy":
        variable = problem.var(name, range(9))
        problem.add([variable < 3, variable > 5, variable != 4], name)
    return problem


def test_the_weights_choose_among_conflicts():
    for name in "xy":
        weights = {f"{name}[0]": 9, f"{name}[1]": 9}
        assert hybrid.explain(two_conflicts(), learner=weights).names == list(weights)


def test_out_of_time_it_gives_the_smallest_set_so_far(monkeypatch):
    conflicts, calls = _conflicts.ConflictMinimiser.conflicts, []

    def for_a_while(self, constraints):
        calls.append(constraints)
        if len(calls) > 2:
            raise Expired
        return conflicts(self, constraints)

    monkeypatch.setattr(_conflicts.ConflictMinimiser, "conflicts", for_a_while)
    found = hybrid.explain(two_conflicts(), learner={})
    assert (found.status, len(found.names), found.minimal) == ("UNSAT", 5, False)
    assert "may not be minimal" in str(found)


def test_nothing_is_claimed_before_a_refutation():
    found = hybrid.explain(endless(), time_limit=0.1)
    assert (found.status, found.names, found.stop) == ("UNKNOWN", [], "time_limit")


def short_of_hours():
    p = hybrid.Problem()
    works = p.array("works", (["Ana", "Bo", "Cy"], 4), range(2))
    p.add(works[:, :-1] + works[:, 1:] >= 0, name="rest")
    p.add(works.sum(axis=1) <= 2, name="contract")
    p.add(works[0] <= works[1] + 1, name="pairs")
    return p, works


def test_by_name_it_gives_whole_rules(tmp_path, command):
    p, works = short_of_hours()
    p.add(works.sum(axis=0) >= 2, name="cover")
    why = hybrid.explain(p, by="name")
    assert (why.names, why.minimal) == (["contract", "cover"], True)
    assert hybrid.explain(p).names == [c.name for c in p.constraints if c.name[:2] == "co"]
    hybrid.write(p, path := tmp_path / "short.xml")
    assert command("explain", path, "--by", "name")[1].split()[-2:] == why.names


def test_rules_without_a_name_are_known_by_their_ends():
    p, works = short_of_hours()
    p.add(works.sum(axis=0) >= 2)
    assert hybrid.explain(p, by="name").names == ["contract", "#16 to #19"]
    with pytest.raises(hybrid.HybridError, match="by must be one of name"):
        hybrid.explain(p, by="rule")
