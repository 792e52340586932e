cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine.invariants._penalties cimport Penalties
from hybrid.engine.rows._plan cimport Plan


@cython.final
cdef class RowRules:
    cdef Penalties penalties
    cdef Plan plan
    cdef const int32_t[::1] first_variable, variables  # by cell, those that the rules read
    cdef const int64_t[::1] cell_of, view_of  # by variable
    cdef const int64_t[:, ::1] views  # by view and value, the index in the variable's domain

    cdef void assign(self) noexcept nogil  # the plan's move, which `penalties` then prices
    cdef int suspect(self, uint64_t* random) noexcept nogil  # a cell that is to blame, or -1
