# The side rules of a schedule. Their State follows the plan that was last kept.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine.invariants._penalties cimport Penalties
from hybrid.engine.schedule._plan cimport Plan


cdef struct Blame:
    int task  # or -1
    bint is_of_mode  # or else of its start
    int64_t start  # that would help, or NEVER


@cython.final
cdef class PlanRules:
    cdef Penalties penalties
    cdef const int32_t[::1] watched  # the tasks that the rules read
    cdef const int32_t[::1] start_of  # each task's variable
    cdef const int32_t[::1] task_of  # for each variable, or -1
    cdef const int32_t[::1] first_choice, chosen  # for each mode, the variables that it sets
    cdef const int64_t[::1] choices  # the indices that it gives them
    cdef const int64_t[::1] others  # the variables that only the rules have

    cdef double price(self, Plan plan) noexcept nogil
    cdef void keep(self, Plan plan) noexcept nogil
    cdef Blame suspect(self, uint64_t* random) noexcept nogil
    cdef void assign(self, Plan plan) noexcept nogil
