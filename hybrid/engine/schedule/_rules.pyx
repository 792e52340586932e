"""Prices a plan under the side rules, and says which task is to blame."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from hybrid.engine._arithmetic cimport count_below
from hybrid.engine._bits cimport random_bits
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._shop cimport NEVER

cdef enum:
    MOST_TRIES = 4  # for a start that mends a rule


@cython.final
cdef class PlanRules:
    def __init__(self, rules, genome, codes, watched):
        self.penalties, self.others, self.watched = rules.penalties, rules.own_variables, watched
        self.start_of, self.task_of = genome.start_of, genome.task_of
        (self.first_choice, self.chosen), self.choices = genome.chosen, genome.choices
        self.first, self.step, self.listed = codes.first, codes.step, codes.listed
        self.sizes, self.pool = codes.count, codes.pool

    cdef double price(self, Plan plan) noexcept nogil:
        self.assign(plan)
        return max(0., self.penalties.total + self.penalties.try_out())

    cdef void keep(self, Plan plan) noexcept nogil:
        self.assign(plan)
        self.penalties.commit()

    cdef void assign(self, Plan plan) noexcept nogil:
        cdef int i, j, task, x
        for i in range(self.watched.shape[0]):
            task = self.watched[i]
            x = self.start_of[task]
            self.penalties.state.assign(x, self.index_at(x, plan.start[task]))
            for j in range(self.first_choice[plan.mode[task]],
                           self.first_choice[plan.mode[task] + 1]):
                self.penalties.state.assign(self.chosen[j], self.choices[j])
        self.penalties.state.work += 5 * self.watched.shape[0]

    cdef inline int64_t index_at(self, int x, int64_t code) noexcept nogil:
        # A start that is too late for its domain counts as the last one there.
        cdef int64_t index = code - self.first[x]
        if self.listed[x] >= 0:
            index = count_below(&self.pool[self.listed[x]], self.sizes[x], code)
        elif self.step[x] > 1:
            index //= self.step[x]
        return max(0, min(index, self.sizes[x] - 1))

    cdef Blame suspect(self, uint64_t* random) noexcept nogil:
        # A variable that only the rules have is moved at once, if that does no harm.
        cdef Target target = self.penalties.suspect(), other = target
        cdef int _try, x = target.variable
        cdef int64_t best = -1, size
        cdef double change, least = 0
        if x < 0:
            return Blame(-1, False, NEVER)
        cdef int task = self.task_of[x]
        if task >= 0 and self.start_of[task] != x:
            return Blame(task, True, NEVER)
        size = 1 + self.penalties.state.spans[x, 1]
        for _try in range(MOST_TRIES):
            if other.variable != x or other.index < 0:
                other.index = <int64_t>(random_bits(random) >> 1) % size
            self.penalties.state.assign(x, other.index)
            change = self.penalties.try_out()
            if change < least or (change == least and best < 0 and task < 0):
                best, least = other.index, change
            other = self.penalties.suspect()
        if best < 0:
            return Blame(task, False, NEVER)
        if task < 0:
            self.penalties.state.assign(x, best)
            self.penalties.commit()
            return Blame(-1, False, NEVER)
        if self.listed[x] >= 0:
            return Blame(task, False, self.pool[self.listed[x] + best])
        return Blame(task, False, self.first[x] + self.step[x] * best)
