"""One shop in many spellings is one Schedule, and leaves no side rules."""

from itertools import combinations

import cpmpy as cp
import numpy as np
import pytest

import hybrid
from hybrid.cpmpy._translation import CpmpyTranslation
from hybrid.model._problem import model_of
from hybrid.structure._structure import Structure
from hybrid.structure.schedule._recognition import schedule_of

TIMES = np.array([[2, 3], [4, 1], [3, 5], [2, 2]])  # by task and machine
TASKS, HORIZON = range(4), range(40)
PAIRS = list(combinations(TASKS, 2))
SPELLINGS = {}


def spelling(function):
    SPELLINGS[function.__name__] = function
    return function


def finish(p, start, end):
    p.add([end[0] <= start[1], end[2] + 1 <= start[3]])
    p.minimize(hybrid.maximum(end))


@spelling
def machine_variables(p):
    start, machine = p.array("start", 4, HORIZON), p.array("machine", 4, ["saw", "drill"])
    for k, name in enumerate(["saw", "drill"]):
        p.add(hybrid.no_overlap(start, TIMES[:, k] * (machine == name)))
    finish(p, start, start + hybrid.where(machine == "saw", *TIMES.T))


@spelling
def flags(p):
    start, on = p.array("start", 4, HORIZON), p.array("on", (4, 2), range(2))
    p.add(on.sum(axis=1) == 1)
    p.add(hybrid.no_overlap(start, (TIMES * on)[:, k]) for k in range(2))
    finish(p, start, start + (TIMES * on).sum(axis=1))


@spelling
def variables_for_everything(p):
    start, end = p.array("start", 4, HORIZON), p.array("end", 4, HORIZON)
    machine, duration = p.array("machine", 4, range(2)), p.array("duration", 4, range(9))
    p.add(hybrid.allowed([machine[t], duration[t]], [*enumerate(TIMES[t])]) for t in TASKS)
    p.add(end - start == duration)
    p.add(hybrid.no_overlap(start, (end - start) * (machine == k)) for k in range(2))
    p.add([end[0] <= start[1], end[2] < start[3], end <= (makespan := p.var("makespan", HORIZON))])
    p.minimize(makespan)


@spelling
def implications(p):
    start, machine = p.array("start", 4, HORIZON), p.array("machine", 4, range(2))
    end = start + hybrid.array([hybrid.element(TIMES[t], machine[t]) for t in TASKS])
    for a, b in PAIRS:
        p.add((machine[a] == machine[b]).implies(~((start[a] < end[b]) & (start[b] < end[a]))))
    finish(p, start, end)


@spelling
def a_start_on_each_machine(p):
    start, end = p.array("start", 4, HORIZON), p.array("end", 4, HORIZON)
    on, begins = p.array("on", (4, 2), range(2)), p.array("begins", (4, 2), HORIZON)
    p.add(on.sum(axis=1) == 1)
    p.add(on.implies((begins == start[:, None]) & (begins + TIMES == end[:, None])))
    p.add(hybrid.no_overlap(begins[:, k], (TIMES * on)[:, k]) for k in range(2))
    finish(p, start, end)


@spelling
def resources_of_one(p):
    start, machine = p.array("start", 4, HORIZON), p.array("machine", 4, range(2))
    p.add(hybrid.cumulative(start, TIMES[:, k], 2 * (machine == k), 3) for k in range(2))
    finish(p, start, start + hybrid.where(machine == 0, *TIMES.T))


@spelling
def through_cpmpy(p):
    start, end = cp.intvar(0, 39, 4, name="start"), cp.intvar(0, 39, 4, name="end")
    on, translate = cp.boolvar((4, 2), name="on"), CpmpyTranslation(p)
    rules = [cp.NoOverlapOptional(start, TIMES[:, k], end, on[:, k]) for k in range(2)]
    rules += [cp.sum(row) == 1 for row in on] + [end[0] <= start[1], end[2] < start[3]]
    p.add(translate(rules))
    p.minimize(translate(cp.max(end)))


def described(problem):
    """Each task's lengths, how many machines and precedences there are, and whether that is all."""
    schedule = schedule_of(Structure(model := model_of(problem)))
    lengths = [
        sorted(each.end.offset - each.begin for mode in task.modes for each in mode.demands)
        for task in schedule.tasks
    ]
    used = {
        each.resource for task in schedule.tasks for mode in task.modes for each in mode.demands
    }
    capacities = [schedule.resources[k].capacity for k in used]
    return sorted(lengths), capacities, len(schedule.arcs), schedule.rest.is_empty(model)


@pytest.mark.parametrize("is_written", [False, True])
@pytest.mark.parametrize("state", SPELLINGS.values(), ids=SPELLINGS)
def test_a_flexible_shop_however_it_is_spelled(state, is_written, tmp_path):
    state(p := hybrid.Problem())
    if is_written:
        hybrid.write(p, tmp_path / "shop.xml")
        p = hybrid.read(tmp_path / "shop.xml")
    assert described(p) == (sorted(np.sort(TIMES).tolist()), [1, 1], 2, True)
    found = hybrid.solve(p, "memetic:max_generations=2", workers=1)
    assert found.objective == hybrid.solve(p, "bnb").objective == 6


@pytest.mark.parametrize("is_linear", [False, True])
def test_a_flag_for_the_order_of_each_pair(is_linear):
    p, length = hybrid.Problem(), TIMES[:, 0]
    start, is_first = p.array("start", 4, HORIZON), p.array("is_first", len(PAIRS), range(2))
    for (a, b), flag in zip(PAIRS, is_first, strict=True):
        if is_linear:
            p.add(start[a] + length[a] <= start[b] + 40 * (1 - flag))
            p.add(start[b] + length[b] <= start[a] + 40 * flag)
        else:
            p.add(flag.implies(start[a] + length[a] <= start[b]))
            p.add(flag | (start[b] + length[b] <= start[a]))
    finish(p, start, start + length)
    assert described(p) == ([[2], [2], [3], [4]], [1], 2, True)
    assert hybrid.solve(p, "memetic:max_generations=2", workers=1).objective == 11


@pytest.fixture
def machine():
    p = hybrid.Problem()
    start = p.array("start", 4, HORIZON)
    p.add(hybrid.no_overlap([*start, 10], [*TIMES[:, 0], 5]))
    return p, start


def test_a_tasks_own_rules_become_windows(machine):
    p, start = machine
    p.add([start[0] >= 3, start[0] + 2 <= 30, (start[0] < 20) | (start[0] > 22), start[1] % 20 < 5])
    first, second, *_ = [task.modes[0] for task in schedule_of(Structure(model_of(p))).tasks]
    assert (first.release, first.deadline, sorted(first.bans)) == (3, 28, [((9, 14),), ((20, 22),)])
    assert (second.release, second.deadline) == (0, 24)


def test_disjunctions_on_a_machine_become_its_set_up_times(machine):
    p, start = machine
    p.add((start[0] + 5 <= start[1]) | (start[1] + 4 <= start[0]))
    [resource] = schedule_of(Structure(model_of(p))).resources
    assert np.argwhere(resource.setups).tolist() == [[0, 1]]
    assert resource.setups[0, 1] == 3


def test_what_a_schedule_does_not_know_is_left(machine):
    p, start = machine
    p.add(start[0] + 2 <= start[1])
    p.add(start[1] <= start[0] + 6, name="longest wait")
    p.add(start[2] + start[3] >= 9, name="sum")
    p.minimize(start.max() - start[2])
    schedule = schedule_of(Structure(model := model_of(p)))
    assert [model.constraints[c].name for c in schedule.rest.constraints] == ["sum"]
    assert [arc[:2] for arc in schedule.back_arcs] == [(1, 0)]
    assert (len(schedule.penalties), schedule.rest.cost) == (1, ("mul", -1, ("var", 2)))


def test_tasks_that_share_a_choice_are_a_family():
    p = hybrid.Problem()
    start, taken = p.array("start", (2, 2), HORIZON), p.array("taken", 2, range(2))
    p.add(hybrid.no_overlap(start, 3 * taken[:, None] * np.ones((2, 2), int)))
    families = [task.family for task in schedule_of(Structure(model_of(p))).tasks]
    assert families[0] == families[1] != families[2] == families[3]


@pytest.mark.parametrize("problem", [hybrid.generate.queens(5), hybrid.generate.qwh(5, 10)])
def test_other_models_have_no_schedule(problem):
    assert schedule_of(Structure(model_of(problem))) is None


def test_definitions_that_chain_or_go_round_come_to_an_end(machine):
    p, start = machine
    later, end, rest = (
        p.array("later", 900, range(9000)),
        p.array("end", 2, HORIZON),
        p.array("rest", 2, range(2)),
    )
    p.add([later[0] == start[0] + 1, later[1:] == hybrid.where(later[:-1] > 5, later[:-1], 7) + 1])
    p.add([end == start[:2] + rest, rest == (end[::-1] > 5)])
    schedule = schedule_of(Structure(model := model_of(p)))
    assert schedule is None or len(schedule.rest.computed) < len(model.variables) / 2
    assert hybrid.solve(p, time_limit=60).status == "SAT"


def test_a_sum_of_many_maxima_is_left_whole():
    p = hybrid.Problem()
    start = p.array("start", 30, range(200))
    late = hybrid.array([hybrid.maximum([0, s + 3 - 2 * t]) for t, s in enumerate(start)])
    p.add([hybrid.no_overlap(start, [3] * 30), start[1:] >= start[:-1] + 3])
    p.add(late.sum() <= 600, name="lateness")
    p.add(abs(start - 20).sum() <= 500, cost=5, name="nearness")
    rest = schedule_of(Structure(model := model_of(p))).rest
    assert [model.constraints[c].name for c in rest.constraints] == ["lateness", "nearness"]


def test_a_flag_for_each_step_of_time_makes_no_modes(machine):
    p, start = machine
    p.add(p.array("has_begun", 1100, range(2)) == (start[0] <= np.arange(1100)))
    p.add(p.array("runs", 1100, range(2)).implies(start[1] <= np.arange(1100)))
    assert schedule_of(Structure(model_of(p))) is None


def test_a_flag_may_follow_from_an_end_that_is_a_variable(machine):
    p, start = machine
    end, late = p.array("end", 4, HORIZON), p.array("late", 4, range(2))
    p.add([late == (end > 6), end == start + TIMES[:, 0]])
    p.minimize(late.sum())
    schedule = schedule_of(Structure(model := model_of(p)))
    assert len(schedule.penalties) == 4
    assert schedule.rest.is_empty(model)
