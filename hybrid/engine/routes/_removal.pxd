cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine.routes._plan cimport Plan


@cython.final
cdef class Removal:
    cdef Plan plan
    cdef uint64_t random
    cdef double removed, longest_string, splitting, repeating
    cdef int32_t[::1] pending  # the stops that are to be inserted
    cdef int count  # of those
    cdef int32_t[::1] first_tail, second_tail
    cdef int64_t[::1] seen  # by slot, the latest `stamp` at which a stop was listed or a route cut
    cdef int64_t stamp

    cdef void begin(self) noexcept nogil
    cdef void remove_strings(self, int seed) noexcept nogil
    cdef void remove_string(self, int stop, int longest) noexcept nogil
    cdef void remove(self, int k, int first, int count) noexcept nogil
    cdef void remove_mates(self) noexcept nogil
    cdef void note(self, int stop) noexcept nogil
    cdef void reconnect(self, int stop) noexcept nogil
    cdef void change_vehicle(self, int stop) noexcept nogil
    cdef void exchange_tails(self, int k, int after, int other, int other_after) noexcept nogil
    cdef void reverse(self, int k, int first, int last) noexcept nogil
