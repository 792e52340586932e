"""A schedule's order without its times, for a neighbourhood search (Godard et al., 2005)."""

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, int32_t, int64_t

from hybrid.engine.propagators._domains cimport Domains
from hybrid.engine.propagators._ranges cimport high, low, lower_high, raise_low
from hybrid.engine.propagators.numeric._numeric cimport Numeric

import numpy as np


@cython.final
cdef class KeptOrder(Numeric):
    """The scope is each task's start and length. It asks nothing until `keep` is called."""

    cdef const int32_t[::1] by_start, by_end
    cdef const int64_t[::1] starts, ends

    def __init__(self, Domains domains, scope):
        Numeric.__init__(self, domains, scope, len(scope) % 2 == 0)
        self.on_bounds = self.is_costly = True
        self.by_start = self.by_end = np.empty(0, np.int32)

    def keep(self, kept, starts, lengths):
        """Of the tasks marked as `kept`, one that ended before another started must do so again."""
        starts, lengths = np.array([starts, lengths], np.int64).reshape(2, self.arity // 2)
        tasks, ends = np.flatnonzero(kept & (lengths > 0)).astype(np.int32), starts + lengths
        self.starts, self.ends = starts, ends
        self.by_start, self.by_end = tasks[starts[tasks].argsort()], tasks[ends[tasks].argsort()]

    cdef bint propagate(self) noexcept nogil:
        self.domains.work += 5 + 15 * self.by_start.shape[0]
        return self.push_forward() and self.push_back()

    cdef inline int64_t length(self, int task) noexcept nogil:
        return low(self.domains, self.scope[2 * task + 1])

    cdef bint push_forward(self) noexcept nogil:
        cdef int i, task, other, j = 0
        cdef int64_t ready = INT64_MIN
        for i in range(self.by_start.shape[0]):
            task = self.by_start[i]
            while self.ends[self.by_end[j]] <= self.starts[task]:
                other = self.by_end[j]
                ready = max(ready, low(self.domains, self.scope[2 * other]) + self.length(other))
                j += 1
            if not raise_low(self.domains, self.scope[2 * task], ready):
                return False
        return True

    cdef bint push_back(self) noexcept nogil:
        cdef int i, task, j = self.by_start.shape[0] - 1
        cdef int64_t due = INT64_MAX // 2
        for i in range(self.by_end.shape[0] - 1, -1, -1):
            task = self.by_end[i]
            while self.starts[self.by_start[j]] >= self.ends[task]:
                due = min(due, high(self.domains, self.scope[2 * self.by_start[j]]))
                j -= 1
            if not lower_high(self.domains, self.scope[2 * task], due - self.length(task)):
                return False
        return True
