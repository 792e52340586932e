"""Two rows in lexicographic order (Frisch et al., 2002)."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport high, is_fixed, low, lower_high, raise_low
from hybrid.engine.propagators.numeric._numeric cimport Numeric


@cython.final
cdef class Lex(Numeric):
    """The scope is the lesser row, and then the greater."""

    cdef int width
    cdef bint is_strict

    def __init__(self, Domains domains, scope, bint is_strict):
        Numeric.__init__(self, domains, scope, len(scope) % 2 == 0)
        self.width, self.is_strict, self.on_bounds = self.arity // 2, is_strict, True

    cdef bint propagate(self) noexcept nogil:
        cdef int i, x, y
        cdef bint gap
        for i in range(self.width):
            x, y = self.scope[i], self.scope[self.width + i]
            self.domains.work += 6
            if x == y or (is_fixed(self.domains, x) and is_fixed(self.domains, y)
                          and low(self.domains, x) == low(self.domains, y)):
                continue
            gap = not self.can_hold_from(i + 1)
            return (lower_high(self.domains, x, high(self.domains, y) - gap)
                    and raise_low(self.domains, y, low(self.domains, x) + gap))
        return not self.is_strict

    cdef bint can_hold_from(self, int first) noexcept nogil:
        cdef int i
        cdef int64_t room
        for i in range(first, self.width):
            room = high(self.domains, self.scope[self.width + i]) - low(self.domains, self.scope[i])
            self.domains.work += 4
            if room:
                return room > 0
        return not self.is_strict
