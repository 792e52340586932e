# The disjunctive graph of a shop in which a task needs one machine at most, and nothing else.
#
# Much is the same in both *ways*. Forward, a task's time is its head, which is its earliest start.
# Backward it is its tail: the longest path from its start to the end of the schedule.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._shop cimport Shop

cdef enum:
    FORWARD = 0
    BACKWARD = 1

cdef struct Side:  # what a task's time follows from, in one way
    int64_t base  # its release date or its delivery time
    int64_t lag, gap  # from the task of its job, and from its neighbour on the machine
    int32_t job  # -1 if there are several, or if the arc counts from a paused end
    int32_t neighbour

cdef struct Seat:  # a task's use of its machine
    int64_t begin, end, row
    int32_t column, machine, place, is_paused


@cython.final
cdef class MachineOrders:
    # The task `shop.count` stands for none. Its times are NEVER.
    cdef Shop shop
    cdef Plan plan
    cdef Side[:, ::1] sides
    cdef int64_t* times[2]
    cdef int64_t[::1] tails, lags
    cdef Seat[::1] seats
    cdef int32_t[::1] queues, lengths  # each machine's tasks, from its first slot on
    cdef int32_t[::1] order, position  # a topological one, and where each task is in it
    cdef int32_t[::1] scratch
    cdef uint8_t[::1] is_marked
    cdef int low, high  # the positions from which heads and tails are out of date
    cdef int64_t work

    cdef void arrange(self, const int32_t[::1] tasks) noexcept nogil  # in the order of a list
    # Put x in that mode, and at that place among the others on its machine; unless that is a cycle.
    cdef bint relocate(self, int x, int m, int place) noexcept nogil
    cdef void update_heads(self) noexcept nogil
    cdef void update_tails(self) noexcept nogil
    cdef int64_t by_arcs(self, int way, int x) noexcept nogil
    cdef int critical_before(self, int x, bint prefers_machine) noexcept nogil
    cdef void set_mode(self, int x, int m) noexcept nogil
    cdef void set_release(self, int x) noexcept nogil  # from its mode and its hold
    cdef void set_lag(self, int k) noexcept nogil
    cdef void leave(self, int x) noexcept nogil
    cdef void enter(self, int x, int place) noexcept nogil
    cdef void link(self, int a, int b) noexcept nogil
    cdef bint reorder(self, int way, int x, int last) noexcept nogil


cdef inline int32_t* queue_of(MachineOrders graph, int machine) noexcept nogil:
    return &graph.queues[graph.shop.machines[machine].first_slot]


cdef inline int64_t gap_between(MachineOrders graph, const Seat* a, const Seat* b) noexcept nogil:
    # From the start of one task, or from its paused end, to the start of the next on the machine.
    return a.end - b.begin + graph.shop.setups[a.row + b.column]


cdef inline int64_t by_job(MachineOrders graph, int way, int x) noexcept nogil:
    # The time of x if it had its machine to itself.
    cdef const Side* side = &graph.sides[way, x]
    if side.job < 0:
        return graph.by_arcs(way, x)
    return max(side.base, graph.times[way][side.job] + side.lag)


cdef inline Seat seat_in(Shop shop, int m) noexcept nogil:
    cdef int k = shop.modes[m].first_use
    if k == shop.modes[m].end_use:
        return Seat(0, 0, 0, 0, -1, 0, False)
    return Seat(shop.uses[k].begin, shop.uses[k].end, shop.uses[k].row, shop.uses[k].column,
                shop.uses[k].machine, 0, shop.uses[k].is_paused)
