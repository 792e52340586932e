"""Arc consistency for small dense networks, with the whole state in a few vectors.

Each variable has a 32-bit lane. A row holds, in every lane, the values that some set of values of
one variable supports. A domain is cut into CHUNKS pieces and there is a row for every setting of
each piece, so revising all the neighbours of a variable is one loop without a branch.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from hybrid.engine.propagators._binary cimport Arc, Binary, Graph, row_of
from hybrid.engine._bits cimport count_bits, lowest_bit, vectorised
from hybrid.engine.propagators._domains cimport Domains, pop, shrink

import numpy as np

cdef enum:
    LANES = 128  # as in tree/_look_ahead.pyx
    CHUNKS = 4
    IDLE = 1 << 30  # the rank of a variable that has not changed; the others' is (size, index)

MOST_VARIABLES = LANES
MOST_VALUES = 32


@cython.final
cdef class Rows:
    """The rows of a network, to be shared by searches and never changed."""

    cdef readonly uint32_t[:, :, :, ::1] rows  # by variable, piece, setting and lane
    cdef int32_t[:, ::1] edge
    cdef readonly int bits  # in a piece

    def __init__(self, Graph graph not None, sizes):
        cdef int x, i, a, piece, setting, k, count = len(sizes), lanes = (count + 7) & ~7
        cdef Arc arc
        if not 0 < count <= LANES or max(sizes) > MOST_VALUES:
            raise ValueError("the network does not fit in the lanes")
        self.bits = -(-max(sizes) // CHUNKS)
        shape = count, CHUNKS, 1 << self.bits, lanes
        spare = np.zeros(np.prod(shape) + 16, np.uint32)
        skip = -spare.__array_interface__["data"][0] % 64 // 4  # to start on a cache line
        self.rows = spare[skip:skip + len(spare) - 16].reshape(shape)
        self.edge = np.zeros((count, count), np.int32)
        for x in range(count):
            for a in range(sizes[x]):
                piece, setting = a // self.bits, 1 << a % self.bits
                self.rows[x, piece, setting, :] = 0xFFFFFFFFU
                for i in range(graph.start[x], graph.start[x + 1]):
                    arc = graph.arcs[i]
                    self.edge[x, arc.target] = arc.edge
                    self.rows[x, piece, setting, arc.target] = (
                        <uint32_t>row_of(graph, arc.matrix, a)[0])
            for piece in range(CHUNKS):
                for setting in range(1, 1 << self.bits):
                    a = 1 << lowest_bit(setting)
                    for k in range(lanes):
                        self.rows[x, piece, setting, k] = (
                            self.rows[x, piece, a, k] | self.rows[x, piece, setting ^ a, k])


@cython.final
cdef class Dense(Binary):
    cdef Rows shared
    cdef bint consistent

    def __init__(self, Domains domains not None, Rows rows not None):
        if domains.count != rows.edge.shape[0]:
            raise ValueError("the rows are those of another network")
        self.domains = domains
        self.shared = rows

    cdef bint propagate(self, int64_t limit) noexcept nogil:
        close(self, self.domains, self.shared)
        return self.consistent


cdef vectorised close(Dense dense, Domains domains, Rows shared) noexcept nogil:
    cdef uint32_t live[LANES]
    cdef int32_t rank[LANES]
    cdef int32_t changed[LANES]
    cdef int count = domains.count, lanes = (count + 7) & ~7, bits = shared.bits
    cdef int k, x = 0, source = 0, revisions = 0
    cdef int32_t best = IDLE, done, old_rank, new_rank
    cdef uint32_t kept, piece = (1U << bits) - 1
    cdef const uint32_t* first
    cdef const uint32_t* second
    cdef const uint32_t* third
    cdef const uint32_t* fourth

    for k in range(lanes):
        live[k], rank[k] = 0, IDLE
    for k in range(count):
        live[k] = <uint32_t>domains.words[k]
    while domains.changed.length:
        k = pop(domains.changed)
        rank[k] = <int32_t>domains.size[k] << 8 | k
        best = min(best, rank[k])

    while 256 <= best < IDLE:
        source, done, best = best & 255, best, IDLE
        kept = live[source]
        first = &shared.rows[source, 0, kept & piece, 0]
        second = &shared.rows[source, 1, kept >> bits & piece, 0]
        third = &shared.rows[source, 2, kept >> 2 * bits & piece, 0]
        fourth = &shared.rows[source, 3, kept >> 3 * bits, 0]
        for k in range(lanes):
            kept = live[k] & (first[k] | second[k] | third[k] | fourth[k])
            old_rank = IDLE if rank[k] == done else rank[k]
            new_rank = count_bits(kept) << 8 | k
            new_rank = old_rank if kept == live[k] else new_rank
            live[k], rank[k] = kept, new_rank
            best = min(best, new_rank)
        revisions += 1

    domains.work += (revisions + 2) * (16 + lanes * 2 // 3)
    dense.consistent = best == IDLE
    if not dense.consistent:
        dense.culprit = shared.edge[source, best]
        return
    for k in range(count):  # without a branch, which would be mispredicted half of the time
        changed[x] = k
        x += live[k] != domains.words[k]
    for k in range(x):
        shrink(domains, changed[k], changed[k], live[changed[k]])
