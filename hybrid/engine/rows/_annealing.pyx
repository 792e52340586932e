"""Annealing on blocks of days: two rows exchange one, a row exchanges two, or one is rewritten."""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.invariants._blame cimport distance_up_to
from hybrid.engine.rows._plan cimport Counter, Plan
from hybrid.engine.rows._rows cimport Rows
from hybrid.engine.rows._rules cimport RowRules

import numpy as np

cdef enum:
    PERIOD = 500  # tries between changes of the weights, beyond one for each limited counter
    SHORT = 5  # days of a block that stays within its row

cdef struct Block:
    int first, length


@cython.final
cdef class RowAnnealing:
    cdef Rows rows
    cdef Plan plan
    cdef RowRules rules
    cdef uint64_t random
    cdef const int32_t[::1] limited, first_cell, cells  # the counters with limits; by counter
    cdef const double[::1] units
    cdef int32_t[::1] suspects  # counters that were off limits at the last look
    cdef int suspect_count
    cdef double exchanging, moving, rise, fall, lightest, hot, cold
    cdef int64_t began, length  # in work
    cdef const int64_t[::1] own_variables  # of the rules
    cdef int64_t[::1] best  # the indices of those in the best plan
    cdef Block one, other  # that the move has written
    cdef readonly int64_t steps

    def __init__(self, Plan plan not None, RowRules rules, own_variables, tables, parameters,
                 uint64_t seed):
        self.rows, self.plan, self.rules, self.random = plan.rows, plan, rules, seed
        self.limited, self.units = tables.limited, tables.units
        self.first_cell, self.cells = tables.cells_of
        self.suspects, self.own_variables = np.zeros_like(tables.limited), own_variables
        self.best = np.zeros(len(own_variables), np.int64)
        self.exchanging, self.moving = parameters.exchanging, parameters.moving
        self.rise, self.fall = parameters.rise, parameters.fall
        self.lightest = parameters.lightest * tables.coarse

    def best_genes(self):
        return np.append(self.plan.best_values(), self.best)

    def begin(self, int64_t work, double hot, double cold):
        """Set out from the plan that was just loaded. The rules must have been given it too."""
        self.began, self.length, self.hot, self.cold = self.spent(), max(1, work), hot, cold
        self.suspect_count = 0
        self.note_best()

    def run(self, int64_t work):
        """Returns whether there is more to do."""
        cdef int64_t end = min(self.spent() + work, self.began + self.length)
        cdef double temperature, progress
        cdef int _try
        with nogil:
            while self.spent() < end:
                progress = <double>(self.spent() - self.began) / self.length
                temperature = self.hot * pow(self.cold / self.hot, progress)
                self.weigh()
                for _try in range(PERIOD + self.limited.shape[0]):
                    self.step(temperature)
        return self.spent() < self.began + self.length

    cdef inline int64_t spent(self) noexcept nogil:
        return self.rows.work + (0 if self.rules is None else self.rules.penalties.state.work)

    cdef inline double penalty(self) noexcept nogil:
        return 0 if self.rules is None else self.rules.penalties.total

    cdef inline int below(self, int bound) noexcept nogil:
        return random_below(&self.random, bound)

    cdef void weigh(self) noexcept nogil:
        # A limit gains weight while it is broken, and else slowly loses it.
        cdef int i, c
        cdef Counter* counter
        self.suspect_count = 0
        for i in range(self.limited.shape[0]):
            c = self.limited[i]
            counter = &self.plan.counters[c]
            if self.plan.excesses[counter.place]:
                counter.weight = min(counter.weight * self.rise, 1e20)
                self.suspects[self.suspect_count] = c
                self.suspect_count += self.first_cell[c] < self.first_cell[c + 1]
            else:
                counter.weight = max(counter.weight * self.fall, self.lightest / self.units[c])
        self.rows.work += 3 * self.limited.shape[0]

    cdef inline void step(self, double temperature) noexcept nogil:
        cdef int x = self.choose_cell()
        cdef double kind = random_fraction(&self.random)
        self.other.length = 0
        if kind < self.exchanging:
            self.exchange_between_rows(x)
        elif kind < self.exchanging + self.moving:
            self.exchange_within_row(x)
        else:
            self.rewrite(x)
        self.rows.work += 75
        self.steps += 1
        if self.one.length and self.keeps_automata() and self.is_accepted(temperature):
            self.plan.commit()
            self.note_best()
        else:
            self.plan.forget()
            self.restore(self.one)
            self.restore(self.other)

    cdef inline int choose_cell(self) noexcept nogil:
        cdef int c, x = -1
        if self.suspect_count and self.below(2):
            c = self.suspects[self.below(self.suspect_count)]
            x = self.first_cell[c] + self.below(self.first_cell[c + 1] - self.first_cell[c])
            x = self.cells[x]
        elif self.penalty() > 0 and not self.below(8):
            x = self.rules.suspect(&self.random)
        return x if x >= 0 else self.below(self.rows.count * self.rows.days)

    cdef inline Block around(self, int x, int length) noexcept nogil:
        cdef int day = x % self.rows.days, first = day - self.below(length)
        length = min(first + length, self.rows.days) - max(0, first)
        return Block(x - day + max(0, first), length)

    cdef inline void exchange_between_rows(self, int x) noexcept nogil:
        cdef int days = self.rows.days, row = x // days, other = self.below(self.rows.count - 1)
        self.one = self.around(x, <int>distance_up_to(min(days, 32), &self.random))
        self.other = Block(self.one.first + (other + (other >= row) - row) * days, self.one.length)
        self.exchange()

    cdef inline void exchange_within_row(self, int x) noexcept nogil:
        cdef int day = x % self.rows.days
        self.one = self.around(x, 1 + self.below(1 + self.below(SHORT)))
        cdef int away = self.one.length - 1 + <int>distance_up_to(self.rows.days, &self.random)
        self.other = Block(self.one.first + (away if self.below(2) else -away), self.one.length)
        if not 0 <= self.other.first - (x - day) <= self.rows.days - self.one.length:
            self.one.length = self.other.length = 0
        elif self.other.first < self.one.first:
            self.one, self.other = self.other, self.one
        self.exchange()

    cdef inline void exchange(self) noexcept nogil:
        cdef int i
        cdef bint differs = False
        cdef int32_t* wanted = &self.plan.wanted[0]
        for i in range(self.one.length):
            differs |= wanted[self.one.first + i] != wanted[self.other.first + i]
            wanted[self.one.first + i], wanted[self.other.first + i] = (
                wanted[self.other.first + i], wanted[self.one.first + i])
        self.rows.work += 2 * self.one.length
        if not differs:
            self.one.length = self.other.length = 0

    cdef inline void rewrite(self, int x) noexcept nogil:
        cdef int i, value = self.below(self.rows.size - 1)
        value += value >= self.plan.wanted[x]
        self.one = self.around(x, 1 + self.below(1 + self.below(SHORT)))
        for i in range(self.one.first, self.one.first + self.one.length):
            self.plan.wanted[i] = value

    cdef inline void restore(self, Block block) noexcept nogil:
        cdef int x
        for x in range(block.first, block.first + block.length):
            self.plan.wanted[x] = self.plan.now[x].value

    cdef inline bint keeps_automata(self) noexcept nogil:
        cdef int reached = self.plan.follow(self.one.first, self.one.first + self.one.length - 1)
        cdef int first = self.other.first, last = first + self.other.length - 1
        if reached < 0 or not self.other.length:
            return reached >= 0
        if first > self.one.first:  # the first walk may have gone into this block, or through it
            first = max(first, reached)
        return first > last or self.plan.follow(first, last) >= 0

    cdef inline bint is_accepted(self, double temperature) noexcept nogil:
        cdef double change = self.plan.change(), rules_change = 0
        if change - self.penalty() > 12 * temperature:
            return False
        cdef double slack = 0
        if change > 0 or self.rules is not None:
            slack = -temperature * log(1 - random_fraction(&self.random))
        if change - self.penalty() > slack:
            return False
        if self.rules is not None:
            self.rules.assign()
            rules_change = self.rules.penalties.try_out()
            if change + rules_change > slack:
                return False
        if self.plan.cost_change > 0 or self.plan.broken_change > 0 or self.rules is not None:
            self.plan.keep_best()
        if self.rules is not None:
            self.rules.assign()
            self.rules.penalties.commit()
        return True

    cdef inline void note_best(self) noexcept nogil:
        cdef int i, broken = 0 if self.rules is None else self.rules.penalties.state.violated
        if self.plan.note_best(broken, self.penalty()):
            for i in range(self.own_variables.shape[0]):
                self.best[i] = self.rules.penalties.state.nodes[self.own_variables[i]].value
