"""One of some variables, picked by another."""

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport (
    has_code, high, is_fixed, keep_codes, low, next_code, remove_code,
)
from hybrid.engine.propagators.numeric._numeric cimport Numeric

cdef enum:
    MOST_VALUES = 64  # that are looked at one by one


@cython.final
cdef class Element(Numeric):
    """The scope is the items, the index and the result.

    It is arc consistent on small domains, and bounds consistent on others.
    """

    cdef int items, index, result

    def __init__(self, Domains domains, scope):
        Numeric.__init__(self, domains, scope, len(scope) > 2)
        self.items = self.arity - 2
        self.index, self.result = scope[self.items], scope[self.items + 1]

    cdef bint propagate(self) noexcept nogil:
        cdef int x
        cdef int64_t i, least = INT64_MAX, most = INT64_MIN
        if not keep_codes(self.domains, self.index, 0, self.items - 1):
            return False
        self.domains.work += 20 + 15 * self.domains.size[self.index]
        i = low(self.domains, self.index)
        while i != INT64_MAX:
            x = self.scope[i]
            if self.may_equal(x, self.result):
                least, most = min(least, low(self.domains, x)), max(most, high(self.domains, x))
            elif not remove_code(self.domains, self.index, i):
                return False
            i = next_code(self.domains, self.index, i)
        if not (keep_codes(self.domains, self.result, least, most) and self.filter_result()):
            return False
        return not is_fixed(self.domains, self.index) or self.filter_item(
            self.scope[low(self.domains, self.index)])

    cdef bint may_equal(self, int x, int y) noexcept nogil:
        cdef int64_t most = min(high(self.domains, x), high(self.domains, y))
        cdef int64_t code = max(low(self.domains, x), low(self.domains, y))
        if self.domains.size[x] > self.domains.size[y]:
            x, y = y, x
        if self.domains.size[x] > MOST_VALUES:
            return code <= most
        code = next_code(self.domains, x, code - 1)
        while code <= most and not has_code(self.domains, y, code):
            code = next_code(self.domains, x, code)
            self.domains.work += 8
        return code <= most

    cdef bint filter_result(self) noexcept nogil:
        cdef int64_t i, code = low(self.domains, self.result)
        while code != INT64_MAX and self.domains.size[self.result] <= MOST_VALUES:
            i = low(self.domains, self.index)
            while i != INT64_MAX and not has_code(self.domains, self.scope[i], code):
                i = next_code(self.domains, self.index, i)
                self.domains.work += 8
            if i == INT64_MAX and not remove_code(self.domains, self.result, code):
                return False
            code = next_code(self.domains, self.result, code)
            self.domains.work += 8
        return True

    cdef bint filter_item(self, int x) noexcept nogil:
        cdef int result = self.result
        if not keep_codes(self.domains, x, low(self.domains, result), high(self.domains, result)):
            return False
        cdef int64_t code = low(self.domains, x)
        while code != INT64_MAX and self.domains.size[x] <= MOST_VALUES:
            if not has_code(self.domains, result, code) and not remove_code(self.domains, x, code):
                return False
            code = next_code(self.domains, x, code)
            self.domains.work += 8
        return True
