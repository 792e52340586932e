"""The local searches that a schedule can have, and what each child gets of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hybrid._arrays import Ints, Longs
from hybrid._deadline import Deadline
from hybrid.engine._work import SECOND, SLICE
from hybrid.engine.schedule._lists import ListAnnealing
from hybrid.engine.schedule._paths import PathAnnealing
from hybrid.engine.schedule._tabu import PathTabu
from hybrid.search.schedule._genome import FREE, ScheduleGenome
from hybrid.structure.schedule._schedule import NEVER, Schedule

if TYPE_CHECKING:
    from hybrid.engine.schedule._annealing import PlanAnnealing
    from hybrid.engine.schedule._rules import PlanRules
    from hybrid.engine.schedule._walk import Walk


@dataclass(frozen=True)
class ScheduleParameters:
    """Lengths are for a time limit of 30 s, and grow with its square root."""

    patience: int = 30000  # steps of tabu search without a gain
    tenure: int = 3  # steps for which a move may not be undone; long queues add to it
    tenure_spread: int = 6
    mode_tenure: int = 0
    task_tenure: int = 0
    load_weight: float = 0
    path_steps: float = 100  # of annealing on machine orders, for each task
    list_steps: float = 1  # the same on lists, where they are the only search
    extra_list_steps: float = 2  # and where they come before the machine orders
    path_acceptance: float = 0.03  # the share of the rises in price that annealing takes
    list_acceptance: float = 0.03
    cooling: float = 5  # the factor by which a child's temperature falls
    justifying: float = 0.3  # the chance of a backward pass, which is 1 for a plain makespan
    job_moves: float = 0.3  # the share of the moves on lists that take whole jobs
    most_work: float = 0.15 * SECOND  # of one search, after which the best so far is reported
    population: int = 0
    noise: float = .2
    borrowing: float = 0
    pool: int = 0
    no_tabu: int = 0
    pre: float = 0


class Improvement:
    def __init__(
        self, genome: ScheduleGenome, rules: "PlanRules | None", own: ScheduleParameters, seed: int
    ) -> None:
        self._genome, self._parameters, self._has_rules = genome, own, rules is not None
        schedule, tables, shop = genome.schedule, genome.tables, genome.shop
        # What it costs to delay a task by one unit of time. A deadline counts for far more.
        self.delay_price = max(1, max((each.weight for each in schedule.penalties), default=1))
        costs = np.ptp(tables.modes["cost"]) + sum(each.weight for each in schedule.penalties)
        common = rules, 10.0 * (1 + costs), seed
        is_makespan = _is_makespan(genome)
        self.lists = ListAnnealing(shop, genome.mirror, *common)
        self.lists.justifying = 1 if is_makespan and not rules else own.justifying
        self.lists.job_moves = own.job_moves * (len(tables.jobs.start) > 2)
        self.paths = self.tabu = None
        if _has_machines_only(schedule):
            self.paths = PathAnnealing(shop, *common)
            if is_makespan and not tables.has_calendars and not own.no_tabu:
                self.tabu = PathTabu(shop, *_deliveries(genome), *common)
                queue = genome.count // max(1, tables.machine_count)
                self.tabu.tenure = own.tenure + queue // max(1, tables.machine_count)
                self.tabu.tenure_spread = own.tenure_spread
                self.tabu.mode_tenure, self.tabu.task_tenure = own.mode_tenure, own.task_tenure
                self.tabu.load_weight = own.load_weight
        self._has_families = any(task.family >= 0 for task in schedule.tasks)
        self._walks = [walk for walk in (self.lists, self.paths, self.tabu) if walk]
        self.is_unfinished = False  # the latest child was cut short while it gained

    @property
    def work(self) -> int:
        return sum(walk.work for walk in self._walks)

    @property
    def steps(self) -> int:
        return sum(walk.steps for walk in self._walks)

    def improve(self, genes: Longs, effort: float, deadline: Deadline) -> "Walk":
        """Returns the search that had the child last, and has its best plan."""
        own, count = self._parameters, effort * self._genome.count
        self.is_unfinished, self._deadline = False, deadline
        if not self.paths:
            return self._anneal(self.lists, genes, own.list_steps * count, own.list_acceptance)
        if self._has_families or not self.tabu:
            steps = own.extra_list_steps * count
            genes = self._anneal(self.lists, genes, steps, own.list_acceptance).best_genes
        elif (self._genome.split(genes)[1] == FREE).any():
            genes = self._anneal(self.lists, genes, own.pre * count, own.list_acceptance).best_genes
        if not self.tabu:
            return self._anneal(self.paths, genes, own.path_steps * count, own.path_acceptance)
        if self._has_rules:
            steps = own.path_steps * count / 4
            genes = self._anneal(self.paths, genes, steps, own.path_acceptance).best_genes
        self.tabu.load(genes)
        if own.load_weight < 0:
            import random
            self.tabu.load_weight = -own.load_weight * random.random() ** 2
        before = self.tabu.best_price
        self.tabu.begin(round(own.patience * effort), round(own.most_work))
        self._finish(self.tabu)
        self.is_unfinished = not self.tabu.is_stuck and self.tabu.best_price < before
        return self.tabu

    def _anneal(
        self, walk: "PlanAnnealing", genes: Longs, steps: float, acceptance: float
    ) -> "Walk":
        """A walk that can only have a part of its steps stays that much cooler."""
        own, first = self._parameters, walk.steps
        part = min(1, own.most_work / (steps * (1 + walk.work) / (1 + walk.steps) + 1))
        walk.load(genes)
        before = walk.best_price
        walk.begin(round(steps), round(own.most_work), acceptance * part, own.cooling)
        self._finish(walk)
        self.is_unfinished |= walk.steps - first < steps / 2 and walk.best_price < before
        return walk

    def _finish(self, walk: "Walk") -> None:
        while walk.run(SLICE // 4):
            self._deadline.check()


def _has_machines_only(schedule: Schedule) -> bool:
    """Whether the order of the tasks on each machine is all there is to decide, beside modes."""
    for mode in (mode for task in schedule.tasks for mode in task.modes):
        needed = [schedule.resources[demand.resource] for demand in mode.demands]
        if len(needed) > 1 or any(each.capacity > 1 or each.binds_all_pairs for each in needed):
            return False
    return True


def _is_makespan(genome: ScheduleGenome) -> bool:
    """Whether the cost, if there is one, is the latest of some times."""
    schedule, ramps = genome.schedule, genome.tables.ramps[:-1]
    is_plain = (ramps["slope"] == 1) | (ramps["offset"] == NEVER)
    has_other_costs = genome.tables.modes["cost"].any() or schedule.rest.cost is not None
    is_single = len(schedule.penalties) < 2 and not any(x.is_step for x in schedule.penalties)
    return bool(is_single and is_plain.all() and not has_other_costs)


def _deliveries(genome: ScheduleGenome) -> tuple[Longs, Ints]:
    """For each mode the time from its start to the makespan, and the tasks that can be the last."""
    schedule, tables = genome.schedule, genome.tables
    deliveries, firsts = np.full(len(tables.listed), NEVER), tables.first_modes
    for task, ramps in (each for penalty in schedule.penalties for each in penalty.ramps):
        offsets = [ramps[mode].offset for mode in schedule.tasks[task].modes]
        own = deliveries[firsts[task] : firsts[task + 1]]
        np.maximum(own, offsets, out=own)
    tails = np.stack([deliveries, -tables.modes["deadline"][:-1]], axis=1).tolist()
    least = np.minimum.reduceat(tails, firsts[:-1]).tolist()
    is_last = np.ones(genome.count, np.bool_)
    for before, after, _, lags, _ in schedule.arcs:
        modes = enumerate(schedule.tasks[before].modes, firsts[before])
        if all(key[1] is None for key in lags):
            is_last[before] &= not all(
                tail <= max(NEVER, lags.get((mode, None), lags.get((None, None), NEVER)) + other)
                for m, mode in modes
                for tail, other in zip(tails[m], least[after], strict=True)
            )
    return deliveries, np.flatnonzero(is_last).astype(np.int32)
