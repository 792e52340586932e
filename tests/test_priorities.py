"""Priorities, penalties, and what a solution costs by name."""

import threading
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from goals import check_priorities

import hybrid
from hybrid.search import _priorities


@pytest.mark.parametrize("method", ["auto", "cpsat", "mac", "bnb"])
def test_priorities_agree_with_brute_force(method):
    statuses = {check_priorities(seed, method).status for seed in range(60)}
    assert statuses == {"OPTIMAL", "UNSAT"}


def test_priorities_and_penalties_come_back_from_a_file(tmp_path):
    def through_a_file(problem):
        hybrid.write(problem, tmp_path / "ranked.xml")
        return hybrid.read(tmp_path / "ranked.xml")

    for seed in range(60):
        direct, filed = check_priorities(seed), check_priorities(seed, through=through_a_file)
        assert filed.costs.keys() == direct.costs.keys()


def test_no_weight_could_rank_these():
    p = hybrid.Problem()
    x = p.array("x", 4, range(10**15))
    p.add(x.sum() == 15 * 10**14)
    for priority, cell in enumerate(x):
        p.maximize(cell, priority=priority)
    result = hybrid.solve(p, "bnb")
    assert (result.status, result.objectives) == ("OPTIMAL", [10**15 - 1, 5 * 10**14 + 1, 0, 0])


def test_an_objective_replaces_only_that_of_its_priority():
    p = hybrid.Problem()
    x, y = p.array("x", 2, range(5))
    p.minimize(x, priority=1)
    p.minimize(y)
    p.maximize(x, priority=1)
    assert hybrid.solve(p).objectives == [4, 0]
    assert "objectives [4, 0]" in repr(hybrid.solve(p))
    assert "at priority 1" in str(p)


def unprovable():
    """Its highest level cannot be proved, and its lower one shares no variable with that."""
    p = hybrid.generate.model_b(40, 6, 0.5, 0.4).softened()
    p.maximize(p.var("free", range(100)), priority=-1)
    return p


@pytest.mark.parametrize("time_limit", [None, 6])
def test_a_lower_priority_gets_its_turn_when_the_highest_cannot_be_proved(time_limit, monkeypatch):
    monkeypatch.setattr(_priorities, "_FIRST_TURN", 0.5)
    seen, stop = [], threading.Event()

    def watch(better):
        seen.append(better)
        if better.objectives[1:] == [99]:
            stop.set()

    result = hybrid.solve(unprovable(), time_limit=time_limit, on_improve=watch, stop=stop)
    assert (result.status, result.objectives[1]) == ("SAT", 99)
    ranks = [(r.objectives[0], -r.objectives[1]) for r in seen if r.objectives]
    assert ranks == sorted({*ranks}, reverse=True)
    assert "OPTIMAL" not in {r.status for r in seen}


def test_it_is_not_optimal_while_a_lower_priority_is_open():
    p = hybrid.generate.model_b(60, 10, 0.5, 0.4).softened()
    p.maximize(p.var("free", range(100)), priority=1)
    result = hybrid.solve(p, time_limit=1)
    assert (result.status, result.objective, result.bound) == ("SAT", 99, 99)


def test_patience_ends_each_level():
    result = hybrid.solve(unprovable(), patience=0.3)
    assert (result.status, result.stop, len(result.objectives)) == ("SAT", "patience", 2)


def test_with_a_hint_it_ends_near_that():
    p = hybrid.Problem()
    x = p.array("x", 6, range(2))
    p.maximize(x[:2].sum(), priority=1)
    p.minimize(abs(x.sum() - 4))
    hint = dict(zip(x, [0, 0, 0, 1, 0, 1], strict=True))
    assert hybrid.solve(p, hint=hint)[x].tolist() == [1, 1, 0, 1, 0, 1]
    p.maximize(x[0])  # any solution of the higher priority is best here too
    assert hybrid.solve(p, hint=hint)[x].tolist() == [1, 1, 0, 1, 0, 1]


def overbooked():
    p = hybrid.Problem()
    x = p.array("x", 3, range(3))
    p.add(x >= 2, name="each")
    p.add(x.sum() <= 4, name="total")
    p.add(x == 0, name="rest", cost=[100, 200, 300])
    return p, x


def test_softened_drops_wishes_and_penalties_unless_it_is_ranked():
    p, x = overbooked()
    p.penalize(6 // (x[0] + x[1]), name="ratio", priority=2)
    assert hybrid.solve(p.softened()).objectives == [3]
    ranked = hybrid.solve(p.softened(ranked=True))
    assert (ranked.objectives, ranked[x].tolist()) == ([1, 1, 300], [2, 2, 0])
    assert ranked.costs == {"each": 1, "total": 0, "rest": 300, "ratio": 1}


def test_costs_are_by_the_names_that_were_given():
    p = hybrid.Problem()
    x = p.array("x", 3, [2])
    p.add(x < 2, name="low[er]", cost=Decimal("0.1"))
    p.add(x > 0, name="kept", cost=5)
    p.add(x[0] == 0, cost=4)
    p.penalize(x * [1, 2, 3], name="<b>hours</b>")
    p.penalize(-x[0])
    p.maximize(x[1])
    result = hybrid.solve(p)
    assert result.costs == {"low[er]": Decimal("0.3"), "kept": 0, "<b>hours</b>": 12, "unnamed": 2}
    assert (result.cost, result.objective) == (Decimal("14.3"), Decimal("-12.3"))
    assert str(result).splitlines()[-4].split() == ["<b>hours</b>", "12"]
    assert "&lt;b&gt;hours" in result._repr_html_()
    p.remove("<b>hours</b>")
    assert hybrid.solve(p).cost == Decimal("2.3")


def test_a_copy_has_penalties_of_its_own():
    p, x = overbooked()
    p.remove("total")
    p.copy().penalize(x, name="all")
    assert hybrid.solve(p).costs == {"rest": 600}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p, x: p.add(x[0] == 1, priority=1), "a hard constraint has none"),
        (lambda p, x: p.add(x[0] == 1, cost=1, priority="high"), "whole number, not 'high'"),
        (lambda p, x: p.minimize(x[0], priority=0.5), "whole number, not 0.5"),
        (lambda p, x: p.penalize(x, name="rest"), "already a cost named 'rest'"),
        (lambda p, x: (p.penalize(x, "a"), p.penalize(x, "a")), "already a cost named 'a'"),
        (lambda p, x: (p.penalize(x, "a"), p.add(x < 1, "a", 1)), "already a penalty named 'a'"),
        (lambda p, x: p.penalize([x[0], None], "a"), "penalty 'a': a number is missing"),
        (lambda p, x: p.penalize(x * np.nan, "a"), "penalty 'a': nan is not a finite"),
        (lambda p, x: p.penalize(overbooked()[1], "a"), "of another problem"),
        (lambda p, x: (p.penalize(x), hybrid.solve(p, "ga")), "cannot take an objective"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(hybrid.HybridError, match=words):
        call(*overbooked())


LEXICOGRAPHIC = """<instance format="XCSP3" type="COP">
<variables><array id="x" size="[3]"> 0..{} </array></variables>
<constraints><intension> eq(add(x[0],x[1],x[2]),12) </intension></constraints>
{}</instance>"""
RANKED = """<objectives combination="lexico">
<maximize> x[1] </maximize><minimize type="sum"> x[0] x[1] </minimize></objectives>"""
LEX = '<objectives><minimize type="lex"> x[] </minimize></objectives>'


@pytest.mark.parametrize(
    ("highest", "goals", "objectives", "objective"),
    [(9, RANKED, [9, 9], 9), (9, LEX, [0, 3, 9], 39), (10**9, LEX, [0, 0, 12], 0)],
)
def test_lexicographic_objectives_of_a_file(highest, goals, objectives, objective, file):
    result = hybrid.solve(hybrid.read(file(LEXICOGRAPHIC.format(highest, goals))))
    assert (result.status, result.objectives, result.objective) == (
        "OPTIMAL",
        objectives,
        objective,
    )


def test_the_command_prints_and_verifies_each_priority(file, command):
    path = file(LEXICOGRAPHIC.format(9, RANKED))
    _, output, _ = command("solve", path)
    assert "o 9 9\ns OPTIMUM FOUND" in output
    assert command("verify", path, file(output, "answer"))[1] == "OK, with objective 9 9\n"
    wrong = file(output.replace('cost="9 9"', 'cost="9 8"'), "wrong")
    assert "of cost 9 9, but claims" in "".join(command("verify", path, wrong)[1:])


def test_a_stored_instance_of_format_3_opens_whole():
    result = hybrid.solve(hybrid.read(Path(__file__).parent / "stored/instance-format-3.xml"))
    assert result.assignment == {
        "day[Ana]": date(2027, 1, 12),
        "day[Bo]": date(2027, 1, 13),
        "n": 2,
    }
    assert (result.objectives, result.violated) == ([1.5, 1, 2], ["early[Bo]"])
    assert result.costs == {"early": 1, "size": 4.5}
