"""Rows under change. Most moves break a rule, and are turned down within a few steps."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.rows._rows cimport BROKEN, Rows, Step, step_of

import numpy as np

from hybrid.engine.rows._rows import STEP

COUNTER = np.dtype([("place", "i8"), ("weight", "f8"), ("pending", "i4"), ("is_touched", "i4")])


@cython.final
cdef class Plan:
    def __init__(self, Rows rows not None, tables):
        self.rows, self.origins = rows, tables.origins
        self.tariffs, self.excesses = tables.tariffs, tables.excesses
        self.counters = np.zeros(rows.counters, COUNTER)
        self.now, self.steps = np.zeros((2, len(tables.cells)), STEP)
        self.wanted = np.zeros(len(tables.cells), np.int32)
        self.best, self.is_own = np.zeros(len(tables.cells), np.int64), tables.is_own.view(np.uint8)
        self.touched = np.zeros(rows.counters, np.int32)

    def values(self):
        return np.array(self.wanted, np.int64)

    def best_values(self):
        """The best that it has had since `load`."""
        self.keep_best()
        return np.array(self.best)

    @property
    def weights(self):
        return np.asarray(self.counters)["weight"]

    def load(self, const int64_t[::1] values):
        cdef int x, c
        self.rows.trace(self.now, values)
        self.broken = 0
        for x in range(len(values)):
            self.wanted[x] = self.now[x].value
            self.count(x * self.rows.size + self.now[x].value, 1)
            if self.now[x].event:
                self.count(self.rows.cells[x].first_event + self.now[x].event, 1)
        self.cost = self.cost_change
        for c in range(self.rows.counters):
            self.counters[c].place = self.origins[c] + self.counters[c].pending
            self.cost += self.tariffs[self.counters[c].place]
            self.broken += self.excesses[self.counters[c].place]
        self.best_broken, self.is_at_best = 1LL << 62, True
        self.forget()

    cdef int follow(self, int first, int last) noexcept nogil:
        cdef int x = first, step, value, state = self.now[first].state
        cdef int end = first - first % self.rows.days + self.rows.days
        while x < end and (x <= last or state != self.now[x].state):
            value = self.wanted[x]
            step = step_of(&self.rows.cells[x], state, value)
            self.steps[self.step_count] = Step(x, value, self.rows.events[step], state)
            self.step_count += 1
            self.rows.work += 2
            state = self.rows.following[step]
            if state == BROKEN or not self.rows.allowed[x * self.rows.size + value]:
                return -1
            x += 1
        return x

    cdef inline void count(self, int slot, int sign) noexcept nogil:
        cdef int i
        cdef Counter* counter
        self.cost_change += sign * self.rows.costs[slot]
        for i in range(self.rows.first_entry[slot], self.rows.first_entry[slot + 1]):
            counter = &self.counters[self.rows.entries[i].counter]
            counter.pending += sign * self.rows.entries[i].amount
            if not counter.is_touched:
                counter.is_touched = True
                self.touched[self.touched_count] = self.rows.entries[i].counter
                self.touched_count += 1
        self.rows.work += 8

    cdef double change(self) noexcept nogil:
        cdef int i, first_event
        cdef int64_t place, excess
        cdef double penalty = 0
        cdef const Step* step
        cdef const Step* old
        cdef const Counter* counter
        for i in range(self.step_count):
            step, old = &self.steps[i], &self.now[self.steps[i].cell]
            if step.value != old.value:
                self.count(step.cell * self.rows.size + old.value, -1)
                self.count(step.cell * self.rows.size + step.value, 1)
            if step.event != old.event:
                first_event = self.rows.cells[step.cell].first_event
                if old.event:
                    self.count(first_event + old.event, -1)
                if step.event:
                    self.count(first_event + step.event, 1)
        for i in range(self.touched_count):
            counter = &self.counters[self.touched[i]]
            place = counter.place + counter.pending
            self.cost_change += self.tariffs[place] - self.tariffs[counter.place]
            excess = self.excesses[place] - self.excesses[counter.place]
            penalty += counter.weight * excess
            self.own_change += self.is_own[self.touched[i]] * excess
            self.broken_change += excess
        self.rows.work += 3 * self.touched_count + 2 * self.step_count
        return self.cost_change + penalty

    cdef void commit(self) noexcept nogil:
        cdef int i
        for i in range(self.step_count):
            self.now[self.steps[i].cell] = self.steps[i]
        for i in range(self.touched_count):
            self.counters[self.touched[i]].place += self.counters[self.touched[i]].pending
        self.cost += self.cost_change
        self.broken += self.broken_change
        self.forget()

    cdef void forget(self) noexcept nogil:
        cdef int i
        for i in range(self.touched_count):
            self.counters[self.touched[i]].pending = self.counters[self.touched[i]].is_touched = 0
        self.step_count = self.touched_count = 0
        self.cost_change = self.broken_change = self.own_change = 0

    cdef bint note_best(self, int64_t broken, double price) noexcept nogil:
        broken, price = broken + self.broken, price + self.cost
        if broken > self.best_broken or (broken == self.best_broken and price >= self.best_price):
            return False
        self.best_broken, self.best_price, self.is_at_best = broken, price, True
        return True

    cdef void keep_best(self) noexcept nogil:
        cdef int x
        if self.is_at_best:
            for x in range(self.now.shape[0]):
                self.best[x] = self.now[x].value
            self.rows.work += self.now.shape[0] // 2
            self.is_at_best = False
