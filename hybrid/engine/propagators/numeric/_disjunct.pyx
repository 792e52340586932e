"""Two tasks, one of which ends before the other starts."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport fix, high, is_fixed, low, lower_high, raise_low
from hybrid.engine.propagators.numeric._numeric cimport Numeric


@cython.final
cdef class Disjunct(Numeric):
    """The scope is each task's start and length, and then which of them goes first: 0 or 1.

    Branching on that, by its own weight, is the light model of Grimes and Hebrard (2015).
    """

    cdef int start[2]
    cdef int length[2]
    cdef int first

    def __init__(self, Domains domains, scope):
        Numeric.__init__(self, domains, scope)
        self.start[0], self.length[0], self.start[1], self.length[1], self.first = scope
        self.on_bounds = True

    cdef inline bint can_lead(self, int k) noexcept nogil:
        cdef int64_t end = low(self.domains, self.start[k]) + low(self.domains, self.length[k])
        return end <= high(self.domains, self.start[1 - k])

    cdef bint propagate(self) noexcept nogil:
        self.domains.work += 12
        if not is_fixed(self.domains, self.first):
            if self.can_lead(0) and self.can_lead(1):
                return True
            fix(self.domains, self.first, not self.can_lead(0))
        cdef int k = <int>low(self.domains, self.first)
        cdef int x = self.start[k], length = self.length[k], y = self.start[1 - k]
        return (
            raise_low(self.domains, y, low(self.domains, x) + low(self.domains, length))
            and lower_high(self.domains, x, high(self.domains, y) - low(self.domains, length))
            and lower_high(self.domains, length, high(self.domains, y) - low(self.domains, x))
        )
