"""The way from one assignment to another, through the components in which they differ.

Two differing variables are in one component if what it costs to change one depends on whether the
other has changed. So a child may take each component from either parent (Tinós, Whitley and
Chicano, 2015).
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from hybrid.engine._bits cimport random_below
from hybrid.engine.tabu._scores cimport Link, Members, Scores, change_for

import numpy as np

cdef enum:
    MOST_CANDIDATES = 64  # variables at the edge of a component, of which the cheapest goes next


@cython.final
cdef class Path:
    """Step i changes `order[i]`, in `components[i]`, and the price by `changes[i]`."""

    cdef Scores search
    cdef const int32_t[::1] target
    cdef int32_t[::1] queue  # those taken, and then those at the edge
    cdef uint8_t[::1] is_left  # it differs, and is not in the queue
    cdef int queued
    cdef readonly object order, components, changes

    def __init__(self, Scores search not None, target, differing):
        """`search` goes to `target`. Each component starts at its first variable in `differing`."""
        cdef const int64_t[::1] starts = differing
        self.search, self.target = search, np.array(target, np.int32)
        search.check(self.target)
        is_left = np.not_equal(search.current, self.target)
        self.is_left, count = is_left.view(np.uint8), np.count_nonzero(is_left)
        if len(starts) != count or not is_left[differing].all() or np.any(differing < 0):
            raise ValueError("these are not the variables that differ")
        self.order, self.components = np.zeros((2, count), np.int32)
        self.queue, self.changes = self.order, np.zeros(count, np.int64)
        cdef int32_t[::1] components = self.components
        cdef int64_t[::1] changes = self.changes
        cdef int i, taken = 0, number = 0
        with nogil:
            for i in range(starts.shape[0]):
                self.enqueue(<int>starts[i])
                if taken < self.queued:
                    while taken < self.queued:
                        components[taken], changes[taken] = number, self.take(taken)
                        taken += 1
                    number += 1

    cdef inline void enqueue(self, int x) noexcept nogil:
        if self.is_left[x]:
            self.queue[self.queued], self.is_left[x] = x, False
            self.queued += 1

    cdef inline int64_t change(self, int x) noexcept nogil:
        return change_for(self.search, x, self.target[x])

    cdef int64_t take(self, int taken) noexcept nogil:
        cdef int i, count = min(self.queued - taken, MOST_CANDIDATES)
        cdef int first = taken + random_below(&self.search.state, 1 + self.queued - taken - count)
        cdef int cheapest = first
        for i in range(first, first + count):
            if self.change(self.queue[i]) < self.change(self.queue[cheapest]):
                cheapest = i
        cdef int x = self.queue[cheapest]
        cdef int64_t change = self.change(x)
        self.queue[cheapest], self.queue[taken] = self.queue[taken], x
        for i in range(self.search.link_start[x], self.search.link_start[x + 1]):
            if self.is_left[self.search.links[i].other] and self.ties(x, self.search.links[i]):
                self.enqueue(<int>self.search.links[i].other)
        self.enqueue_scopes(self.search.tables, x)
        self.enqueue_scopes(self.search.nogoods, x)
        self.search.assign(x, self.target[x])
        self.search.price += change
        self.search.work += 5 * count
        return change

    cdef inline bint ties(self, int x, Link link) noexcept nogil:
        cdef int size = self.search.sizes[link.other]
        cdef int b = self.search.current[link.other], c = self.target[link.other]
        cdef const int64_t* before = &self.search.cells[link.offset + self.search.current[x] * size]
        cdef const int64_t* after = &self.search.cells[link.offset + self.target[x] * size]
        return before[c] - before[b] != after[c] - after[b]

    cdef void enqueue_scopes(self, Members members, int x) noexcept nogil:
        cdef int i, j, f
        for i in range(members.use_start[x], members.use_start[x + 1]):
            f = members.owners[members.uses[i]]
            for j in range(members.start[f], members.start[f + 1]):
                self.enqueue(members.variables[j])
            self.search.work += 2 * (members.start[f + 1] - members.start[f])
