"""Every kind of constraint, in every form, through every back end, against its meaning."""

import pytest
from fleets import fleet_case
from kinds import FORMS, SAMPLES, kind_case
from oracles import as_set

import hybrid
from hybrid._deadline import Deadline
from hybrid.engine.network._evaluator import Evaluator
from hybrid.model._check import broken, encode
from hybrid.model._formula import as_term
from hybrid.model._problem import model_of
from hybrid.model._terms import Kind, kind_of, parts
from hybrid.runtime._run import Run
from hybrid.search._registry import METHODS

every_kind = pytest.mark.parametrize("name", SAMPLES)


def cases(name, each):
    for number, form in enumerate(FORMS):
        yield from (kind_case(100 * number + seed, name, form) for seed in range(each))


def descendants(kind):
    return {each for child in kind.__subclasses__() for each in descendants(child) or [child]}


def test_every_kind_has_a_sample():
    assert all(getattr(hybrid, name) for name in hybrid.__all__)
    constraints = (
        c for name in SAMPLES for case in cases(name, 6) for c in case.problem.constraints
    )
    fleets = (c for seed in range(20) for c in fleet_case(seed).problem.constraints)
    sampled = {
        kind_of(part) for c in [*constraints, *fleets] for part in parts(as_term(c.relation))
    }
    assert sampled - {None} == descendants(Kind)


@every_kind
def test_holds_and_the_evaluator(name):
    truths = set()
    for case in cases(name, 8):
        run = Run(model := model_of(case.problem), Deadline())
        evaluator = Evaluator(run.network)
        for values in run.network.random_indices(run.rng, 40):
            assignment = run.checker.decode(run.network.codes(values))
            expected = case.violated(assignment)
            assert [c.name for c in broken(model, encode(model, assignment))] == expected
            assert [f"c{c}" for c in evaluator.violated(values).nonzero()[0]] == expected
            truths.add("c0" in expected)
    assert truths == {False, True}


@every_kind
def test_the_complete_methods_and_counting(name, any_route):
    for case in cases(name, 5):
        expected = case.solutions()
        assert as_set(hybrid.solutions(case.problem)) == as_set(expected)
        assert hybrid.count(case.problem) == len(expected)
        for method in ("fc", "cpsat:recheck=false"):
            case.assert_decided(hybrid.solve(case.problem, method, workers=1))


@every_kind
def test_every_method_finds_a_solution_or_names_one_that_would(name):
    case = next(case for case in cases(name, 50) if len(case.solutions()) > 3)
    for method in METHODS:
        try:
            result = hybrid.solve(case.problem, method, workers=1, time_limit=30)
        except hybrid.HybridError as error:
            assert (method, "use breakout") == ("ulsa", str(error)[-12:])  # noqa: PT017
        else:
            assert result.assignment in case.solutions(), method


@every_kind
def test_explain(name):
    for case in cases(name, 3):
        why = hybrid.explain(case.problem)
        assert why.status == ("SAT" if case.solutions() else "UNSAT")
        assert not why.names or not case.solutions(why.names)
        assert all(case.solutions(set(why.names) - {dropped}) for dropped in why.names)


@every_kind
def test_the_writer(name, tmp_path):
    for case in cases(name, 6):
        hybrid.write(case.problem, tmp_path / "p.xml")
        again = hybrid.read(tmp_path / "p.xml")
        assert as_set(hybrid.solutions(again)) == as_set(case.solutions())
        if case.costs or case.objective:
            case.assert_decided(hybrid.solve(again, "cpsat", workers=1))
