# What all searches on rows read: the automata, and what each slot costs and counts for.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    BROKEN = 0  # the state after a step that a rule forbids
    START = 1

cdef struct Cell:
    int32_t steps, width  # where its layer's steps begin, and the states before it
    int32_t first_event, events

cdef struct Step:  # what a cell has
    int32_t cell, value, event
    int32_t state  # before it

cdef struct Entry:
    int32_t counter, amount


@cython.final
cdef class Rows:
    cdef int count, days, size, width, counters
    cdef const Cell[::1] cells
    cdef const int32_t[::1] following, events  # by step
    cdef const uint8_t[::1] allowed  # by slot, as are the next two
    cdef const int64_t[::1] costs
    cdef const int32_t[::1] first_entry
    cdef const Entry[::1] entries
    cdef float[::1] prices  # by slot. `cheapest` reads them, and its caller sets them.
    cdef float[:, ::1] ahead  # by day and state, the least price of the rest of the row
    cdef public int64_t work

    # Rewrites some days of a row in the cheapest way that fits the others, if any does.
    cdef bint cheapest(self, Step* plan, int first, int end) noexcept nogil
    cdef void trace(self, Step[::1] plan, const int64_t[::1] values) except *


cdef inline int step_of(const Cell* cell, int state, int value) noexcept nogil:
    return cell.steps + value * cell.width + state
