"""What the tabu searches have in common."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np


cdef class TabuSearch:
    def __init__(self, sizes, uint64_t seed):
        self.sizes, self.state = np.array(sizes, np.int32), seed
        self.current, self.best = np.zeros((2, len(sizes)), np.int32)

    @property
    def best_values(self):
        return np.array(self.best)

    def load(self, values):
        """Start afresh from this assignment."""
        values = np.array(values, np.int32)
        self.check(values)
        self.current = values
        with nogil:
            self.reset()
            self.keep_best()

    def run(self, int64_t last_step, int64_t work):
        """Search for about `work` nanoseconds. Returns whether there are steps left to take."""
        cdef bint can_move
        with nogil:
            can_move = self.walk(last_step, self.work + work)
            if self.price <= self.best_price:
                self.keep_best()
        return can_move and self.price > 0 and self.steps < last_step

    cdef check(self, const int32_t[::1] values):
        cdef Py_ssize_t x
        if len(values) != len(self.sizes):
            raise ValueError("the assignment has another length")
        for x in range(values.shape[0]):
            if not 0 <= values[x] < self.sizes[x]:
                raise IndexError(values[x])

    cdef void reset(self) noexcept nogil:
        pass

    cdef bint walk(self, int64_t last_step, int64_t limit) noexcept nogil:
        return False

    cdef void keep_best(self) noexcept nogil:
        memcpy(&self.best[0], &self.current[0], 4 * self.current.shape[0])
        self.best_price = self.price
        self.work += self.current.shape[0] >> 4
