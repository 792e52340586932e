"""A schedule's tables, as the kernels see them."""

cimport cython


@cython.final
cdef class Shop:
    def __init__(self, tables):
        self.tables, self.count = tables, len(tables.tasks) - 1
        self.machine_count, self.penalty_count = tables.machine_count, len(tables.penalties) - 1
        self.fixed_cost, self.usual_length = tables.fixed_cost, tables.usual_length
        self.has_calendars, self.has_choices = tables.has_calendars, len(tables.listed) > self.count
        self.tasks, self.modes, self.kin = tables.tasks, tables.modes, tables.families
        self.job_of, (self.job_start, self.job_tasks) = tables.job_of, tables.jobs
        self.back_arcs, self.back_arc_count = tables.back_arcs, len(tables.back_arcs) - 1
        self.arcs, self.leaving, self.lags = tables.arcs, tables.leaving, tables.lags
        self.uses, self.machines, self.setups = tables.uses, tables.machines, tables.setups
        self.loads, self.bans, self.breaks = tables.loads, tables.bans, tables.breaks
        self.penalties, self.items, self.ramps = tables.penalties, tables.items, tables.ramps
