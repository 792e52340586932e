"""From an activity list to a schedule (Kelley, 1963)."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from hybrid.engine.schedule._plan cimport Plan, moment
from hybrid.engine.schedule._shop cimport (
    ArcRow, LoadRow, ModeRow, Shop, UseRow, allowed_from, lag_of, paused_end,
)
from hybrid.engine.schedule._timeline cimport Segment, Timeline, first_fit, take

import numpy as np

cdef int64_t NOT_YET = INT64_MAX  # the ready time of a task that waits for one without a start


@cython.final
cdef class Generation:
    def __init__(self, Shop shop not None):
        tables = shop.tables
        self.shop, self.buffers = shop, []
        self.banks, self.margin = len(tables.banks), tables.margin
        booking = [(name, np.int64) for name in ("begin", "end", "row", "column")]
        self.bookings = np.zeros(tables.slot_count + 1, booking)
        self.booked = np.zeros(shop.machine_count + 1, np.int32)
        self.waiting = np.zeros(2 * shop.count, np.int32)
        self.is_placed = np.zeros(shop.count, np.uint8)
        self.lines = <Timeline*>new_buffer(self.buffers, 2 * self.banks * sizeof(Timeline))
        cdef Timeline* line
        for k in range(2 * self.banks):
            line, bank = &self.lines[k], tables.banks[k % self.banks]
            line.full, line.guards = bank.capacities | bank.guards, bank.guards
            if tables.time_slots:
                if k < self.banks:
                    line.slots = <uint64_t*>new_buffer(self.buffers, 8 * tables.time_slots)
                    line.used = tables.time_slots
                continue
            line.segments = <Segment*>new_buffer(self.buffers, bank.segments * sizeof(Segment))
            line.segments[0], line.count = Segment(-INT64_MAX, line.full), 2
            line.segments[1] = Segment(INT64_MAX, line.full)
            for begin, end, amount in bank.taken:
                take(line, amount, begin, end)

    cdef void generate(self, Plan plan, const int32_t* tasks, uint8_t* is_free,
                       int64_t earliest) noexcept nogil:
        cdef int i, x
        cdef int64_t ready
        self.clear(earliest)
        for i in range(self.shop.count):
            x = tasks[i]
            if self.is_placed[x]:
                continue
            ready = self.ready_time(plan, x, plan.mode[x])
            if ready == NOT_YET or (is_free and is_free[x]):
                self.place_with_predecessors(plan, x, is_free)
            else:
                self.book(plan, x, self.earliest_start(x, plan.mode[x], ready))
        self.work += 20 * self.shop.count + 3 * self.shop.arcs.shape[0]

    cdef void place_with_predecessors(self, Plan plan, int x, uint8_t* is_free) noexcept nogil:
        cdef int depth = 0, arc = self.shop.tasks[x].first_in
        while not self.is_placed[x]:
            while arc < self.shop.tasks[x].end_in and self.is_placed[self.shop.arcs[arc].before]:
                arc += 1
            if arc < self.shop.tasks[x].end_in:
                self.waiting[depth], self.waiting[depth + 1] = x, arc
                x, depth = self.shop.arcs[arc].before, depth + 2
                arc = self.shop.tasks[x].first_in
                continue
            if is_free and is_free[x]:
                is_free[x] = False
                self.choose_mode(plan, x)
            self.book(plan, x, self.earliest_start(
                x, plan.mode[x], self.ready_time(plan, x, plan.mode[x])))
            if depth:
                depth -= 2
                x, arc = self.waiting[depth], self.waiting[depth + 1]

    cdef inline void clear(self, int64_t earliest) noexcept nogil:
        cdef int k
        cdef int64_t at
        cdef Timeline* line
        memset(&self.is_placed[0], 0, self.shop.count)
        memset(&self.booked[0], 0, 4 * self.shop.machine_count)
        for k in range(self.banks):
            line = &self.lines[k]
            if line.slots:
                for at in range(line.used):
                    line.slots[at] = line.full
                self.work += line.used >> 2
                line.used, line.origin = 0, earliest - self.margin
            else:
                line.count, line.latest = self.lines[self.banks + k].count, 0
                memcpy(line.segments, self.lines[self.banks + k].segments,
                       line.count * sizeof(Segment))

    cdef void choose_mode(self, Plan plan, int x) noexcept nogil:
        # In time, then cheap, then soon over. A long mode also holds up others, so it counts twice.
        cdef const ModeRow* mode
        cdef int m, label = self.shop.modes[plan.mode[x]].label
        cdef int64_t start, late, end, least_late = INT64_MAX, least_cost = 0, least_end = 0
        for m in range(self.shop.tasks[x].first_mode, self.shop.tasks[x].end_mode):
            mode = &self.shop.modes[m]
            if mode.label == label:
                start = self.earliest_start(x, m, self.ready_time(plan, x, m))
                late = max(0, start - mode.deadline)
                end = paused_end(self.shop, mode, start) - mode.duration + 2 * mode.span
                if late < least_late or late == least_late and (
                        mode.cost < least_cost or mode.cost == least_cost and end < least_end):
                    plan.mode[x], least_late, least_cost, least_end = m, late, mode.cost, end
                self.work += 20

    cdef inline int64_t ready_time(self, Plan plan, int x, int m) noexcept nogil:
        cdef const ArcRow* arc
        cdef int64_t since, time = max(self.shop.modes[m].release, plan.hold[x])
        cdef int i, are_placed = True
        for i in range(self.shop.tasks[x].first_in, self.shop.tasks[x].end_in):
            arc = &self.shop.arcs[i]
            since = moment(plan, arc.before, arc.is_paused)
            time = max(time, since + lag_of(self.shop, arc, plan.mode[arc.before], m))
            are_placed &= self.is_placed[arc.before]
        return time if are_placed else NOT_YET

    cdef inline int64_t earliest_start(self, int x, int m, int64_t time) noexcept nogil:
        cdef const ModeRow* mode = &self.shop.modes[m]
        cdef const UseRow* use
        cdef const LoadRow* load = &self.shop.loads[mode.first_load]
        cdef int i = 0, uses = mode.end_use - mode.first_use, agreed = 0
        cdef int needs = uses + mode.end_load - mode.first_load
        cdef int64_t later, finish = 0
        cdef bint is_paused
        if needs == 1 and not uses and not self.shop.has_calendars:  # as in most projects
            return first_fit(&self.lines[load.bank], load.amount, time + load.begin,
                             load.end - load.begin, False, &self.work) - load.begin
        # Its resources are asked in turn, until all of them in a row agree on the time.
        while True:
            if self.shop.has_calendars and not agreed:
                time = allowed_from(self.shop, x, mode, time)
                finish = paused_end(self.shop, mode, time)
                self.work += 20
            if agreed == needs:
                return time
            if i < uses:
                use = &self.shop.uses[mode.first_use + i]
                later = use.end - use.begin + (finish - time if use.is_paused else 0)
                later = self.first_gap(use, time + use.begin, later) - use.begin
            else:
                load = &self.shop.loads[mode.first_load + i - uses]
                is_paused = load.is_paused
                later = load.end - load.begin + (finish - time if is_paused else 0)
                later = first_fit(&self.lines[load.bank], load.amount, time + load.begin, later,
                                  is_paused, &self.work) - load.begin
            agreed = agreed + 1 if later == time else not self.shop.has_calendars
            time, i = later, i + 1 if i + 1 < needs else 0

    cdef inline int64_t first_gap(self, const UseRow* use, int64_t time,
                                  int64_t length) noexcept nogil:
        # Work that pauses may be shorter at a later time, so for that it stops at the first delay.
        cdef const Booking* row = &self.bookings[self.shop.machines[use.machine].first_slot]
        cdef const int64_t* setups = &self.shop.setups[0]
        cdef int count = self.booked[use.machine], i = count
        cdef int64_t asked = time, reach = self.shop.machines[use.machine].reach
        while i and row[i - 1].end > time:
            i -= 1
        self.work += 8 + 3 * (count - i)
        while True:
            if i:
                time = max(time, row[i - 1].end + setups[row[i - 1].row + use.column])
            if use.is_paused and time > asked:
                return time
            if i == count or time + length + setups[use.row + row[i].column] <= row[i].begin:
                if not reach or self.suits_all(use, i, &time, length):
                    return time
            # A set-up time that has pushed it on does not count once it is in a later gap.
            time, i = asked, i + 1

    cdef bint suits_all(self, const UseRow* use, int place, int64_t* time,
                        int64_t length) noexcept nogil:
        # Where set-up times bind all pairs: delays `time` for the earlier, and minds the later.
        cdef const Booking* row = &self.bookings[self.shop.machines[use.machine].first_slot]
        cdef int64_t reach = self.shop.machines[use.machine].reach, asked = time[0]
        cdef int i = place - 2
        while i >= 0 and row[i].end + reach > time[0]:
            time[0] = max(time[0], row[i].end + self.shop.setups[row[i].row + use.column])
            i -= 1
        if use.is_paused and time[0] > asked:
            return True
        for i in range(place, self.booked[use.machine]):
            if row[i].begin >= time[0] + length + reach:
                break
            if time[0] + length + self.shop.setups[use.row + row[i].column] > row[i].begin:
                return False
        return True

    cdef inline void book(self, Plan plan, int x, int64_t start) noexcept nogil:
        cdef const ModeRow* mode = &self.shop.modes[plan.mode[x]]
        cdef const UseRow* use
        cdef const LoadRow* load
        cdef Booking* row
        cdef int i, k
        cdef int64_t finish = paused_end(self.shop, mode, start)
        plan.finish[x], plan.start[x], self.is_placed[x] = finish, start, True
        for k in range(mode.first_use, mode.end_use):
            use = &self.shop.uses[k]
            row = &self.bookings[self.shop.machines[use.machine].first_slot]
            i = self.booked[use.machine]
            self.booked[use.machine] += 1
            while i and row[i - 1].begin > start + use.begin:
                row[i] = row[i - 1]
                i -= 1
            row[i] = Booking(start + use.begin, (finish if use.is_paused else start) + use.end,
                             use.row, use.column)
        for k in range(mode.first_load, mode.end_load):
            load = &self.shop.loads[k]
            take(&self.lines[load.bank], load.amount, start + load.begin,
                 (finish if load.is_paused else start) + load.end)


cdef void* new_buffer(list buffers, Py_ssize_t size) except NULL:
    # Zeroed memory that lives as long as the list.
    cdef uint64_t[::1] words = np.zeros(1 + size // 8, np.uint64)
    buffers.append(words)
    return &words[0]
