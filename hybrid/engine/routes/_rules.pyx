"""Prices routes under the side rules, and says which stop is to blame."""

cimport cython
from libc.stdint cimport uint64_t

from hybrid.engine._bits cimport random_below
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.routes._plan cimport NODE, POSITION, SUCCESSOR, TIME, Plan

import numpy as np


@cython.final
cdef class RouteRules:
    def __init__(self, rules, Plan plan not None, sources, int variables):
        """`sources` has a row for each of the plan's variables that the rules read."""
        self.penalties, self.plan = rules.penalties, plan
        self.sources = sources = sources[sources[:, 4].argsort()]
        slots = np.arange(plan.nodes + plan.vehicles + 1)
        self.first_source = sources[:, 4].searchsorted(slots).astype(np.int32)
        slot_of = np.full(variables, -1, np.int32)
        slot_of[sources[:, 0]] = sources[:, 4]
        self.slot_of = slot_of
        is_of_stop = (sources[:, 4] < plan.nodes) | (sources[:, 1] == NODE)
        self.reads_order = np.isin(sources[is_of_stop, 1], [SUCCESSOR, POSITION, TIME, NODE]).any()

    cdef inline void assign_slot(self, int slot) noexcept nogil:
        cdef int i
        for i in range(self.first_source[slot], self.first_source[slot + 1]):
            self.penalties.assign_code(self.sources[i, 0], self.plan.value(&self.sources[i, 0]))

    cdef void assign_route(self, int k) noexcept nogil:
        cdef int p
        for p in range(1, self.plan.size[k] + 1):
            self.assign_slot(self.plan.stops[k, p])
        self.assign_slot(self.plan.nodes + k)
        self.plan.work += 5 + 2 * self.plan.size[k]

    cdef void assign_left_out(self) noexcept nogil:
        # A stop that must come back keeps its values meanwhile, as the best guess at its next ones.
        cdef int i
        for i in range(self.plan.out_count):
            if self.plan.is_optional[self.plan.left_out[i]]:
                self.assign_slot(self.plan.left_out[i])
        self.plan.work += 2 * self.plan.out_count

    cdef void assign_touched(self) noexcept nogil:
        cdef int i
        for i in range(self.plan.touched_count):
            self.assign_route(self.plan.touched[i])
        self.assign_left_out()

    cdef double change_by(self, int k) noexcept nogil:
        self.assign_route(k)
        return self.penalties.try_out()

    cdef void follow(self, int k) noexcept nogil:
        self.assign_route(k)
        self.penalties.commit()

    cdef double change(self) noexcept nogil:
        self.assign_touched()
        return self.penalties.try_out()

    cdef void follow_all(self) noexcept nogil:
        self.assign_touched()
        self.penalties.commit()

    cdef int suspect(self, uint64_t* random) noexcept nogil:
        # A variable that only the rules have is moved at once, if that does no harm.
        cdef Target target = self.penalties.suspect()
        cdef int i, k, slot = self.slot_of[target.variable] if target.variable >= 0 else -1
        if slot < 0:
            if target.variable >= 0:
                self.penalties.mend(target, random)
            return -1
        if slot < self.plan.nodes:
            return slot if self.plan.place[slot] >= 0 else -1  # a depot has no place
        k = slot - self.plan.nodes
        if not self.plan.size[k]:
            return -1
        for i in range(self.first_source[slot], self.first_source[slot + 1]):
            if self.sources[i, 0] == target.variable and self.sources[i, 1] == NODE:
                return self.plan.stops[k, max(1, min(self.sources[i, 2], self.plan.size[k]))]
        return self.plan.stops[k, 1 + random_below(random, self.plan.size[k])]
