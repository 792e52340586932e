# What the searches on a schedule have in common: a plan that moves, and the best that it has been.
#
# They come and go as *genes*: each task's start, then its mode, then its hold, and lastly the
# indices of the variables that only the side rules have. Starts that come in only give an order.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hybrid.engine.schedule._plan cimport Assessment, Plan
from hybrid.engine.schedule._rules cimport PlanRules
from hybrid.engine.schedule._shop cimport Shop

cdef extern from *:
    const double ROUNDING "1e-6"  # a change in a price that is only that


cdef class Walk:
    cdef Shop shop
    cdef PlanRules rules  # or None
    cdef uint64_t random
    cdef Plan plan, best
    cdef Assessment now
    cdef readonly Assessment best_assessment
    cdef double lateness_price
    cdef readonly double best_price
    cdef bint is_best_broken
    cdef int64_t[::1] best_of_others
    cdef uint8_t[::1] is_free  # the task may take whichever mode ends first
    cdef readonly int64_t steps
    cdef int64_t own_work

    # What a search defines.
    cdef void arrange(self, const int32_t[::1] order) noexcept nogil  # the plan's first starts
    cdef void step(self) noexcept nogil
    cdef bint is_over(self) noexcept nogil

    cdef int64_t spent(self) noexcept nogil  # its work, with that of the rules
    cdef double price_of(self, Assessment assessment) noexcept nogil  # without the rules
    cdef double price(self) noexcept nogil  # of the plan, which the rules must have kept
    cdef bint keep_if_best(self) noexcept nogil
    cdef void unite_family(self, int x) noexcept nogil  # give them all the label of x's mode
