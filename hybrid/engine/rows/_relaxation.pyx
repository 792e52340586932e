"""The linear relaxation, in which each row is a mix of patterns, and a gradual way to round it.

Each row in turn takes in a little of its cheapest pattern at the counters' prices, as in column
generation. Those prices come from an augmented Lagrangian. A growing reward for the values that
a row already has then draws each mix to a single pattern, much as in Wedelin's heuristic (1995).
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.rows._plan cimport Plan
from hybrid.engine.rows._rows cimport Cell, Rows, Step

import numpy as np

from hybrid.engine.rows._rows import STEP

cdef struct Kink:
    float total, rise


@cython.final
cdef class Relaxation:
    cdef Rows rows
    cdef Plan plan  # for each row, the latest pattern that has kept its own limits
    cdef uint64_t random
    cdef const int32_t[::1] first_counter, counters  # by cell
    cdef int64_t[::1] priced_at  # by counter, the turn at which its dual was last worked out
    cdef int64_t turn
    cdef int stretch
    cdef const double[::1] slopes  # by counter, as are the next five
    cdef const int32_t[::1] first_kink
    cdef double[::1] stiffness, means
    cdef readonly object multipliers
    cdef double[::1] lambdas
    cdef float[::1] duals
    cdef const Kink[::1] kinks
    cdef float[::1] shares, noise  # by slot
    cdef Step[::1] latest  # patterns
    cdef int32_t[::1] order
    cdef float step, reward

    def __init__(self, Plan plan not None, tables, parameters, uint64_t seed):
        cdef Rows rows = plan.rows
        self.rows, self.plan, self.random = rows, plan, seed
        self.step = parameters.step
        self.first_counter, self.counters = tables.counters_of
        hulls = tables.hulls(parameters.limit_price * tables.dearest)
        self.slopes, self.first_kink, self.kinks = hulls
        self.priced_at, self.stretch = np.zeros(rows.counters, np.int64), parameters.stretch
        stiffness = np.where(tables.is_own, parameters.own_stiffness, parameters.stiffness)
        self.stiffness = stiffness * tables.coarse / tables.units**2
        self.multipliers = self.lambdas = np.zeros(rows.counters)
        self.means, self.duals = np.zeros(rows.counters), np.zeros(rows.counters, np.float32)
        self.shares, self.noise = np.zeros((2, len(tables.costs)), np.float32)
        self.latest = np.zeros(len(tables.cells), STEP)
        self.order = np.arange(rows.count, dtype=np.int32)

    def mix_in(self, const int64_t[::1] values, double share):
        """Give that share of every row to these patterns, which must keep the automata."""
        self.rows.trace(self.latest, values)
        self.take_in(0, len(values), share)

    def disturb(self, double size):
        """Add up to so much to each cost from now on, so that ties fall differently."""
        cdef int slot
        for slot in range(self.noise.shape[0]):
            self.noise[slot] = size * random_fraction(&self.random)

    def sweep(self, int first_day, int end_day, float reward, float learning):
        """Each row in turn gives a share of these days to its cheapest pattern."""
        cdef int i, j, row, c, days = self.rows.days
        if not 0 <= first_day < end_day <= days:
            raise ValueError("there are no such days")
        self.reward = reward
        with nogil:
            for i in range(self.rows.count):
                j = i + random_below(&self.random, self.rows.count - i)
                row, self.order[j] = self.order[j], self.order[i]
                self.order[i] = row
                self.take_turn(row * days + first_day, row * days + end_day)
                self.adopt(row * days + first_day, row * days + end_day)
            for c in range(self.rows.counters):
                self.lambdas[c] += learning * (self.dual(c) - self.lambdas[c])
        self.rows.work += 2000 + 10 * self.rows.counters

    cdef void take_turn(self, int first, int last) noexcept nogil:
        # A long row goes stretch by stretch, or a slight change in a price would sway all its days.
        cdef int end = last
        if last - first > self.stretch:
            end = first + 1 + random_below(&self.random, self.stretch)
        while first < last:
            self.price(first, end)
            self.rows.cheapest(&self.latest[0], first, end)
            self.take_in(first, end, self.step)
            first, end = end, min(last, end + self.stretch)

    cdef void adopt(self, int first, int end) noexcept nogil:
        cdef int x, last = end - 1
        while first < end and self.latest[first].value == self.plan.wanted[first]:
            first += 1
        while first < end and self.latest[last].value == self.plan.wanted[last]:
            last -= 1
        if first == end:
            return
        for x in range(first, last + 1):
            self.plan.wanted[x] = self.latest[x].value
        self.plan.follow(first, last)
        self.plan.change()
        if self.plan.own_change <= 0:
            self.plan.keep_best()
            self.plan.commit()
            self.plan.note_best(0, 0)
            return
        self.plan.forget()
        for x in range(first, last + 1):
            self.plan.wanted[x] = self.plan.now[x].value

    cdef inline float dual(self, int c) noexcept nogil:
        # The slope of the counter's cost, smoothed around its multiplier.
        cdef int i
        cdef float slope = self.slopes[c], pull
        for i in range(self.first_kink[c], self.first_kink[c + 1]):
            pull = self.lambdas[c] + self.stiffness[c] * (self.means[c] - self.kinks[i].total)
            if pull <= slope:
                break
            slope = min(pull, slope + self.kinks[i].rise)
        return slope

    cdef void price(self, int first, int end) noexcept nogil:
        cdef int i, c, x, slot, size = self.rows.size
        cdef const Cell* cell
        self.turn += 1
        for i in range(self.first_counter[first], self.first_counter[end]):
            c = self.counters[i]
            if self.priced_at[c] != self.turn:
                self.duals[c], self.priced_at[c] = self.dual(c), self.turn
        self.rows.work += 3 * (self.first_counter[end] - self.first_counter[first])
        for x in range(first, end):
            cell = &self.rows.cells[x]
            for slot in range(x * size, (x + 1) * size):
                if self.rows.allowed[slot]:
                    self.rows.prices[slot] = self.price_of(slot) - self.reward * self.shares[slot]
            for slot in range(cell.first_event + 1, cell.first_event + 1 + cell.events):
                self.rows.prices[slot] = self.price_of(slot)

    cdef inline float price_of(self, int slot) noexcept nogil:
        cdef int i, first = self.rows.first_entry[slot], end = self.rows.first_entry[slot + 1]
        cdef float price = self.rows.costs[slot] + self.noise[slot]
        for i in range(first, end):
            price += self.duals[self.rows.entries[i].counter] * self.rows.entries[i].amount
        self.rows.work += 3 + end - first
        return price

    cdef void take_in(self, int first, int end, float step) noexcept nogil:
        cdef int x, slot, size = self.rows.size
        cdef const Cell* cell
        for x in range(first, end):
            cell = &self.rows.cells[x]
            for slot in range(x * size, (x + 1) * size):
                self.shift(slot, slot == x * size + self.latest[x].value, step)
            for slot in range(cell.first_event + 1, cell.first_event + 1 + cell.events):
                self.shift(slot, slot == cell.first_event + self.latest[x].event, step)
        self.rows.work += 2 * size * (end - first)

    cdef inline void shift(self, int slot, float target, float step) noexcept nogil:
        cdef int i
        cdef float old = self.shares[slot], share = old + step * (target - old)
        if abs(share - target) < 1e-3 * step:  # from here on the slot takes no time
            share = target
        if share != old:
            self.shares[slot] = share
            for i in range(self.rows.first_entry[slot], self.rows.first_entry[slot + 1]):
                self.means[self.rows.entries[i].counter] += (
                    (<double>share - old) * self.rows.entries[i].amount)
            self.rows.work += 5
