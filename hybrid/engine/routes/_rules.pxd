# The side rules of a fleet. Their State follows the plan, route by route.

cimport cython
from libc.stdint cimport int32_t, uint64_t

from hybrid.engine.invariants._penalties cimport Penalties
from hybrid.engine.routes._plan cimport Plan


@cython.final
cdef class RouteRules:
    cdef Penalties penalties
    cdef Plan plan
    cdef const int32_t[:, ::1] sources  # of the variables that they read, in the order of the slots
    cdef const int32_t[::1] first_source  # by slot
    cdef const int32_t[::1] slot_of  # by variable, or -1
    cdef bint reads_order  # and not only which stops each vehicle has

    cdef double change_by(self, int k) noexcept nogil  # what a route's changes would add
    cdef void follow(self, int k) noexcept nogil
    cdef double change(self) noexcept nogil  # the same for all the touched routes
    cdef void follow_all(self) noexcept nogil
    cdef int suspect(self, uint64_t* random) noexcept nogil  # a stop that is to blame, or -1
    cdef void assign_slot(self, int slot) noexcept nogil
    cdef void assign_route(self, int k) noexcept nogil
    cdef void assign_touched(self) noexcept nogil
    cdef void assign_left_out(self) noexcept nogil
