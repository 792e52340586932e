"""The starts that a task's own rules allow: release dates, deadlines and closed periods."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from hybrid._arrays import Longs
from hybrid.model import _terms
from hybrid.model._tabulate import tabulate
from hybrid.model._terms import Bounds, Term
from hybrid.model.constraints._element import Element
from hybrid.structure._folding import excesses
from hybrid.structure._rest import UnknownError
from hybrid.structure.schedule._modes import Activities
from hybrid.structure.schedule._schedule import Moment, TaskMode

_MOST_TABULATED = 1 << 25  # starts, for all the rules together that have no simpler form


def merged(periods: Iterable[Bounds]) -> tuple[Bounds, ...]:
    """Periods from a first to a last time, in order, with those that touch as one."""
    joined: list[Bounds] = []
    for first, last in sorted(periods):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        elif first <= last:
            joined.append((first, last))
    return tuple(joined)


def latest_start(mode: TaskMode, moment: Moment, limit: int, starts: range) -> int:
    """The latest start that brings `moment` no later than `limit`. It may be before `starts`."""
    if not moment.is_paused:
        return limit - moment.offset
    times = range(starts[0], starts[-1] + 1)
    return times[0] - 1 + bisect_right(times, limit, key=partial(mode.at, moment))


class Windows:
    def __init__(self, activities: Activities) -> None:
        self._activities, self._left = activities, _MOST_TABULATED
        self._tabulated: dict[Any, Sequence[Bounds]] = {}
        for task in activities.tasks:
            if not isinstance((domain := activities.domains[task.start]).codes, range):
                holes = self._tabulated.get(domain) or _between(domain.array)
                self._tabulated[domain] = holes
                for mode in task.modes:
                    _ban(mode, holes)

    def restrict(self, mode: TaskMode, condition: Term) -> None:
        """Take in a condition whose only variable is the task's start."""
        _ban(mode, merged(self._failing(mode, condition)))

    def _failing(self, mode: TaskMode, condition: Term) -> Sequence[Bounds]:
        starts = self._activities.tasks[mode.task].starts
        whole = starts[0], starts[-1]
        match condition:
            case int():
                return [] if condition else [whole]
            case ("and", *operands):
                return [period for each in operands for period in self._failing(mode, each)]
            case ("or", *operands):
                return self._failing(mode, ("not", ("and", *[("not", x) for x in operands])))
            case ("not", operand):
                return _outside(merged(self._failing(mode, operand)), *whole)
            case ("ne", left, right):
                return self._failing(mode, ("not", ("eq", left, right)))
        try:
            if (sums := excesses(condition)) is not None:
                return [self._exceeding(mode, *linear, starts) for linear in sums]
        except UnknownError:
            pass
        return self._by_trying_all(mode, condition)

    def _exceeding(
        self, mode: TaskMode, atoms: dict[Term, int], constant: int, starts: range
    ) -> Bounds:
        if not atoms:
            return (starts[0], starts[-1]) if constant > 0 else (1, 0)
        if len(atoms) > 1:
            raise UnknownError
        [(atom, factor)] = atoms.items()
        moment = Moment(self._activities.time_in(atom, [mode])[1], 0)
        if factor > 0:
            return 1 + latest_start(mode, moment, -constant // factor, starts), starts[-1]
        return starts[0], latest_start(mode, moment, (constant - 1) // -factor, starts)

    def _by_trying_all(self, mode: TaskMode, condition: Term) -> Sequence[Bounds]:
        x = self._activities.tasks[mode.task].start
        term, domain = key = _terms.renumbered(condition, [x]), self._activities.domains[x]
        if key not in self._tabulated:
            kinds = [*map(_terms.kind_of, _terms.parts(term))]
            cells = len(domain) * max(1, len(kinds) // 8)
            if cells > self._left or any(
                k and issubclass(k, Element | _terms.Global) for k in kinds
            ):
                raise UnknownError
            self._left -= cells
            allowed = domain.array[tabulate(term, {0: domain}) != 0]
            self._tabulated[key] = _between(np.r_[domain.low - 1, allowed, domain.high + 1])
        return self._tabulated[key]


def _between(times: Longs) -> tuple[Bounds, ...]:
    """The periods that ascending times leave out."""
    gaps = np.flatnonzero(np.diff(times) > 1)
    return tuple(zip((times[gaps] + 1).tolist(), (times[gaps + 1] - 1).tolist(), strict=True))


def _outside(periods: Sequence[Bounds], first: int, last: int) -> list[Bounds]:
    begins, ends = [first, *[b + 1 for _, b in periods]], [*[a - 1 for a, _ in periods], last]
    return [(max(a, first), min(b, last)) for a, b in zip(begins, ends, strict=True)]


def _ban(mode: TaskMode, periods: Sequence[Bounds]) -> None:
    if periods and periods[0][0] <= mode.release:
        mode.release, periods = max(mode.release, periods[0][1] + 1), periods[1:]
    if periods and periods[-1][1] >= mode.deadline:
        mode.deadline, periods = min(mode.deadline, periods[-1][0] - 1), periods[:-1]
    if periods:
        mode.bans.append(tuple(periods))
