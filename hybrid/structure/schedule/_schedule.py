"""Tasks, the ways of doing each, what they need, and what delay costs."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hybrid._arrays import Longs
from hybrid.model._terms import Bounds
from hybrid.model.constraints._end_time import EndTime
from hybrid.structure._rest import Rest

NEVER = -(1 << 60)  # as a lag or an offset, it holds nothing up


class Moment(NamedTuple):
    """A time that lies `offset` after a task's start, or after the end of its work that pauses."""

    is_paused: bool
    offset: int


class Demand(NamedTuple):
    """So much of a resource, from `begin` after a task's start until `end`."""

    resource: int
    row: int  # in the resource's set-up times
    begin: int
    end: Moment
    amount: int


@dataclass(eq=False)
class TaskMode:
    """One way of doing a task: on some machine, at some speed, or not at all."""

    task: int
    codes: dict[int, int]  # of the variables that choose it
    release: int  # its earliest start
    deadline: int  # its latest start
    label: int = 0  # on which the modes of a family's tasks must agree
    bans: list[tuple[Bounds, ...]] = field(default_factory=list)  # of first and last starts
    demands: list[Demand] = field(default_factory=list)
    pauses: tuple[EndTime, int] | None = None  # its breaks and its duration, if it pauses
    cost: int = 0

    def at(self, moment: Moment, start: int) -> int:
        if moment.is_paused:
            assert self.pauses
            start = self.pauses[0].value((start, self.pauses[1]))
        return start + moment.offset

    def rule_out(self) -> None:
        self.deadline = NEVER

    @property
    def is_possible(self) -> bool:
        return self.release <= self.deadline


@dataclass(eq=False)
class Activity:
    """A task. Those of a *family* share a choice, such as whether their order is accepted."""

    start: int  # its variable
    starts: range  # the first and last that its domain has, and the step between them
    modes: list[TaskMode]
    family: int = -1


@dataclass(eq=False)
class Resource:
    """One with the capacity 1 is a *machine*."""

    capacity: int
    rows: int
    setups: Longs | None = None
    binds_all_pairs: bool = False  # its set-up times hold for any later task, not just the next
    is_implied: bool = False  # by pairs of disjunctions
    taken: list[tuple[int, int, int]] = field(default_factory=list)  # begin, end and amount


class Precedence(NamedTuple):
    """`after` starts no sooner than a lag after `before` starts, or ends its work that pauses."""

    before: int
    after: int
    is_paused: bool
    lags: dict[tuple[TaskMode | None, TaskMode | None], int]  # None stands for any mode


class Ramp(NamedTuple):
    """`slope` times a task's start, or the end of its work that pauses, plus `offset`."""

    slope: int
    is_paused: bool
    offset: int


class Penalty(NamedTuple):
    """A part of the cost that never gains by delay: a makespan, a tardiness or a missed date.

    It is `weight` times the greatest of `floor` and its ramps. A *step* is just `weight` if that is
    above 0.
    """

    weight: int
    floor: int
    ramps: list[tuple[int, dict[TaskMode, Ramp]]]  # each with its task
    is_step: bool = False


@dataclass(frozen=True, eq=False)
class Schedule:
    tasks: list[Activity]
    order: list[int]  # of the tasks, such that every arc points forward
    arcs: list[Precedence]
    back_arcs: list[Precedence]  # that point the other way, as a longest wait does
    resources: list[Resource]
    penalties: list[Penalty]
    fixed_cost: int
    rest: Rest

    @cached_property
    def jobs(self) -> list[int]:
        """A number for each task, which it shares with all that precedences link it to."""
        leader, numbers = list(range(len(self.tasks))), dict[int, int]()

        def found(task: int) -> int:
            while leader[task] != task:
                leader[task] = leader[leader[task]]
                task = leader[task]
            return task

        for arc in self.arcs:
            leader[found(arc.before)] = found(arc.after)
        return [numbers.setdefault(found(task), len(numbers)) for task in range(len(leader))]
