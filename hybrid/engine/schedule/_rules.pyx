"""Prices a plan under the side rules, and says which task is to blame."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._shop cimport NEVER


@cython.final
cdef class PlanRules:
    def __init__(self, rules, genome, watched):
        self.penalties, self.others, self.watched = rules.penalties, rules.own_variables, watched
        self.start_of, self.task_of = genome.start_of, genome.task_of
        (self.first_choice, self.chosen), self.choices = genome.chosen, genome.choices

    cdef double price(self, Plan plan) noexcept nogil:
        self.assign(plan)
        return max(0., self.penalties.total + self.penalties.try_out())

    cdef void keep(self, Plan plan) noexcept nogil:
        self.assign(plan)
        self.penalties.commit()

    cdef void assign(self, Plan plan) noexcept nogil:
        cdef int i, j, task
        for i in range(self.watched.shape[0]):
            task = self.watched[i]
            self.penalties.assign_code(self.start_of[task], plan.start[task])
            for j in range(self.first_choice[plan.mode[task]],
                           self.first_choice[plan.mode[task] + 1]):
                self.penalties.state.assign(self.chosen[j], self.choices[j])

    cdef Blame suspect(self, uint64_t* random) noexcept nogil:
        # A variable that only the rules have is moved at once, if that does no harm.
        cdef Target target = self.penalties.suspect()
        cdef int x = target.variable, task = self.task_of[x] if x >= 0 else -1
        if task < 0:
            if x >= 0:
                self.penalties.mend(target, random)
            return Blame(-1, False, NEVER)
        if self.start_of[task] != x:
            return Blame(task, True, NEVER)
        cdef int64_t index = self.penalties.better_index(target, False, random)
        return Blame(task, False, NEVER if index < 0 else self.penalties.code_at(x, index))
