# The symmetric problem that the searches on tours see.
#
# Where legs cost the same both ways, a *city* is a node. Otherwise node i is two cities, 2i where
# the tour enters it and 2i + 1 where it leaves, with an edge between them that is too cheap ever to
# be given up (Jonker and Volgenant, 1983).

cimport cython
from libc.stdint cimport int32_t, int64_t

cdef extern from *:
    const int64_t FAR "(1LL << 52)"  # beyond any sum of a few legs


@cython.final
cdef class Cities:
    cdef int count, nodes
    cdef bint is_split
    cdef const int64_t[:, ::1] legs
    cdef const int32_t[:, ::1] neighbours  # by city, the nearest first
    cdef int64_t[:, ::1] distances  # to those

    cdef int read(self, const int64_t[::1] successors, int32_t[::1] order) except -1
    cdef object successors(self, const int32_t[::1] order, const int64_t[::1] like)


cdef inline int64_t distance(Cities cities, int a, int b) noexcept nogil:
    if not cities.is_split:
        return cities.legs[a, b]
    if not (a ^ b) & 1:
        return FAR
    if a >> 1 == b >> 1:
        return -FAR
    return cities.legs[a >> 1, b >> 1] if a & 1 else cities.legs[b >> 1, a >> 1]
