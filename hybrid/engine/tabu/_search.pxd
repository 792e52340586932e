from libc.stdint cimport int32_t, int64_t, uint64_t


cdef class TabuSearch:
    # One assignment that moves, and the latest of the best that it has been since `load`.
    cdef uint64_t state  # of its random generator
    cdef const int32_t[::1] sizes
    cdef int32_t[::1] current, best
    cdef readonly int64_t price, best_price
    cdef readonly int64_t steps, work

    cdef void reset(self) noexcept nogil  # its tables and its price, for `current`
    cdef bint walk(self, int64_t last_step, int64_t limit) noexcept nogil  # False if it is stuck
    cdef void keep_best(self) noexcept nogil
    cdef check(self, const int32_t[::1] values)


cdef inline void pay(TabuSearch search, int64_t change) noexcept nogil:
    # Before a move. The best assignment is copied only when the walk leaves it.
    if search.price <= search.best_price and change > 0:
        search.keep_best()
    search.price += change
    search.steps += 1
