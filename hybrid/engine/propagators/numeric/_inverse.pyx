"""Two lists that point at each other."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.propagators._domains cimport Domains, save
from hybrid.engine.propagators._ranges cimport (
    fix, has_code, is_fixed, keep_codes, low, remove_code,
)
from hybrid.engine.propagators.numeric._numeric cimport Numeric

import numpy as np


@cython.final
cdef class Channel(Numeric):
    """The scope is `length` forward variables, and then at least as many backward ones."""

    cdef int length, others
    cdef int64_t[::1] seen_size

    def __init__(self, Domains domains, scope, int length):
        Numeric.__init__(self, domains, scope, 0 <= 2 * length <= len(scope))
        self.length, self.others = length, self.arity - length
        self.seen_size = np.zeros(self.arity, np.int64)

    cdef bint propagate(self) noexcept nogil:
        cdef int i
        self.domains.work += 10 + 2 * self.arity
        for i in range(self.arity):
            if self.seen_size[i] != self.domains.size[self.scope[i]]:
                save(self.domains.trail, &self.seen_size[i])
                self.seen_size[i] = self.domains.size[self.scope[i]]
                if not (self.forward(i) if i < self.length else self.backward(i - self.length)):
                    return False
        return True

    cdef bint forward(self, int i) noexcept nogil:
        cdef int x = self.scope[i]
        if not keep_codes(self.domains, x, 0, self.others - 1):
            return False
        if is_fixed(self.domains, x) and not fix(
                self.domains, self.scope[self.length + low(self.domains, x)], i):
            return False
        return self.length < self.others or self.mirror(x, i, self.length)

    cdef bint backward(self, int j) noexcept nogil:
        cdef int y = self.scope[self.length + j]
        if self.length == self.others:
            if not keep_codes(self.domains, y, 0, self.length - 1):
                return False
            if is_fixed(self.domains, y):
                if not fix(self.domains, self.scope[low(self.domains, y)], j):
                    return False
        return self.mirror(y, j, 0)

    cdef bint mirror(self, int x, int own, int first) noexcept nogil:
        # Those that `x` cannot point at cannot point back.
        cdef int k
        self.domains.work += 6 * self.length
        for k in range(self.length):
            if not (has_code(self.domains, x, k)
                    or remove_code(self.domains, self.scope[first + k], own)):
                return False
        return True
