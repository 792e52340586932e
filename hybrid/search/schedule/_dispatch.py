"""A first schedule at once: serial generation on the lists that some priority rules give."""

import numpy as np

from hybrid._arrays import Longs
from hybrid.engine.schedule._lists import ListAnnealing
from hybrid.model._check import Checker
from hybrid.runtime._run import Candidate
from hybrid.runtime._workspace import Workspace
from hybrid.search.schedule._genome import ScheduleGenome
from hybrid.structure.schedule._schedule import NEVER


def priority_rules(genome: ScheduleGenome) -> list[Longs]:
    """Keys to sort the tasks by.

    They are the latest start (for a makespan, that is the most work remaining), the same with the
    deadlines alone, the job's due date, and the earliest start.
    """
    schedule, tables = genome.schedule, genome.tables
    firsts, modes = tables.first_modes[:-1], tables.modes[:-1]
    releases = np.minimum.reduceat(modes["release"], firsts)
    deadlines = np.maximum.reduceat(modes["deadline"], firsts)
    due = deadlines.tolist()
    for penalty in schedule.penalties:
        level = 0 if penalty.is_step or penalty.floor == NEVER else penalty.floor
        for task, ramps in penalty.ramps:
            rising = [(level - each.offset) // each.slope for each in ramps.values() if each.slope]
            due[task] = min([due[task], *rising])
    by_job = np.full(genome.count, NEVER)
    np.maximum.at(by_job, tables.job_of, np.where(due < deadlines, due, NEVER))
    by_job = np.where(by_job[tables.job_of] == NEVER, deadlines, by_job[tables.job_of])
    earliest, latest = _along_arcs(genome, releases.tolist(), due)
    by_deadlines = _along_arcs(genome, releases.tolist(), deadlines.tolist())[1]
    return [latest, by_deadlines, by_job, earliest]


def _along_arcs(genome: ScheduleGenome, earliest: list[int], latest: list[int]) -> list[Longs]:
    """Bounds on the starts, once the precedences have carried them from task to task."""
    schedule, latest = genome.schedule, list(latest)
    place = {task: i for i, task in enumerate(schedule.order)}
    arcs = []
    for before, after, is_paused, lags in sorted(schedule.arcs, key=lambda x: place[x.before]):
        modes = schedule.tasks[before].modes if is_paused else ()
        work = min((mode.pauses[1] for mode in modes if mode.pauses), default=0)
        arcs.append((before, after, work + min(lags.values())))
    for before, after, lag in arcs:
        earliest[after] = max(earliest[after], earliest[before] + lag)
    for before, after, lag in reversed(arcs):
        latest[before] = min(latest[before], latest[after] - lag)
    return [np.array(earliest), np.array(latest)]


def dispatched(workspace: Workspace, seed: int) -> Candidate | None:
    """The best of the rules' schedules, if one is a solution."""
    if not (genome := ScheduleGenome.of(workspace)):
        return None
    search, found = ListAnnealing(genome.shop, None, None, 1, seed), []
    for keys in workspace.shared(priority_rules, lambda: priority_rules(genome)):
        search.load(genome.in_order(keys))
        if not search.best_assessment["lateness"]:
            found.append((search.best_assessment["cost"], search.best_genes))
    found.sort(key=lambda each: each[0])
    if not found or genome.schedule.rest.is_empty(workspace.model):
        return Candidate(genome.assignment(found[0][1]), found[0][0]) if found else None
    checker = Checker(workspace.model, workspace.deadline)
    for _, genes in found:
        codes = genome.assignment(genes)
        if (cost := checker.cost_of_solution(codes)) is not None:
            return Candidate(codes, cost)
    return None
