"""A tour's legs as a symmetric problem, whose orders convert to and from the nodes' successors."""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

from hybrid.engine.routes._tables import nearest

DEAREST = 1 << 40  # that a leg can be. A banned one costs twice that.


@cython.final
cdef class Cities:
    def __init__(self, costs, banned, int neighbours):
        """Very large costs are scaled down or capped, since these only guide the searches."""
        cdef int a, i
        legs = costs - costs.min()
        legs = (legs >> max(0, int(np.median(legs[0])).bit_length() - 30)).clip(0, DEAREST)
        if banned is not None:
            legs[banned] = 2 * DEAREST
        np.fill_diagonal(legs, 4 * DEAREST)
        self.legs, self.nodes, self.is_split = legs, len(legs), not np.array_equal(legs, legs.T)
        self.count = self.nodes << self.is_split
        near = nearest(legs, min(neighbours, self.nodes - 1))
        if self.is_split:
            pairs = 2 * nearest(legs.T, near.shape[1]) + 1, 2 * near
            near = np.stack(pairs, axis=1).reshape(self.count, -1)
        self.neighbours, self.distances = near, np.zeros(near.shape, np.int64)
        for a in range(self.count):
            for i in range(self.neighbours.shape[1]):
                self.distances[a, i] = distance(self, a, self.neighbours[a, i])

    cdef int read(self, const int64_t[::1] successors, int32_t[::1] order) except -1:
        cdef int place
        cdef int64_t node = 0
        if len(successors) != self.nodes:
            raise ValueError("the successors do not fit the nodes")
        for place in range(self.nodes):
            if self.is_split:
                order[2 * place], order[2 * place + 1] = 2 * node, 2 * node + 1
            else:
                order[place] = node
            node = successors[node]
            if not 0 <= node < self.nodes or (node == 0) != (place == self.nodes - 1):
                raise ValueError("the successors make no tour")
        return 0

    cdef object successors(self, const int32_t[::1] order, const int64_t[::1] like):
        # Where both directions cost the same, it takes the one that `like` mostly has.
        cdef int place, a, b, forward = 0
        cdef int64_t[::1] found = np.empty(self.nodes, np.int64)
        for place in range(self.count):
            a, b = order[place - 1 if place else self.count - 1], order[place]
            if self.is_split:
                forward += b - a if a >> 1 == b >> 1 else 0
            else:
                forward += (like[a] == b) - (like[b] == a)
        for place in range(self.count):
            a, b = order[place - 1 if place else self.count - 1], order[place]
            a, b = a >> self.is_split, b >> self.is_split
            if a != b and forward >= 0:
                found[a] = b
            elif a != b:
                found[b] = a
        return found.base
