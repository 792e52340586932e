cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._bits cimport random_bits
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.invariants._state cimport State


@cython.final
cdef class Mover:
    # What all moves are made of. Every one of these steps keeps each group's constraint true.
    # A *line* is a group, or a row of an array along some axis. A variable's group is its axis 0.
    cdef State state
    cdef uint64_t random
    cdef const int32_t[::1] movable
    cdef const int64_t[::1] first, step, listed, count, pool  # as in Codes
    cdef const int32_t[::1] line_start, lines
    cdef const int32_t[:, ::1] line_of, place_of  # by variable and axis
    cdef const int32_t[::1] axes  # how many each variable's array has
    cdef list keepers  # one for each group
    cdef const size_t[::1] keeper_at  # their addresses, for use without the GIL

    cdef Target anywhere(self) noexcept nogil
    cdef int64_t code(self, int x) noexcept nogil
    cdef int64_t index(self, int x, int64_t code) noexcept nogil  # -1 if x lacks the code
    cdef void change(self, int x, int64_t index) noexcept nogil
    cdef void exchange(self, int x, int y) noexcept nogil
    cdef int partner(self, int x, int axis, int64_t index) noexcept nogil


cdef class Keeper:
    # It keeps the constraint of one group true. This one keeps a multiset, by exchanges.
    cdef bint allows_exchange

    cdef void change(self, Mover mover, int x, int64_t index) noexcept nogil


cdef class Move:
    # A neighbourhood. `make` assigns some variables near the target, and its caller settles them.
    cdef Mover mover
    cdef readonly double preference  # a factor on its share, when it starts from any variable
    cdef readonly bint is_following  # it keeps tables, and must be told of each lasting change

    cdef void make(self, Target target) noexcept nogil
    cdef void follow(self, int x) noexcept nogil


cdef inline int64_t wanted_index(Mover mover, Target target) noexcept nogil:
    # The one that the target asks for, or else any other than its variable has now.
    cdef int64_t index = target.index
    if index < 0:
        index = <int64_t>(random_bits(&mover.random) >> 1) % (mover.count[target.variable] - 1)
        index += index >= mover.state.nodes[target.variable].value
    return index


cdef inline int length_of(Mover mover, int line) noexcept nogil:
    return mover.line_start[line + 1] - mover.line_start[line]
