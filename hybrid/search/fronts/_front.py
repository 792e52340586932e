"""The search for a front: evolution finds its points, and the complete search closes its gaps."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from hybrid._errors import HybridError, warn
from hybrid.engine._work import SECOND
from hybrid.runtime._pool import Pool
from hybrid.runtime._run import Run
from hybrid.search._search import Order
from hybrid.search.fronts._boxes import Box, Finds, search_box
from hybrid.search.fronts._goals import Goals, Point
from hybrid.search.fronts._region import Region

if TYPE_CHECKING:
    from hybrid.search.fronts._population import Population

_T = TypeVar("_T")
_FIRST_BOX_SECONDS = 1.0  # it is doubled whenever a box takes longer
_EASY_SECONDS = 0.03
_HEAD_START_SECONDS = 0.1  # in which the complete search ends a tiny problem alone
# The complete search's share of the time, if it looks like ending within the limit, and if not.
_HOPEFUL, _HOPELESS = 0.9, 0.1
_BROOD_WORK = 0.02 * SECOND
_GROWING_BROOD = 0.004  # of the time so far, for which a brood goes on beyond that


class FrontSearch(Generic[_T]):
    """`check` gets each solution that no other beats, with its finder. `found` has its answers."""

    def __init__(self, run: Run, goals: Goals, check: Callable[[Sequence[int], str], _T]) -> None:
        self._run, self._goals, self._check = run, goals, check
        self.found: dict[Point, _T] = {}
        self._points = np.empty((0, len(goals)), np.int64)  # the same keys
        self._region = Region(goals.lowest, goals.highest)
        # The goal with the most values, on which solutions tie least often.
        self._finest = int(np.argmax(np.subtract(goals.highest, goals.lowest)))
        self._population: Population | None = None
        self._founders: dict[Point, Sequence[int]] = {}  # that wait for the population
        self._running: dict[int, tuple[Box | None, float]] = {}  # each task, and when it began
        self._spent = {True: 0.0, False: _HEAD_START_SECONDS}  # by the complete search, or not
        self._box_seconds = _FIRST_BOX_SECONDS
        self._usual_seconds = 0.0  # of the latest boxes
        self._closed: set[Point] = set()  # the points that a box's search has ended on
        self._ties: list[tuple[Point, int]] = []  # boxes to search next, each with its axis
        self._refusals: dict[str, str] = {}

    @property
    def is_complete(self) -> bool:
        return not len(self._region)

    def search(self, run: Run) -> None:
        with run.pool() as pool:
            goals, serial = pool.share(self._goals), 0
            while not self.is_complete:
                while len(self._running) < pool.slots and self._submit(pool, goals, serial):
                    serial += 1
                if not self._running:
                    reasons = "; ".join(dict.fromkeys(self._refusals.values()))
                    raise HybridError(f"no search can take this problem: {reasons}")
                self._collect(*pool.next())

    def _submit(self, pool: Pool, goals: object, serial: int) -> bool:
        run, may_breed = self._run, "memetic" not in self._refusals
        box = self._next_box() if not may_breed or self._is_due_a_box(pool.slots) else None
        if box:
            pool.submit(serial, search_box, goals, box, run.new_seed())
        elif may_breed:
            from hybrid.search.fronts._children import breed

            population = self._with_founders()
            work = _BROOD_WORK * pool.task_scale + _GROWING_BROOD * SECOND * run.deadline.elapsed
            # A search that fits a child's effort to the time limit gets more as the run goes on.
            seconds = min(max(1, run.deadline.elapsed), run.deadline.remaining)
            weights, order = (
                population.weighting(),
                Order(int(work), run.new_seed(), seconds=seconds),
            )
            pool.submit(serial, breed, goals, weights, population.parents(weights), order)
        else:
            return False
        self._running[serial] = box, run.deadline.elapsed
        return True

    def _is_due_a_box(self, slots: int) -> bool:
        deadline, spent = self._run.deadline, dict(self._spent)
        for box, began in self._running.values():
            spent[box is not None] += deadline.elapsed - began + self._usual_seconds * bool(box)
        needed = self._usual_seconds * len(self._region) / slots
        share = _HOPEFUL if needed < deadline.remaining else _HOPELESS
        if self._usual_seconds > _FIRST_BOX_SECONDS:  # then nothing says how long it will take
            share = min(share, 0.5)
        return spent[True] / share <= spent[False] / (1 - share)

    def _next_box(self) -> Box | None:
        """One that no task has. Those at the front's ends come first, as they show its extent."""
        if "bnb" in self._refusals:
            return None
        is_easy = 0 < self._usual_seconds < _EASY_SECONDS
        how = self._box_seconds, "cpsat" not in self._refusals, is_easy
        if self._ties:
            corner, axis = self._ties.pop()
            return Box(corner, axis, *how)
        corners, random = self._region.corners, self._run.rng
        for box, _ in self._running.values():
            corners = corners[(corners != box.corner).any(axis=1)] if box else corners
        if not len(corners):
            return None
        ends = np.flatnonzero((corners > self._goals.highest).any(axis=1))
        is_young = len(ends) and len(self._closed) < len(self._goals)
        chosen = corners[random.choice(ends) if is_young else random.integers(len(corners))]
        axis = int(np.argmin(chosen > self._goals.highest)) if is_young else self._finest
        return Box(tuple(chosen.tolist()), axis, *how)

    def _with_founders(self) -> "Population":
        from hybrid.search.fronts._population import Member, Population

        goals = self._goals
        if self._population is None:
            sizes = [
                max(1, -low, high) for low, high in zip(goals.lowest, goals.highest, strict=True)
            ]
            self._population = Population(sizes, self._run.random)
        self._population.admit(Member(codes, point) for point, codes in self._founders.items())
        self._founders.clear()
        return self._population

    def _collect(self, serial: int, finds: Finds) -> None:
        run = self._run
        box, began = self._running.pop(serial)
        self._spent[box is not None] += (seconds := run.deadline.elapsed - began)
        run.count("boxes" if box else "broods", 1)
        if finds.refusal and finds.by not in self._refusals:
            self._refusals[finds.by] = finds.refusal
            warn(f"going on without {_NAMES[finds.by]}: {finds.refusal}")
        known = self.found.keys() & self._closed if box else set()
        for codes in reversed(finds.solutions):
            run.deadline.check()
            self._take(codes, finds.by)
        if box and finds.empty is None and not finds.refusal:
            self._box_seconds = max(self._box_seconds, 2 * box.seconds)
            self._usual_seconds = self._box_seconds
        elif box and finds.empty is not None and finds.by not in self._refusals:
            self._usual_seconds += (seconds - self._usual_seconds) / min(5, run.stats["boxes"])
            self._close(box, finds, has_tied=bool(known - self.found.keys()))

    def _close(self, box: Box, finds: Finds, has_tied: bool) -> None:
        assert finds.empty
        if (self._points < finds.empty).all(axis=1).any():
            self._distrust_cpsat()
            return
        self._region.close(finds.empty)
        if finds.solutions:
            self._closed.add(point := self._goals.point(finds.solutions[-1]))
            # Solutions that tie on the axis could otherwise come one by one, each a little better.
            if has_tied:
                corner = tuple([cost + 1 for cost in point])
                self._ties += [(corner, axis) for axis in range(len(point)) if axis != box.axis]

    def _take(self, codes: Sequence[int], by: str) -> None:
        point = self._goals.point(codes)
        if (self._points <= point).all(axis=1).any():
            return
        answer = self._check(codes, by)
        is_beaten = (self._points >= point).all(axis=1)
        self.found[point] = answer
        for beaten in self._points[is_beaten].tolist():
            del self.found[*beaten]
        self._points = np.concatenate([self._points[~is_beaten], [point]])
        self._founders[point] = codes
        if not self._run.is_feasible:
            self._run.offer_solution(codes, 0)
        if self._region.rules_out(point):
            self._distrust_cpsat()
        else:
            self._region.add(point)

    def _distrust_cpsat(self) -> None:
        """A solution lies where a proof says that none does, so all the boxes are opened again."""
        if "cpsat" in self._refusals:
            raise AssertionError("a bug in hybrid: a solution refutes a proof")
        self._refusals["cpsat"] = "it has claimed a proof that a solution refutes"
        warn(f"going on without CP-SAT: {self._refusals['cpsat']}")
        self._region = Region(self._goals.lowest, self._goals.highest)
        for point in self.found:
            self._region.add(point)


_NAMES = {"cpsat": "CP-SAT", "bnb": "a complete search", "memetic": "evolution"}
