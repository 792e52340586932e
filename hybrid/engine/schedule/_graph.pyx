"""Machine orders and their longest paths.

A move mends the topological order between its two ends, so that heads need only be computed from
there on, and tails only up to there.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from hybrid.engine.schedule._plan cimport Plan, moment
from hybrid.engine.schedule._shop cimport (
    NEVER, ArcRow, ModeRow, Shop, TaskRow, allowed_from, lag_of, paused_end,
)

import numpy as np


def _struct(longs, ints):
    return [(name, "i8") for name in longs.split()] + [(name, "i4") for name in ints.split()]


@cython.final
cdef class MachineOrders:
    def __init__(self, Plan plan not None):
        cdef Shop shop = plan.shop
        cdef int x, n = shop.count
        cdef const TaskRow* task
        self.shop, self.plan = shop, plan
        self.sides = np.zeros((2, n + 1), _struct("base lag gap", "job neighbour"))
        self.seats = np.zeros(n + 1, _struct("begin end row", "column machine place is_paused"))
        self.tails, self.lags = np.full(n + 1, NEVER, np.int64), np.zeros(len(shop.arcs), np.int64)
        self.times[FORWARD], self.times[BACKWARD] = &plan.start[0], &self.tails[0]
        self.queues = np.zeros(shop.tables.slot_count + 1, np.int32)
        self.lengths = np.zeros(shop.machine_count + 1, np.int32)
        self.order, self.position = np.zeros((2, n + 1), np.int32)
        self.scratch, self.is_marked = np.zeros(2 * n, np.int32), np.zeros(n + 1, np.uint8)
        for x in range(n):
            task = &shop.tasks[x]
            self.sides[FORWARD, x].job = n if task.first_in == task.end_in else -1
            self.sides[BACKWARD, x].job = n if task.first_out == task.end_out else -1
            self.sides[BACKWARD, x].base = NEVER
            if task.end_in - task.first_in == 1 and not shop.arcs[task.first_in].is_paused:
                self.sides[FORWARD, x].job = shop.arcs[task.first_in].before
            if task.end_out - task.first_out == 1:
                self.sides[BACKWARD, x].job = shop.arcs[shop.leaving[task.first_out]].after

    cdef void arrange(self, const int32_t[::1] tasks) noexcept nogil:
        # As in serial generation, a task brings its predecessors forward.
        cdef int i, x, arc, end, depth = 0, count = 0, n = self.shop.count
        memset(&self.lengths[0], 0, 4 * self.shop.machine_count)
        for i in range(n):
            x = tasks[i]
            arc = self.shop.tasks[x].first_in
            while not self.is_marked[x]:
                end = self.shop.tasks[x].end_in
                while arc < end and self.is_marked[self.shop.arcs[arc].before]:
                    arc += 1
                if arc < end:
                    self.scratch[depth], self.scratch[depth + 1] = x, arc
                    x, depth = self.shop.arcs[arc].before, depth + 2
                    arc = self.shop.tasks[x].first_in
                    continue
                self.order[count], self.position[x], self.is_marked[x] = x, count, True
                count += 1
                self.set_mode(x, self.plan.mode[x])
                self.enter(x, self.lengths[max(0, self.seats[x].machine)])
                if depth:
                    depth -= 2
                    x, arc = self.scratch[depth], self.scratch[depth + 1]
        memset(&self.is_marked[0], 0, n)
        self.low, self.high = 0, n - 1
        self.work += 40 * n

    cdef void set_mode(self, int x, int m) noexcept nogil:
        cdef const TaskRow* task = &self.shop.tasks[x]
        cdef int i
        self.plan.mode[x], self.seats[x] = m, seat_in(self.shop, m)
        self.set_release(x)
        for i in range(task.first_in, task.end_in):
            self.set_lag(i)
        for i in range(task.first_out, task.end_out):
            self.set_lag(self.shop.leaving[i])

    cdef void set_release(self, int x) noexcept nogil:
        cdef int64_t release = max(self.shop.modes[self.plan.mode[x]].release, self.plan.hold[x])
        if release != self.sides[FORWARD, x].base:
            self.sides[FORWARD, x].base, self.low = release, min(self.low, self.position[x])

    cdef inline void set_lag(self, int k) noexcept nogil:
        cdef const ArcRow* arc = &self.shop.arcs[k]
        self.lags[k] = lag_of(self.shop, arc, self.plan.mode[arc.before], self.plan.mode[arc.after])
        self.sides[FORWARD, arc.after].lag = self.sides[BACKWARD, arc.before].lag = self.lags[k]

    cdef inline void link(self, int a, int b) noexcept nogil:
        cdef int n = self.shop.count
        cdef int64_t gap = gap_between(self, &self.seats[a], &self.seats[b]) if max(a, b) < n else 0
        self.sides[BACKWARD, a].neighbour, self.sides[BACKWARD, a].gap = b, gap
        self.sides[FORWARD, b].neighbour, self.sides[FORWARD, b].gap = a, gap

    cdef void leave(self, int x) noexcept nogil:
        cdef int i, machine = self.seats[x].machine
        if machine < 0:
            return
        cdef int32_t* queue = queue_of(self, machine)
        self.link(self.sides[FORWARD, x].neighbour, self.sides[BACKWARD, x].neighbour)
        self.lengths[machine] -= 1
        for i in range(self.seats[x].place, self.lengths[machine]):
            queue[i] = queue[i + 1]
            self.seats[queue[i]].place = i

    cdef void enter(self, int x, int place) noexcept nogil:
        cdef int i, before = self.shop.count, after = before, machine = self.seats[x].machine
        cdef int32_t* queue
        if machine >= 0:
            queue = queue_of(self, machine)
            for i in range(self.lengths[machine], place, -1):
                after = queue[i] = queue[i - 1]
                self.seats[after].place = i
            before = queue[place - 1] if place else before
            queue[place], self.seats[x].place = x, place
            self.lengths[machine] += 1
            self.work += 2 * (self.lengths[machine] - place)
        self.link(before, x)
        self.link(x, after)

    cdef bint relocate(self, int x, int m, int place) noexcept nogil:
        cdef int old_mode = self.plan.mode[x], old_place = self.seats[x].place
        cdef int way, y, was = self.position[x]
        self.leave(x)
        self.set_mode(x, m)
        self.enter(x, place)
        self.work += 60
        for way in range(2):
            y = self.sides[way, x].neighbour
            if y < self.shop.count and (self.position[y] < was) == way:
                if not self.reorder(way, x, y):
                    self.leave(x)
                    self.set_mode(x, old_mode)
                    self.enter(x, old_place)
                    return False
                self.low = min(self.low, self.position[y])
                self.high = max(self.high, self.position[y])
                break
        self.low = min(self.low, was, self.position[x])
        self.high = max(self.high, was, self.position[x])
        return True

    cdef bint reorder(self, int way, int x, int last) noexcept nogil:
        # Take x past `last` in the order, with all between them that depend on it in that way.
        cdef int i, k, y, count = 0, pace = 1 - 2 * way
        cdef int begin = self.position[x], end = self.position[last] + pace, at = begin
        cdef const Side* side
        cdef const TaskRow* task
        cdef bint depends = True
        self.is_marked[x], i = True, begin + pace
        while i != end:
            y = self.order[i]
            side, task = &self.sides[way, y], &self.shop.tasks[y]
            depends = self.is_marked[side.neighbour]
            if side.job >= 0:
                depends |= self.is_marked[side.job]
            elif way == FORWARD:
                for k in range(task.first_in, task.end_in):
                    depends |= self.is_marked[self.shop.arcs[k].before]
            else:
                for k in range(task.first_out, task.end_out):
                    depends |= self.is_marked[self.shop.arcs[self.shop.leaving[k]].after]
            self.is_marked[y], i = depends, i + pace
        i = begin
        while i != end:
            y, i = self.order[i], i + pace
            if self.is_marked[y]:
                self.is_marked[y], self.scratch[count] = False, y
                count += 1
            elif not depends:
                self.order[at], self.position[y] = y, at
                at += pace
        for i in range(0 if depends else count):
            self.order[at], self.position[self.scratch[i]] = self.scratch[i], at
            at += pace
        self.work += 5 * abs(end - begin)
        return not depends

    cdef int64_t by_arcs(self, int way, int x) noexcept nogil:
        cdef const TaskRow* task = &self.shop.tasks[x]
        cdef const ArcRow* arc
        cdef int64_t time = self.sides[way, x].base
        cdef int i
        if way == FORWARD:
            for i in range(task.first_in, task.end_in):
                arc = &self.shop.arcs[i]
                time = max(time, self.lags[i] + moment(self.plan, arc.before, arc.is_paused))
            self.work += 4 + 2 * (task.end_in - task.first_in)
            return time
        for i in range(task.first_out, task.end_out):
            arc = &self.shop.arcs[self.shop.leaving[i]]
            time = max(time, self.lags[self.shop.leaving[i]] + self.tails[arc.after])
        self.work += 4 + 2 * (task.end_out - task.first_out)
        return time

    cdef void update_heads(self) noexcept nogil:
        cdef int i, x, y, n = self.shop.count
        cdef const ModeRow* mode
        cdef int64_t time
        if self.shop.has_calendars:
            for i in range(self.low, n):
                x = self.order[i]
                y, mode = self.sides[FORWARD, x].neighbour, &self.shop.modes[self.plan.mode[x]]
                time = moment(self.plan, y, self.seats[y].is_paused)
                time = max(by_job(self, FORWARD, x), time + self.sides[FORWARD, x].gap)
                self.plan.start[x] = time = allowed_from(self.shop, x, mode, time)
                self.plan.finish[x] = paused_end(self.shop, mode, time)
            self.work += 10 * (n - self.low)
        else:
            sweep(self, FORWARD, self.low, n, 1)
        self.low = n

    cdef void update_tails(self) noexcept nogil:
        sweep(self, BACKWARD, self.high, -1, -1)
        self.high = -1

    cdef int critical_before(self, int x, bint prefers_machine) noexcept nogil:
        # The task that x has to wait for, if any. A closed period may come in between.
        cdef const Side* side = &self.sides[FORWARD, x]
        cdef const ArcRow* arc
        cdef int i, y = side.neighbour, found = self.shop.count
        cdef int64_t time, latest = side.base - 1
        if side.job < 0:
            for i in range(self.shop.tasks[x].first_in, self.shop.tasks[x].end_in):
                arc = &self.shop.arcs[i]
                time = moment(self.plan, arc.before, arc.is_paused)
                if time + self.lags[i] > latest:
                    found, latest = arc.before, time + self.lags[i]
        elif self.plan.start[side.job] + side.lag > latest:
            found, latest = side.job, self.plan.start[side.job] + side.lag
        time = moment(self.plan, y, self.seats[y].is_paused)
        self.work += 8
        return y if time + side.gap + prefers_machine > latest else found


cdef inline void sweep(MachineOrders graph, int way, int i, int end, int pace) noexcept nogil:
    cdef const Side* sides = &graph.sides[way, 0]
    cdef const Side* side
    cdef const int32_t* order = &graph.order[0]
    cdef int64_t* times = graph.times[way]
    cdef int64_t time
    cdef int x
    graph.work += 2 * abs(end - i)
    while i != end:
        x, i = order[i], i + pace
        side = &sides[x]
        time = graph.by_arcs(way, x) if side.job < 0 else max(side.base, times[side.job] + side.lag)
        times[x] = max(time, times[side.neighbour] + side.gap)
