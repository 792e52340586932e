cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.invariants._state cimport State

cdef enum Move:
    CHANGE, NUDGE, COPY, SWAP, REVERSE, ROTATE, BLOCKS, CHAIN, MOVES

cdef enum Keeps:  # what a line's moves keep true
    NOTHING, MULTISET, TOUR, TOUR_THAT_SKIPS


@cython.final
cdef class Moves:
    # A *line* is a group, or a row of an array along some axis. A variable's group is its axis 0.
    cdef State state
    cdef uint64_t random
    cdef const int32_t[::1] movable
    cdef const int64_t[::1] first, step, listed, count, pool  # as in Codes
    cdef const int32_t[::1] line_start, lines
    cdef const int32_t[:, ::1] line_of, place_of  # by variable and axis
    cdef const int32_t[::1] axes  # how many each variable's array has
    cdef const uint8_t[::1] keeps
    cdef int32_t[::1] before  # in a tour; it may be out of date

    cdef Target anywhere(self) noexcept nogil
    cdef void make(self, Move move, Target target, double enough) noexcept nogil
    cdef int64_t code(self, int x) noexcept nogil
    cdef int64_t index(self, int x, int64_t code) noexcept nogil
    cdef void change(self, int x, int64_t index) noexcept nogil
    cdef void exchange(self, int x, int y) noexcept nogil
    cdef int some_axis(self, int x) noexcept nogil
    cdef int partner(self, int x, int axis, int64_t index) noexcept nogil
    cdef void rearrange(self, Move move, int x) noexcept nogil
    cdef void rotate(self, const int32_t* run, int length, int way) noexcept nogil
    cdef void exchange_blocks(self, int x, int64_t index) noexcept nogil
    cdef void repair(self, int x, double enough) noexcept nogil
    cdef int newly_broken(self) noexcept nogil
    cdef int predecessor(self, const int32_t* tour, int length, int node) noexcept nogil
    cdef void reconnect(self, int x, int to, bint reverses) noexcept nogil
