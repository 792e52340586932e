# The moves of the tabu search, their estimates and their bans.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine.schedule._graph cimport MachineOrders, Seat
from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._shop cimport Shop


cdef struct Relocation:
    int task  # or -1 if there is no move
    int mode, place


@cython.final
cdef class Relocations:
    cdef MachineOrders graph
    cdef Shop shop
    cdef Plan plan
    cdef uint64_t random
    cdef int64_t work

    # What the search tells it.
    cdef int64_t now  # its step
    cdef int64_t span  # of the longest path
    cdef int64_t aspiration  # a banned move is taken if its estimate is below this
    cdef int64_t least_release, least_delivery
    cdef double load_weight  # in an estimate, of the work and set-up time that a move adds
    cdef const int64_t[::1] deliveries  # by mode: from a start to the makespan, or NEVER
    cdef int64_t aim  # a deadline counts as a delivery time, such that keeping it means ending here

    cdef int32_t[::1] path  # from its last task to its first
    cdef int64_t[:, ::1] alone  # the times of the path's tasks without their machines
    cdef int64_t[::1] order_bans, mode_bans  # the steps until which each lasts
    cdef Relocation choice, fallback  # the best so far, and any in case all are banned
    cdef int64_t least
    cdef int ties, fallbacks

    cdef Relocation best_on_path_to(self, int last) noexcept nogil
    # Ban the orders that the move from one place to the other makes, or its new mode.
    cdef void ban(self, Relocation origin, Relocation move, int64_t until) noexcept nogil

    cdef int64_t* ban_on(self, int before, int after) noexcept nogil
    cdef void consider_block(self, int first, int last) noexcept nogil
    cdef void slide(self, int way, int i, int end, bint stops_anywhere) noexcept nogil
    cdef void consider_modes(self, int x) noexcept nogil
    cdef void consider_places(self, int x, int m, int64_t head, int64_t tail) noexcept nogil
    cdef void offer(self, Relocation move, int64_t estimate) noexcept nogil
    cdef int64_t gap(self, int way, int a, int b) noexcept nogil
    cdef int64_t setups_added(self, int a, const Seat* seat, int b) noexcept nogil
    cdef int64_t setups_saved(self, int x) noexcept nogil
    cdef void bounds_of_job(self, int way, int x, int64_t* most, int64_t* least) noexcept nogil


cdef inline int64_t delivery_in(Relocations moves, int m) noexcept nogil:
    return max(moves.deliveries[m], moves.aim - moves.shop.modes[m].deadline)
