"""A row's cheapest pattern, by dynamic programming on its automaton."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

import numpy as np

STEP = np.dtype([(name, "i4") for name in ("cell", "value", "event", "state")])


@cython.final
cdef class Rows:
    def __init__(self, tables):
        self.count, self.days, self.size = tables.rows, tables.days, tables.size
        self.width, self.counters = tables.width, len(tables.origins)
        self.cells, self.following, self.events = tables.cells, tables.following, tables.events
        self.allowed, self.costs = tables.allowed, tables.costs
        self.first_entry, self.entries = tables.first_entry, tables.entries
        self.prices = np.zeros(len(tables.costs), np.float32)
        self.ahead = np.zeros((self.days + 1, self.width), np.float32)

    def nearest(self, wanted):
        """Rows that keep their automata, with as many of these values as can be; or None."""
        cdef int first
        cdef Step[::1] plan = np.zeros(self.count * self.days, STEP)
        prices = np.asarray(self.prices)
        prices[:], cells = 0, np.flatnonzero((wanted >= 0) & (wanted < self.size))
        prices[cells * self.size + wanted[cells]] = -1
        for first in range(0, len(plan), self.days):
            plan[first].state = START
            if not self.cheapest(&plan[0], first, first + self.days):
                return None
        return np.asarray(plan)["value"].astype(np.int64)

    cdef void trace(self, Step[::1] plan, const int64_t[::1] values) except *:
        # Fill in the steps that the automata take on these values.
        cdef int x, step, state = START
        if len(values) != len(plan) or not 0 <= np.min(values) <= np.max(values) < self.size:
            raise ValueError("the values do not fit the cells")
        for x in range(len(values)):
            state = state if x % self.days else START
            step = step_of(&self.cells[x], state, <int>values[x])
            plan[x] = Step(x, <int>values[x], self.events[step], state)
            state = self.following[step]
            if state == BROKEN or not self.allowed[x * self.size + values[x]]:
                raise ValueError("a row breaks its automaton")
        self.work += 20_000 + 10 * len(values)

    cdef bint cheapest(self, Step* plan, int first, int end) noexcept nogil:
        cdef int value, step, state, best, x, length = end - first
        cdef float price, least
        cdef const Cell* cell
        for state in range(self.width):
            self.ahead[length, state] = INFINITY if state == BROKEN or end % self.days else 0
        if end % self.days:
            self.ahead[length, plan[end].state] = 0
        for x in range(length - 1, -1, -1):
            look_ahead(self, first + x, &self.ahead[x, 0], &self.ahead[x + 1, 0])
        state = plan[first].state
        if self.ahead[0, state] == INFINITY:
            return False
        for x in range(first, end):
            cell, least, best = &self.cells[x], INFINITY, 0
            for value in range(self.size):
                if self.allowed[x * self.size + value]:
                    step = step_of(cell, state, value)
                    price = self.prices[x * self.size + value]
                    price += self.ahead[x - first + 1, self.following[step]]
                    if self.events[step]:
                        price += self.prices[cell.first_event + self.events[step]]
                    if price < least:
                        least, best = price, value
            step = step_of(cell, state, best)
            plan[x], state = Step(x, best, self.events[step], state), self.following[step]
        self.work += length * (10 + 3 * self.size)
        return True


cdef inline void look_ahead(Rows rows, int x, float* least, const float* later) noexcept nogil:
    cdef const Cell* cell = &rows.cells[x]
    cdef const int32_t* following
    cdef const int32_t* events
    cdef int value, state, width = cell.width
    cdef float price, own
    for state in range(width):
        least[state] = INFINITY
    for value in range(rows.size):
        if not rows.allowed[x * rows.size + value]:
            continue
        own = rows.prices[x * rows.size + value]
        following = &rows.following[step_of(cell, 0, value)]
        if cell.events:
            events = &rows.events[step_of(cell, 0, value)]
            for state in range(START, width):
                price = own + later[following[state]]
                price += rows.prices[cell.first_event + events[state]] if events[state] else 0
                least[state] = min(least[state], price)
        else:
            for state in range(START, width):
                least[state] = min(least[state], own + later[following[state]])
        rows.work += 4 + width // 2
