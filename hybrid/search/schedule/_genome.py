"""Between a schedule's genes and the model's variables.

The genes are each task's start, then its mode, then its hold, and lastly the variables that only
the side rules have. A *hold* is a time before which the search keeps a task from starting.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hybrid._arrays import Ints, Longs, Ragged
from hybrid.engine.schedule._shop import Shop
from hybrid.engine.schedule._tables import ShopTables
from hybrid.runtime._workspace import Workspace
from hybrid.structure._folding import value_of
from hybrid.structure.schedule._recognition import schedule_of
from hybrid.structure.schedule._schedule import NEVER, Schedule

FREE = -1  # as a mode: whichever ends first


class ScheduleGenome:
    def __init__(self, workspace: Workspace, schedule: Schedule) -> None:
        self.schedule, self.count = schedule, len(schedule.tasks)
        self.tables = ShopTables(schedule, workspace.deadline)
        self.shop, self._deadline = Shop(self.tables), workspace.deadline
        self._domains = [x.domain for x in workspace.model.variables]
        self.start_of = np.array([task.start for task in schedule.tasks], np.int32)
        modes = self.tables.listed
        self.chosen = Ragged.of(mode.codes for mode in modes)  # the variables that each mode sets
        self._codes = np.array([code for mode in modes for code in mode.codes.values()], np.int64)

    @staticmethod
    def of(workspace: Workspace) -> "ScheduleGenome | None":
        if not (schedule := schedule_of(workspace.structure)):
            return None
        return workspace.shared(schedule, lambda: ScheduleGenome(workspace, schedule))

    @cached_property
    def mirror(self) -> Shop | None:
        """The shop with time running backward, unless work pauses."""
        if any(mode.pauses for mode in self.tables.listed):
            return None
        return Shop(ShopTables(self.schedule, self._deadline, is_mirrored=True))

    @cached_property
    def task_of(self) -> Ints:
        """For each variable, a task whose start it is or whose mode it chooses; or -1."""
        tasks = np.full(len(self._domains), -1, np.int32)
        owners = np.repeat(np.arange(self.count), np.diff(self.tables.first_modes))
        tasks[self.chosen.items], tasks[self.start_of] = (
            owners[self.chosen.owners()],
            range(self.count),
        )
        return tasks

    @cached_property
    def choices(self) -> Longs:
        """The indices of the values that modes give to the `chosen` variables."""
        pairs = zip(self.chosen.items.tolist(), self._codes.tolist(), strict=True)
        return np.array([self._domains[x].index(code) for x, code in pairs], np.int64)

    def split(self, genes: Longs) -> tuple[Longs, Longs, Longs, Longs]:
        """Views of the starts, the modes, the holds and the others."""
        n = self.count
        return genes[:n], genes[n : 2 * n], genes[2 * n : 3 * n], genes[3 * n :]

    def in_order(self, keys: Longs, others: Sequence[int] | Longs = ()) -> Longs:
        """The genes of a list that is sorted by `keys`, in which all modes are free."""
        return np.concatenate([keys, np.repeat([FREE, NEVER], self.count), others]).astype(np.int64)

    def modes_in(self, codes: Longs) -> Longs:
        """Each task's mode under an assignment, or FREE if it has none there."""
        misses = np.bincount(
            self.chosen.owners(), codes[self.chosen.items] != self._codes, len(self.tables.listed)
        )
        numbers = np.where(misses, FREE, np.arange(len(misses)))
        return np.maximum.reduceat(numbers, self.tables.first_modes[:-1])

    def fill_in(self, codes: Longs, genes: Longs) -> None:
        """Set the starts, and the variables that the modes choose."""
        starts, modes, _, _ = self.split(genes)
        is_taken = np.zeros(len(self.tables.listed), np.bool_)
        is_taken[np.where(modes == FREE, self.tables.first_modes[:-1], modes)] = True
        cells = np.repeat(is_taken, np.diff(self.chosen.start))
        codes[self.chosen.items[cells]], codes[self.start_of] = self._codes[cells], starts

    def assignment(self, genes: Longs, others: Sequence[int] | None = None) -> list[int]:
        """All the codes. Those that are not the schedule's are from `others`, or the lowest."""
        array = np.array(others or [domain.low for domain in self._domains], np.int64)
        self.fill_in(array, genes)
        codes: list[int] = array.tolist()
        known = dict(enumerate(codes)) if self.schedule.rest.computed else {}
        for x, term in self.schedule.rest.computed.items():
            codes[x] = value_of(term, known)
        return codes
