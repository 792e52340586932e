# A schedule's data, which searches only read. `_tables.py` makes it. Modes are numbered through
# all the tasks, and a pair `first_x`, `end_x` is a range of rows in the table of x.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from *:
    const int64_t NEVER "(-((int64_t)1 << 60))"  # as a lag or a time, it holds nothing up


cdef struct TaskRow:
    int64_t origin, step  # its starts lie a whole number of steps from the origin
    int32_t first_mode, end_mode
    int32_t first_in, end_in  # the arcs to it
    int32_t first_out, end_out  # in `leaving`, which has the numbers of the arcs from it

cdef struct ModeRow:
    int64_t release, deadline, cost
    int64_t duration  # of its work that pauses
    int64_t span  # about how long it takes
    int32_t first_use, end_use, first_load, end_load
    int32_t first_ban, end_ban, first_break, end_break
    int32_t label

cdef struct ArcRow:
    int64_t table  # with the strides and the two modes, it leads to the lag
    int32_t before, after, before_stride, after_stride, is_paused

cdef struct UseRow:  # of a machine
    int64_t begin, end, row  # a set-up time is at one use's row plus the next one's column
    int32_t column, machine, is_paused

cdef struct LoadRow:  # on a bank of resources
    uint64_t amount
    int64_t begin, end
    int32_t bank, is_paused

cdef struct MachineRow:
    int64_t reach  # its longest set-up time if those bind all pairs, and else 0
    int32_t first_slot, has_setups

cdef struct BanRow:
    int64_t first, last

cdef struct BreakRow:
    int64_t end, worked, paused  # as in EndTime

cdef struct PenaltyRow:
    int64_t weight, floor
    int32_t first_item, end_item, is_step

cdef struct ItemRow:
    int32_t task, table  # its ramp is at the table plus the task's mode

cdef struct RampRow:
    int64_t slope, offset
    int32_t is_paused


@cython.final
cdef class Shop:
    cdef readonly object tables
    cdef readonly int count  # of the tasks
    cdef int machine_count, penalty_count, back_arc_count
    cdef int64_t fixed_cost, usual_length
    cdef bint has_choices  # some task has several modes
    cdef bint has_calendars  # bans, breaks or steps
    cdef const TaskRow[::1] tasks
    cdef const ModeRow[::1] modes
    cdef const ArcRow[::1] arcs, back_arcs
    cdef const int32_t[::1] leaving
    cdef const int32_t[::1] kin  # the next task of each one's family, round in a circle
    cdef const int32_t[::1] job_of, job_start, job_tasks
    cdef const int64_t[::1] lags, setups
    cdef const UseRow[::1] uses
    cdef const LoadRow[::1] loads
    cdef const MachineRow[::1] machines
    cdef const BanRow[::1] bans
    cdef const BreakRow[::1] breaks
    cdef const PenaltyRow[::1] penalties
    cdef const ItemRow[::1] items
    cdef const RampRow[::1] ramps


cdef inline int64_t lag_of(Shop shop, const ArcRow* arc, int before, int after) noexcept nogil:
    # Given the modes of its two tasks.
    return shop.lags[arc.table + <int64_t>arc.before_stride * before + arc.after_stride * after]


cdef inline int64_t allowed_from(Shop shop, int x, const ModeRow* mode,
                                 int64_t time) noexcept nogil:
    # The first start from `time` on that is on the task's steps, and not banned.
    cdef int low = mode.first_ban, high = mode.end_ban, middle
    cdef int64_t step = shop.tasks[x].step
    while low < high:
        middle = (low + high) >> 1
        if shop.bans[middle].last < time:
            low = middle + 1
        else:
            high = middle
    while True:
        if step > 1:
            time += ((shop.tasks[x].origin - time) % step + step) % step
        while low < mode.end_ban and shop.bans[low].last < time:
            low += 1
        if low == mode.end_ban or time < shop.bans[low].first:
            return time
        time = shop.bans[low].last + 1


cdef inline int64_t paused_end(Shop shop, const ModeRow* mode, int64_t start) noexcept nogil:
    # For a mode without work that pauses, this is its start.
    cdef int low = mode.first_break, high = mode.end_break - 1, middle
    cdef int64_t done
    if high < low:
        return start
    while low < high:
        middle = (low + high) >> 1
        if shop.breaks[middle].end <= start:
            low = middle + 1
        else:
            high = middle
    done = min(start - shop.breaks[low].paused, shop.breaks[low].worked) + mode.duration
    while shop.breaks[low].worked < done:
        low += 1
    return done + shop.breaks[low].paused
