"""The moves on a critical path.

A move takes a task to another place in its block (Zhang, Li, Guan and Rao, 2007) or to another
machine (Mastrolilli and Gambardella, 2000). It is judged by the longest path through the tasks that
it shifts, which heads and tails give (Balas and Vazacopoulos, 1998).
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint32_t, uint64_t

from hybrid.engine._bits cimport random_below, random_bits
from hybrid.engine.schedule._graph cimport (
    BACKWARD, FORWARD, MachineOrders, Seat, by_job, gap_between, queue_of, seat_in,
)
from hybrid.engine.schedule._shop cimport NEVER, ArcRow, ModeRow, TaskRow, lag_of

import numpy as np

cdef enum:
    BAN_BITS = 14  # of the hash of a pair of tasks. A collision only bans a move too many.


@cython.final
cdef class Relocations:
    def __init__(self, MachineOrders graph not None, deliveries, uint64_t seed):
        self.graph, self.shop, self.plan = graph, graph.shop, graph.plan
        self.deliveries, self.random = deliveries, seed
        self.path = np.zeros(self.shop.count, np.int32)
        self.alone = np.zeros((2, self.shop.count), np.int64)
        self.order_bans = np.zeros(1 << BAN_BITS, np.int64)
        self.mode_bans = np.zeros(len(self.shop.modes), np.int64)

    cdef Relocation best_on_path_to(self, int last) noexcept nogil:
        cdef int i, x = last, length = 0, block = 0
        cdef uint64_t ties = random_bits(&self.random)
        self.least, self.ties, self.fallbacks, self.fallback.task = INT64_MAX, 0, 0, -1
        while x < self.shop.count:
            self.path[length] = x
            self.alone[FORWARD, length] = by_job(self.graph, FORWARD, x)
            self.alone[BACKWARD, length] = by_job(self.graph, BACKWARD, x)
            x = self.graph.critical_before(x, (ties >> (length & 63)) & 1)
            if x == self.shop.count or x != self.graph.sides[FORWARD, self.path[length]].neighbour:
                if length > block:
                    self.consider_block(length, block)
                block = length + 1
            length += 1
        for i in range(length if self.shop.has_choices else 0):
            self.consider_modes(self.path[i])
        self.work += 50 + 8 * length
        return self.choice if self.ties else self.fallback

    cdef inline int64_t* ban_on(self, int before, int after) noexcept nogil:
        cdef uint32_t key = <uint32_t>before * 0x9E3779B1U + <uint32_t>after * 0x85EBCA6BU
        return &self.order_bans[(key * 0xC2B2AE35U) >> (32 - BAN_BITS)]

    cdef void ban(self, Relocation origin, Relocation move, int64_t until) noexcept nogil:
        # The task must be at its origin.
        cdef int i, x = move.task
        if move.mode != origin.mode:
            self.mode_bans[move.mode] = until
            return
        cdef const int32_t* queue = queue_of(self.graph, self.graph.seats[x].machine)
        for i in range(origin.place + 1, move.place + 1):
            self.ban_on(queue[i], x)[0] = until
        for i in range(move.place, origin.place):
            self.ban_on(x, queue[i])[0] = until

    cdef inline void consider_block(self, int first, int last) noexcept nogil:
        # Without set-up times, only a new first or last task can make a block shorter.
        cdef int i, x = self.path[first], y = self.path[last]
        cdef bint is_free = self.shop.machines[self.graph.seats[x].machine].has_setups
        cdef bint may_begin = self.plan.start[x] + self.graph.seats[x].begin > self.least_release
        cdef bint may_end = self.graph.tails[y] - self.graph.seats[y].end > self.least_delivery
        for i in range(last, first + 1):
            if i > last and (is_free or may_end or (may_begin and i == first)):
                self.slide(FORWARD, i, last, is_free or (may_begin and i == first))
            if i < first and (is_free or may_begin or (may_end and i == last)):
                self.slide(BACKWARD, i, first, is_free or (may_end and i == last))

    cdef inline void slide(self, int way, int i, int end, bint stops_anywhere) noexcept nogil:
        # Consider taking the path's task i past its neighbours in that way, as far as task `end`.
        cdef const int64_t* behind = self.graph.times[way]
        cdef const int64_t* ahead = self.graph.times[1 - way]
        cdef const Seat* seats = &self.graph.seats[0]
        cdef int x = self.path[i], y, beyond, pace = 2 * way - 1, j = i
        cdef int previous = self.graph.sides[way, x].neighbour
        cdef int64_t time = behind[previous], longest = NEVER, own, estimate
        cdef int64_t least_behind, most_ahead, saved = self.setups_saved(x)
        cdef bint is_banned = False
        self.bounds_of_job(1 - way, x, &most_ahead, &least_behind)
        while j != end:
            j += pace
            y = self.path[j]
            # Past a task that may wait for the rest of its job, it could close a cycle.
            if y == self.graph.sides[1 - way, x].job or (
                    ahead[y] < most_ahead and behind[y] > least_behind):
                break
            if j == i + pace and not self.ties:
                self.fallbacks += 1
                if not random_below(&self.random, self.fallbacks):
                    self.fallback = Relocation(x, self.plan.mode[x], seats[y].place)
            time = max(self.alone[way, j], time + self.gap(way, previous, y))
            longest, previous = max(longest, time + self.alone[1 - way, j]), y
            is_banned |= (self.ban_on(x, y) if way else self.ban_on(y, x))[0] > self.now
            if longest - saved > self.least or (is_banned and longest >= self.aspiration):
                break
            if j == end or stops_anywhere:
                beyond = self.graph.sides[1 - way, y].neighbour
                own = max(self.alone[way, i], time + self.gap(way, y, x))
                estimate = max(self.alone[1 - way, i], self.gap(way, x, beyond) + ahead[beyond])
                estimate = max(longest, own + estimate)
                if not is_banned or estimate < self.aspiration:
                    estimate += self.setups_added(beyond if way else y, &seats[x],
                                                  y if way else beyond)
                    self.offer(Relocation(x, self.plan.mode[x], seats[y].place), estimate - saved)
        self.work += 16 + 7 * abs(j - i)

    cdef inline void consider_modes(self, int x) noexcept nogil:
        cdef const TaskRow* task = &self.shop.tasks[x]
        cdef const ModeRow* mode
        cdef const ArcRow* arc
        cdef int i, m, now = self.plan.mode[x]
        cdef int64_t head, tail
        for m in range(task.first_mode, task.end_mode):
            mode = &self.shop.modes[m]
            if m == now or mode.label != self.shop.modes[now].label:
                continue
            head, tail = max(mode.release, self.plan.hold[x]), delivery_in(self, m)
            for i in range(task.first_in, task.end_in):
                arc = &self.shop.arcs[i]
                head = max(head, self.plan.start[arc.before]
                           + lag_of(self.shop, arc, self.plan.mode[arc.before], m))
            for i in range(task.first_out, task.end_out):
                arc = &self.shop.arcs[self.shop.leaving[i]]
                tail = max(tail, self.graph.tails[arc.after]
                           + lag_of(self.shop, arc, m, self.plan.mode[arc.after]))
            self.work += 25
            self.consider_places(x, m, head, tail)

    cdef inline void consider_places(self, int x, int m, int64_t head, int64_t tail) noexcept nogil:
        # The best place lies after the tasks that do not delay x, and before those that x does not.
        cdef Seat seat = seat_in(self.shop, m)
        cdef const Seat* seats = &self.graph.seats[0]
        cdef const int64_t* heads = self.graph.times[FORWARD]
        cdef const int64_t* tails = self.graph.times[BACKWARD]
        cdef bint is_banned = self.mode_bans[m] > self.now
        cdef int64_t longer = self.shop.modes[m].span - self.shop.modes[self.plan.mode[x]].span
        cdef int64_t extra = <int64_t>(self.load_weight * longer) - self.setups_saved(x)
        if head + tail + extra > self.least or (is_banned and head + tail >= self.aspiration):
            return
        if seat.machine < 0 or seat.machine == seats[x].machine:
            self.offer(Relocation(x, m, seats[x].place), head + tail + extra if seat.machine < 0
                       else max(head + tail, self.span + longer))
            return
        cdef const int32_t* queue = queue_of(self.graph, seat.machine)
        cdef int a, b, count = self.graph.lengths[seat.machine], first = 0, size = count + 1
        cdef int half, place, none = self.shop.count
        cdef int64_t start, rest, latest_before, shortest_before, longest_after, earliest_after
        while size > 1:
            half = size >> 1
            a = queue[first + half - 1]
            first += half if heads[a] + seats[a].end - seat.begin <= head else 0
            size -= half
        self.bounds_of_job(FORWARD, x, &latest_before, &shortest_before)
        self.bounds_of_job(BACKWARD, x, &longest_after, &earliest_after)
        self.work += 60
        for place in range(first, count + 1):
            a, b = queue[place - 1] if place else none, queue[place] if place < count else none
            start, rest = head, tail
            self.work += 12
            if a != none:
                if tails[a] <= longest_after and heads[a] >= earliest_after:
                    break  # it may wait for the rest of the job
                if heads[a] + seats[a].end - seat.begin + tail + extra > self.least:
                    break
                start = max(head, heads[a] + gap_between(self.graph, &seats[a], &seat))
            if b != none:
                if heads[b] <= latest_before and tails[b] >= shortest_before:
                    continue  # the job may wait for it
                rest = max(tail, gap_between(self.graph, &seat, &seats[b]) + tails[b])
            if not is_banned or start + rest < self.aspiration:
                self.offer(Relocation(x, m, place),
                           start + rest + extra + self.setups_added(a, &seat, b))
            if rest == tail and not self.shop.machines[seat.machine].has_setups:
                break

    cdef inline void offer(self, Relocation move, int64_t estimate) noexcept nogil:
        if estimate < self.least:
            self.least, self.ties = estimate, 0
        if estimate == self.least:
            self.ties += 1
            if not random_below(&self.random, self.ties):
                self.choice = move

    cdef inline int64_t gap(self, int way, int a, int b) noexcept nogil:
        if max(a, b) == self.shop.count:
            return 0
        if way == BACKWARD:
            a, b = b, a
        return gap_between(self.graph, &self.graph.seats[a], &self.graph.seats[b])

    cdef inline int64_t setups_added(self, int a, const Seat* seat, int b) noexcept nogil:
        # The weighted rise in a machine's set-up times, if a task comes between a and b.
        cdef const Seat* seats = &self.graph.seats[0]
        cdef int64_t added = 0
        if not seat.row:
            return 0
        if a < self.shop.count:
            added += self.shop.setups[seats[a].row + seat.column]
        if b < self.shop.count:
            added += self.shop.setups[seat.row + seats[b].column]
        if max(a, b) < self.shop.count:
            added -= self.shop.setups[seats[a].row + seats[b].column]
        self.work += 6
        return <int64_t>(self.load_weight * added)

    cdef inline int64_t setups_saved(self, int x) noexcept nogil:
        return self.setups_added(self.graph.sides[FORWARD, x].neighbour, &self.graph.seats[x],
                                 self.graph.sides[BACKWARD, x].neighbour)

    cdef inline void bounds_of_job(self, int way, int x, int64_t* most,
                                   int64_t* least) noexcept nogil:
        # Among the tasks that x follows in that way: the greatest time, and the least in the other.
        cdef const TaskRow* task = &self.shop.tasks[x]
        cdef int i, y = self.graph.sides[way, x].job
        most[0], least[0] = NEVER, INT64_MAX
        if y >= 0:
            if y < self.shop.count:
                most[0], least[0] = self.graph.times[way][y], self.graph.times[1 - way][y]
            return
        for i in range(task.first_out if way else task.first_in,
                       task.end_out if way else task.end_in):
            y = self.shop.arcs[self.shop.leaving[i]].after if way else self.shop.arcs[i].before
            most[0] = max(most[0], self.graph.times[way][y])
            least[0] = min(least[0], self.graph.times[1 - way][y])
