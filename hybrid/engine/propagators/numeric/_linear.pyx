"""Weighted sums."""

from libc.stdint cimport int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport fix, high, is_fixed, low, remove_codes
from hybrid.engine.propagators.numeric._numeric cimport Numeric

import numpy as np


cdef class Linear(Numeric):
    """Bounds consistency on: `lowest <= weighted sum <= highest` if and only if `truth`.

    With one factor fewer than variables, the last variable is the truth, with the values 0 and 1.
    """

    def __init__(self, Domains domains, scope, factors, int64_t lowest, int64_t highest,
                 bint truth):
        self.terms = len(factors)
        Numeric.__init__(self, domains, scope, all(factors) and 0 <= len(scope) - self.terms <= 1)
        self.factors = np.array(factors, np.int64)
        self.least, self.most = np.empty(self.terms, np.int64), np.empty(self.terms, np.int64)
        self.lowest, self.highest, self.truth = lowest, highest, truth
        self.on_bounds, self.is_costly = True, self.terms > 32

    cdef bint propagate(self) noexcept nogil:
        cdef int flag = self.scope[self.arity - 1]
        cdef bint truth = self.truth
        self.sum_least = self.sum_most = self.widest = self.unfixed = 0
        self.measure(0)
        if self.terms < self.arity:
            if is_fixed(self.domains, flag):
                truth = low(self.domains, flag)
            elif self.sum_most < self.lowest or self.sum_least > self.highest:
                return fix(self.domains, flag, 0)
            elif self.lowest <= self.sum_least and self.sum_most <= self.highest:
                return fix(self.domains, flag, 1)
            else:
                return True
        if truth:
            return self.keep_between(self.lowest, self.highest)
        if self.sum_least >= self.lowest:
            return self.keep_between(self.highest + 1, self.sum_most)
        if self.sum_most <= self.highest:
            return self.keep_between(self.sum_least, self.lowest - 1)
        if self.unfixed != 1:
            return True
        cdef int64_t others = self.sum_least - self.least[self.last_unfixed]
        return self.remove_products(self.last_unfixed, self.lowest - others, self.highest - others)

    cdef void measure(self, int first) noexcept nogil:
        cdef int i
        for i in range(first, self.terms):
            bound_term(self, i, self.factors[i] * low(self.domains, self.scope[i]),
                       self.factors[i] * high(self.domains, self.scope[i]))
        self.domains.work += 15 + 4 * self.terms

    cdef bint keep_between(self, int64_t lowest, int64_t highest) noexcept nogil:
        cdef int64_t above = highest - self.sum_least, below = self.sum_most - lowest
        cdef int i
        if above < 0 or below < 0:
            return False
        for i in range(self.terms if self.widest > min(above, below) else 0):
            if self.most[i] - self.least[i] > above and not self.remove_products(
                    i, self.least[i] + above + 1, self.most[i]):
                return False
            if self.most[i] - self.least[i] > below and not self.remove_products(
                    i, self.least[i], self.most[i] - below - 1):
                return False
        return True

    cdef bint remove_products(self, int i, int64_t lowest, int64_t highest) noexcept nogil:
        cdef int64_t factor = self.factors[i]
        if factor < 0:
            factor, lowest, highest = -factor, -highest, -lowest
        if factor > 1:
            lowest, highest = -floor_divide(-lowest, factor), floor_divide(highest, factor)
        return lowest > highest or remove_codes(self.domains, self.scope[i], lowest, highest)


cdef inline int64_t floor_divide(int64_t a, int64_t positive) noexcept nogil:
    return a // positive - (a % positive < 0)
