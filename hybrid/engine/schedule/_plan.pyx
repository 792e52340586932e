"""A schedule as the searches hold it."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from hybrid.engine.schedule._shop cimport (
    NEVER, ArcRow, ModeRow, PenaltyRow, RampRow, Shop, lag_of,
)

import numpy as np

cdef int64_t MOST_LATE = <int64_t>1 << 40  # that one task counts for, so that sums cannot overflow


@cython.final
cdef class Plan:
    def __init__(self, Shop shop not None):
        self.shop, self.mode = shop, shop.tables.first_modes.astype(np.int32)
        self.start, self.finish, self.hold = np.full((3, shop.count + 1), NEVER, np.int64)
        if not shop.has_calendars:
            self.finish = self.start

    cdef void copy_from(self, Plan other) noexcept nogil:
        cdef int count = self.shop.count
        memcpy(&self.mode[0], &other.mode[0], 4 * count)
        memcpy(&self.start[0], &other.start[0], 8 * count)
        memcpy(&self.hold[0], &other.hold[0], 8 * count)
        if self.shop.has_calendars:
            memcpy(&self.finish[0], &other.finish[0], 8 * count)

    cdef Assessment assess(self) noexcept nogil:
        cdef Assessment total = Assessment(0, self.shop.fixed_cost)
        cdef const ModeRow* mode
        cdef const PenaltyRow* penalty
        cdef int64_t peak
        cdef int i
        for i in range(self.shop.count):
            mode = &self.shop.modes[self.mode[i]]
            total.cost += mode.cost
            total.lateness += min(max(0, self.start[i] - mode.deadline), MOST_LATE)
        for i in range(self.shop.back_arc_count):
            peak = self.wanted_by(i) - self.start[self.shop.back_arcs[i].after]
            total.lateness += min(max(0, peak), MOST_LATE)
        for i in range(self.shop.penalty_count):
            penalty, peak = &self.shop.penalties[i], self.peak(i)
            total.cost += penalty.weight * (min(max(peak, 0), 1) if penalty.is_step else peak)
        return total

    cdef inline int64_t wanted_by(self, int back_arc) noexcept nogil:
        cdef const ArcRow* arc = &self.shop.back_arcs[back_arc]
        return moment(self, arc.before, arc.is_paused) + lag_of(
            self.shop, arc, self.mode[arc.before], self.mode[arc.after])

    cdef bint hold_for_back_arcs(self) noexcept nogil:
        cdef int i, x
        cdef int64_t wanted
        cdef bint has_risen = False
        for i in range(self.shop.back_arc_count):
            x = self.shop.back_arcs[i].after
            wanted = min(self.wanted_by(i), self.shop.modes[self.mode[x]].deadline)
            if wanted > max(self.start[x], self.hold[x]):
                self.hold[x], has_risen = wanted, True
        return has_risen

    cdef inline int64_t height(self, int item) noexcept nogil:
        cdef int x = self.shop.items[item].task
        cdef const RampRow* ramp = &self.shop.ramps[self.shop.items[item].table + self.mode[x]]
        return ramp.offset + ramp.slope * moment(self, x, ramp.is_paused)

    cdef inline int64_t peak(self, int penalty) noexcept nogil:
        cdef const PenaltyRow* row = &self.shop.penalties[penalty]
        cdef int64_t greatest = row.floor
        cdef int item
        for item in range(row.first_item, row.end_item):
            greatest = max(greatest, self.height(item))
        return greatest
