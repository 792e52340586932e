cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hybrid.engine.routes._plan cimport Plan
from hybrid.engine.routes._rules cimport RouteRules


cdef struct Spot:  # where a stop could go
    double price  # that it would add
    int vehicle, after  # the vehicle is -1 if there is none


@cython.final
cdef class Insertion:
    cdef Plan plan
    cdef RouteRules rules
    cdef uint64_t random
    cdef const double[:, ::1] orders
    cdef double blinks
    cdef int near, tries
    cdef int most_used  # vehicles

    # What the next `insert_all` does beyond the usual.
    cdef bint asks_rules  # about each spot
    cdef bint is_eager  # it takes optional stops even at a loss, since a few may pay together
    cdef bint opens_route  # for the first stop
    cdef int suspect  # a stop for which it asks the rules about many more spots, or -1

    cdef int32_t[::1] busy, idle  # vehicles. Of the idle ones, one of each class.
    cdef int busy_count, idle_count
    cdef int32_t[::1] candidates, unit
    cdef Spot[::1] spots  # for each of the candidates
    cdef int64_t[::1] seen  # by vehicle or class, the latest `stamp` at which it was
    cdef int64_t stamp
    cdef uint8_t[::1] is_late  # by place, on the route that is being scanned

    cdef void insert_all(self, int32_t* stops, int count) noexcept nogil
    cdef void sort(self, int32_t* stops, int count) noexcept nogil
    cdef bint insert(self, int stop, bint is_anywhere) noexcept nogil
    cdef bint insert_by_trial(self, int count, int size, double below) noexcept nogil
    cdef int insert_unit(self, Spot spot, int size) noexcept nogil
    cdef void remove_unit(self, int k, int size) noexcept nogil
    cdef int list_candidates(self, int stop, bint is_anywhere) noexcept nogil
    cdef int spare_count(self) noexcept nogil
    cdef void list_vehicles(self) noexcept nogil
    cdef Spot cheapest_on(self, int stop, int k, double above, double below) noexcept nogil
    cdef int list_near(self, int stop) noexcept nogil
    cdef bint has_room(self, int stop, int k) noexcept nogil
    cdef int with_room(self, int stop, int count) noexcept nogil
    cdef Spot scan(self, int stop, int k, int first, int last, double base,
                   double above) noexcept nogil
    cdef void mark_late(self, int stop, int k, int d, int first, int last, bint adds) noexcept nogil
