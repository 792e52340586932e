# A pattern for each row, with the counters' totals. Every row keeps its automaton at all times.
#
# A move writes the values that it wants, and has `follow` walk the rows through them.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from hybrid.engine.rows._rows cimport Rows, Step

cdef struct Counter:
    int64_t place  # of its total in the tariffs
    double weight  # of each unit by which its total is off limits
    int32_t pending, is_touched  # what the move would add to its total


@cython.final
cdef class Plan:
    cdef Rows rows
    cdef const int64_t[::1] origins, tariffs
    cdef const int32_t[::1] excesses
    cdef Counter[::1] counters
    cdef Step[::1] now, steps  # by cell; those of the move
    cdef int32_t[::1] wanted  # by cell. Outside a move it has the plan's own values.
    cdef int32_t[::1] touched  # counters
    cdef int step_count, touched_count
    cdef readonly int64_t cost
    cdef readonly int64_t broken  # how far the counters are off limits, in all
    cdef int64_t cost_change, broken_change
    cdef int64_t own_change  # the part of that from the counters within one row
    cdef const uint8_t[::1] is_own
    cdef int64_t[::1] best  # the values
    cdef int64_t best_broken
    cdef double best_price
    cdef bint is_at_best  # and `best` is still to be copied

    # Walks from `first` to `last`, and on until the row is as before. Returns the cell where that
    # is, or -1 if a rule breaks.
    cdef int follow(self, int first, int last) noexcept nogil
    cdef double change(self) noexcept nogil  # in the price, by the steps that have been followed
    cdef void commit(self) noexcept nogil
    cdef void forget(self) noexcept nogil  # the steps and the totals, but not what was wanted
    cdef bint note_best(self, int64_t broken, double price) noexcept nogil  # which side rules add
    cdef void keep_best(self) noexcept nogil  # before a commit that may leave the best behind
    cdef void count(self, int slot, int sign) noexcept nogil
