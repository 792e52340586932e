# Routes that are being changed, with their loads, times and price. A change can be undone.
#
# A route's *places* count from its depot, which is at place 0 and again after the last stop.
# A *slot* is a node, or after the nodes a vehicle.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum Tie:  # what a stop is to another on the same route, as in _tables.py
    FOLLOWS, PRECEDES, AVOIDS

cdef enum Quantity:  # as in structure/routes/_routing.py
    SUCCESSOR, VEHICLE, POSITION, LOAD, TIME, NODE


@cython.final
cdef class Plan:
    cdef int nodes, vehicles, capacities, dimensions
    cdef const int32_t[::1] depots, homes, matrix_of, class_of, all_stops
    cdef const float[:, :, ::1] leaving, entering  # by matrix and node, the prices of its legs
    cdef const float[:, ::1] stop_prices  # by node and vehicle; infinite if it is not allowed
    cdef const double[::1] vehicle_prices
    cdef const uint8_t[::1] is_optional
    cdef const int64_t[:, ::1] amounts, most  # by node or vehicle, and capacity
    cdef const int64_t[:, :, ::1] durations, durations_to  # by dimension and node
    cdef const int64_t[:, ::1] opens, closes  # by slot and dimension
    cdef const int32_t[::1] first_tie, ties  # pairs of a stop and a Tie
    cdef const int32_t[::1] group_of, first_mate, mates
    cdef const int32_t[:, ::1] neighbours
    cdef const int64_t[::1] node_codes
    cdef int32_t[::1] tracked  # the dimensions that are kept up to date
    cdef double[::1] rates  # by vehicle, the factor on its legs
    cdef double[::1] absences  # by stop, the price of leaving it out

    cdef int32_t[:, ::1] stops  # by vehicle and place
    cdef int32_t[::1] size  # by vehicle
    cdef int32_t[::1] vehicle, place  # by node. One that is left out has -1, and its place there.
    cdef int32_t[::1] left_out
    cdef float[:, ::1] legs  # by vehicle and place, the price of the leg that leaves it
    cdef int64_t[:, ::1] loads
    # By vehicle, dimension and place: the time, and the latest that the rest of the route allows.
    cdef int64_t[:, :, ::1] times, latest
    cdef double[::1] prices  # by vehicle
    cdef int out_count, used
    cdef readonly int missing  # stops that are left out, and must not be
    cdef readonly double price
    cdef bint has_new_idle  # the set of vehicles without stops has changed

    cdef int32_t[::1] touched, old_size  # the routes that have changed since `keep`, as they were
    cdef int32_t[:, ::1] old_stops
    cdef int touched_count
    cdef public int64_t work

    cdef void cut(self, int k, int first, int count) noexcept nogil  # `refresh` must follow
    cdef void extend(self, int k, const int32_t* stops, int count) noexcept nogil  # the same
    cdef bint refresh(self, int k) noexcept nogil  # whether the route keeps its limits
    cdef void insert(self, int stop, int k, int after) noexcept nogil
    cdef int offender(self, int k) noexcept nogil  # a stop that breaks a rule on stops, or -1
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef double leg_price(self) noexcept nogil
    cdef int64_t value(self, const int32_t* source) noexcept nogil
    cdef void write(self, int64_t* successors) noexcept nogil
    cdef void touch(self, int k) noexcept nogil
    cdef void resize(self, int k, int size) noexcept nogil
    cdef void take_out(self, int stop) noexcept nogil
    cdef void take_in(self, int stop, int k, int place) noexcept nogil
    cdef bint retime(self, int k, int d) noexcept nogil
