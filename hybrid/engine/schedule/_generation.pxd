# Serial schedule generation: each task of a list in turn gets the earliest start that is left.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._shop cimport Shop, UseRow
from hybrid.engine.schedule._timeline cimport Timeline


cdef struct Booking:  # of a machine
    int64_t begin, end
    int64_t row
    int64_t column


@cython.final
cdef class Generation:
    cdef Shop shop
    cdef object buffers
    cdef Timeline* lines  # one for each bank, and then each as it is before any task
    cdef int banks
    cdef Booking[::1] bookings  # in order of time, from each machine's first slot on
    cdef int32_t[::1] booked  # how many each machine has
    cdef int32_t[::1] waiting  # tasks whose predecessors come first, each with an arc to go on from
    cdef uint8_t[::1] is_placed
    cdef int64_t margin, work

    # The list need not respect the precedences: a task brings its predecessors forward.
    # No start may be before `earliest`. `is_free` may be NULL, and is cleared.
    cdef void generate(self, Plan plan, const int32_t* tasks, uint8_t* is_free,
                       int64_t earliest) noexcept nogil
    cdef void clear(self, int64_t earliest) noexcept nogil
    cdef void choose_mode(self, Plan plan, int x) noexcept nogil
    cdef void place_with_predecessors(self, Plan plan, int x, uint8_t* is_free) noexcept nogil
    cdef int64_t ready_time(self, Plan plan, int x, int m) noexcept nogil
    cdef int64_t earliest_start(self, int x, int m, int64_t time) noexcept nogil
    cdef int64_t first_gap(self, const UseRow* use, int64_t time, int64_t length) noexcept nogil
    cdef bint suits_all(self, const UseRow* use, int place, int64_t* time,
                        int64_t length) noexcept nogil
    cdef void book(self, Plan plan, int x, int64_t start) noexcept nogil
