# A start and a mode for each task, and what they cost.

cimport cython
from libc.stdint cimport int32_t, int64_t

from hybrid.engine.schedule._shop cimport Shop


cdef struct Assessment:
    int64_t lateness  # by which the starts pass their deadlines and their longest waits, in all
    int64_t cost


@cython.final
cdef class Plan:
    cdef Shop shop
    cdef int32_t[::1] mode
    cdef int64_t[::1] start  # with a last one that is NEVER, for "no task"
    cdef int64_t[::1] finish  # the end of each one's work that pauses, or else its start
    cdef int64_t[::1] hold  # a time before which the search does not let it start, or NEVER

    cdef void copy_from(self, Plan other) noexcept nogil
    cdef Assessment assess(self) noexcept nogil
    cdef int64_t wanted_by(self, int back_arc) noexcept nogil  # as the start of its later task
    cdef bint hold_for_back_arcs(self) noexcept nogil  # whether any hold had to rise
    cdef int64_t height(self, int item) noexcept nogil  # of a penalty's ramp
    cdef int64_t peak(self, int penalty) noexcept nogil  # the greatest of its floor and its ramps


cdef inline int64_t moment(Plan plan, int x, bint is_paused) noexcept nogil:
    return plan.finish[x] if is_paused else plan.start[x]
