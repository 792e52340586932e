"""Weighted counts of the variables that have given values, as in cardinality and bin packing."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport fix, has_code, is_fixed, remove_code
from hybrid.engine.propagators.numeric._linear cimport Linear, bound_term

import numpy as np


@cython.final
cdef class Count(Linear):
    """A Linear whose first terms are 1 if their variable has its code in `tested`, and else 0."""

    cdef const int64_t[::1] tested

    def __init__(self, Domains domains, scope, factors, lowest, highest, truth, tested):
        Linear.__init__(self, domains, scope, factors, lowest, highest, truth)
        self.tested = np.array(tested[:self.terms], np.int64)
        self.on_bounds = False

    cdef void measure(self, int first) noexcept nogil:
        cdef int i
        cdef int64_t possible
        for i in range(self.tested.shape[0]):
            possible = self.factors[i] * has_code(self.domains, self.scope[i], self.tested[i])
            bound_term(self, i, possible, possible * is_fixed(self.domains, self.scope[i]))
        self.domains.work += 3 * self.tested.shape[0]
        Linear.measure(self, self.tested.shape[0])

    cdef bint remove_products(self, int i, int64_t lowest, int64_t highest) noexcept nogil:
        if i >= self.tested.shape[0]:
            return Linear.remove_products(self, i, lowest, highest)
        if lowest <= 0 <= highest and not fix(self.domains, self.scope[i], self.tested[i]):
            return False
        return not lowest <= self.factors[i] <= highest or remove_code(
            self.domains, self.scope[i], self.tested[i])
