# What the side rules add to the price of a special search: each rule's violation times its weight,
# and the part of the cost that the structure lacks. The search proposes a move, and asks here.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.invariants._state cimport State


@cython.final
cdef class Penalties:
    cdef readonly State state
    cdef uint64_t random
    cdef int cost  # its node
    cdef const int64_t[::1] first, step, listed, sizes, pool  # as in Codes
    cdef readonly double total  # 0 if no rule is broken, and that cost is the least that it can be

    # A move is any number of `state.assign` or `assign_code`, and then one of these two.
    cdef void assign_code(self, int x, int64_t code) noexcept nogil  # or the nearest that x has
    cdef double try_out(self) noexcept nogil  # what it would add to the total
    cdef void commit(self) noexcept nogil
    cdef Target suspect(self) noexcept nogil  # a variable whose change could lower the total
    cdef int64_t better_index(self, Target target, bint may_tie, uint64_t* random) noexcept nogil
    cdef void mend(self, Target target, uint64_t* random) noexcept nogil  # if that does no harm
    cdef int64_t code_at(self, int x, int64_t index) noexcept nogil
    cdef void add_up(self) noexcept nogil
