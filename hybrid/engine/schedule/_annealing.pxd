# Metropolis steps on a plan. Each walk cools by a factor. The scale of the temperature adapts from
# walk to walk, so that a given share of the moves that raise the price is accepted.

from libc.stdint cimport int64_t

from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._rules cimport Blame
from hybrid.engine.schedule._walk cimport Walk


cdef class PlanAnnealing(Walk):
    cdef Plan kept  # the plan before the move that is being tried
    cdef double scale, heat  # their product is the temperature
    cdef double acceptance, cooling
    cdef int64_t first_step, length, first_work, most_work
    cdef readonly double progress
    cdef double threshold  # the price up to which the move will be accepted

    # What a search defines. A move changes `plan`, and `propose` returns whether it made one.
    cdef bint propose(self, Blame blame) noexcept nogil  # for that task, if there is one
    cdef void accept(self) noexcept nogil
    cdef void retract(self) noexcept nogil

    cdef int costly_task(self) noexcept nogil  # one that is late, or that a penalty hangs on
    cdef int other_mode(self, int x) noexcept nogil
    cdef int64_t delay(self) noexcept nogil  # a random one
    cdef int64_t shift(self) noexcept nogil  # the same either way
    cdef int64_t new_hold(self, Blame blame) noexcept nogil
