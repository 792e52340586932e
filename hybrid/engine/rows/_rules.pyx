"""Tells the side rules what a move on rows does to their variables."""

cimport cython
from libc.stdint cimport uint64_t

from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.rows._plan cimport Plan
from hybrid.engine.rows._rows cimport Step


@cython.final
cdef class RowRules:
    def __init__(self, rules, Plan plan not None, cells, views, variables):
        self.penalties, self.plan, self.views = rules.penalties, plan, views
        self.cell_of, self.view_of = cells.cell_of, cells.view_of
        self.first_variable, self.variables = variables

    cdef void assign(self) noexcept nogil:
        cdef int i, j, x
        cdef const Step* step
        for i in range(self.plan.step_count):
            step = &self.plan.steps[i]
            for j in range(self.first_variable[step.cell], self.first_variable[step.cell + 1]):
                x = self.variables[j]
                self.penalties.state.assign(x, self.views[self.view_of[x], step.value])
        self.penalties.state.work += 4 * self.plan.step_count

    cdef int suspect(self, uint64_t* random) noexcept nogil:
        # A variable that only the rules have is moved at once, if that does no harm.
        cdef Target target = self.penalties.suspect()
        if target.variable >= 0 and self.cell_of[target.variable] < 0:
            self.penalties.mend(target, random)
        return <int>self.cell_of[target.variable] if target.variable >= 0 else -1
