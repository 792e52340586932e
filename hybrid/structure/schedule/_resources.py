"""Machines and cumulative resources, as `no_overlap` and `cumulative` state them."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from hybrid.model import _terms
from hybrid.model._terms import Bounds, Term
from hybrid.model.constraints._cumulative import Cumulative
from hybrid.model.constraints._no_overlap import NoOverlap
from hybrid.model.constraints._setups import Setups
from hybrid.structure._folding import folded, value_of
from hybrid.structure._rest import UnknownError
from hybrid.structure.schedule._modes import Activities
from hybrid.structure.schedule._schedule import Demand, Moment, Resource, TaskMode
from hybrid.structure.schedule._windows import latest_start, merged

_Use = tuple[Term, Term, Term]  # start, duration and demand


class _Fixed(NamedTuple):
    """A task without any variable, such as a closed period."""

    begin: int
    end: int
    amount: int
    row: int


class ResourceReading:
    """One resource. No demand reaches the modes until all of it has been understood.

    Where decimals have multiplied its starts up, its times are rounded outward to whole starts.
    """

    def __init__(self, activities: Activities, term: Any, uses: list[_Use], number: int) -> None:
        self._activities, self._number, kind = activities, number, term[0]
        self._resource = Resource(
            value_of(term[1], {}) if isinstance(kind, Cumulative) else 1, len(uses)
        )
        self._counts_empty = isinstance(kind, NoOverlap) and not kind.ignores_empty
        self._scale = 0
        self._demands: list[tuple[TaskMode, Demand]] = []
        fixed: list[_Fixed] = []
        for row, use in enumerate(uses):
            match activities.about(("add", *use))[0]:
                case []:
                    fixed += self._read_fixed(row, use)
                case [task]:
                    for mode in activities.tasks[task].modes:
                        self._demands += self._read(row, use, mode)
                case _:
                    raise UnknownError
        scale = self._scale or 1
        self._fixed = sorted(_Fixed(a // scale, -(-b // scale), *rest) for a, b, *rest in fixed)
        if isinstance(kind, Setups):
            self._resource.setups = -(-term[1] * kind.times.table // scale)
        self._check()

    def _read_fixed(self, row: int, use: _Use) -> Iterator[_Fixed]:
        begin, length, amount = [value_of(term, {}) for term in use]
        if min(length, amount) < 0 or (self._counts_empty and not length):
            raise UnknownError
        if length and amount:
            yield _Fixed(begin, begin + length, amount, row)

    def _read(self, row: int, use: _Use, mode: TaskMode) -> Iterator[tuple[TaskMode, Demand]]:
        start, length = [folded(term, mode.codes) for term in use[:2]]
        amount = value_of(use[2], mode.codes)
        if self._counts_empty and length == 0:
            raise UnknownError
        if amount < 0 or (isinstance(length, int) and length < 0):
            mode.rule_out()
        elif length != 0 and (amount or not isinstance(length, int)):
            yield from self._occupation(mode, row, start, length, amount)

    def _occupation(
        self, mode: TaskMode, row: int, start: Term, length: Term, amount: int
    ) -> Iterator[tuple[TaskMode, Demand]]:
        begin, end = self._moment(start, mode), self._moment(("add", start, length), mode)
        work = self._scale * mode.pauses[1] if mode.pauses and end.is_paused else 0
        least = work + end.offset - begin.offset
        if begin.is_paused or least < 0 or (not least and (work or self._counts_empty)):
            raise UnknownError
        if least and amount > self._resource.capacity:
            mode.rule_out()
        elif least and amount:
            last = Moment(end.is_paused, -(-end.offset // self._scale))
            yield mode, Demand(self._number, row, begin.offset // self._scale, last, amount)

    def _moment(self, term: Term, mode: TaskMode) -> Moment:
        atoms, offset = _terms.linear_form(term)
        if len(atoms) != 1:
            raise UnknownError
        [(atom, factor)] = atoms.items()
        self._scale = self._scale or factor
        if not 0 < factor == self._scale:
            raise UnknownError
        return Moment(self._activities.time_in(atom, [mode])[1], offset)

    def _setup(self, before: int, after: int) -> int:
        setups = self._resource.setups
        return 0 if setups is None else int(setups[before, after])

    def _check(self) -> None:
        """Neither the fixed tasks, nor the demands of one task, may clash among themselves."""
        loads = [x for begin, end, amount, _ in self._fixed for x in (begin, end - begin, amount)]
        if not Cumulative().holds([self._resource.capacity, *loads]):
            raise UnknownError
        has_setups = self._resource.setups is not None
        waits = (a.end + self._setup(a.row, b.row) <= b.begin for a, b in pairwise(self._fixed))
        if has_setups and not all(waits):
            raise UnknownError
        by_mode: dict[TaskMode, list[Demand]] = {}
        for mode, demand in self._demands:
            by_mode.setdefault(mode, []).append(demand)
        for demands in by_mode.values():
            for a, b in combinations(sorted(demands, key=lambda each: each.begin), 2):
                if has_setups or a.end.is_paused or a.end.offset > b.begin:
                    raise UnknownError

    def taken_in(self) -> Resource:
        """Give the modes their demands. A machine's fixed tasks become bans on their starts."""
        resource, most = self._resource, {each.row: each.amount for each in self._fixed}
        amounts = sorted([*most.values(), *[demand.amount for _, demand in self._demands]])
        for _, demand in self._demands:
            most[demand.row] = max(most.get(demand.row, 0), demand.amount)
        if sum(most.values()) <= resource.capacity:
            return resource
        is_machine = amounts[0] + amounts[1] > resource.capacity
        if is_machine:
            resource.capacity = 1
        else:
            resource.taken = [each[:3] for each in self._fixed]
        bans: dict[Any, tuple[Bounds, ...]] = {}
        for mode, demand in self._demands:
            _, row, begin, end, amount = demand
            mode.demands.append(Demand(self._number, row, begin, end, 1 if is_machine else amount))
            if is_machine and self._fixed:
                starts = self._activities.tasks[mode.task].starts
                key = begin, end, mode.pauses, starts, resource.setups is None or (row,)
                if key not in bans:
                    bans[key] = merged(self._clashes(mode, demand, starts))
                mode.bans.append(bans[key])
        return resource

    def _clashes(self, mode: TaskMode, demand: Demand, starts: range) -> Iterator[Bounds]:
        for begin, end, _, row in self._fixed:
            before = latest_start(mode, demand.end, begin - self._setup(demand.row, row), starts)
            yield before + 1, end + self._setup(row, demand.row) - demand.begin - 1
