"""Tabu search on a critical path, for a makespan and for deadlines.

A move takes a task to another place in its block (Zhang, Li, Guan and Rao, 2007) or to another
machine (Mastrolilli and Gambardella, 2000). It is judged by the longest path through the tasks that
it shifts, which heads and tails give (Balas and Vazacopoulos, 1998).
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint32_t

from hybrid.engine._bits cimport random_below, random_bits
from hybrid.engine.schedule._graph cimport (
    BACKWARD, FORWARD, MachineOrders, Seat, by_job, gap_between, queue_of, seat_in,
)
from hybrid.engine.schedule._shop cimport NEVER, ArcRow, ModeRow, Shop, TaskRow, lag_of
from hybrid.engine.schedule._walk cimport Walk

import numpy as np

cdef enum:
    BAN_BITS = 14  # of the hash of a pair of tasks. A collision only bans a move too many.

cdef struct Relocation:
    int task, mode, place


@cython.final
cdef class PathTabu(Walk):
    """A deadline counts as a delivery time: a schedule that keeps it ends by the *aim*."""

    cdef MachineOrders graph
    cdef const int64_t[::1] deliveries  # by mode: from a start to the makespan, or NEVER
    cdef const int32_t[::1] ends  # the tasks at which a longest path can end
    cdef int64_t aim, span, least_span, least_release, least_delivery
    cdef int32_t[::1] path
    cdef int64_t[:, ::1] alone  # the times of the path's tasks without their machines
    cdef int64_t[::1] order_bans, mode_bans  # the steps until which each lasts
    cdef int64_t gained_at, patience, most_work, no_aspiration_until
    cdef double least_penalty
    cdef Relocation choice, fallback
    cdef int64_t least
    cdef int ties, fallbacks
    cdef public int tenure, tenure_spread, mode_tenure, task_tenure
    cdef public double load_weight
    cdef int64_t[::1] task_bans

    def __init__(self, Shop shop, deliveries, ends, rules, lateness_price, seed):
        super().__init__(shop, rules, lateness_price, seed)
        self.graph, self.deliveries, self.ends = MachineOrders(self.plan), deliveries, ends
        self.path, self.alone = np.zeros(shop.count, np.int32), np.zeros((2, shop.count), np.int64)
        self.order_bans = np.zeros(1 << BAN_BITS, np.int64)
        self.mode_bans = np.zeros(len(shop.modes), np.int64)
        self.task_bans = np.zeros(shop.count, np.int64)

    def begin(self, int64_t patience, int64_t most_work):
        """After `load`: go on until so many steps in a row gain nothing, or for so much work."""
        self.patience, self.most_work = patience, self.spent() + most_work
        self.gained_at, self.no_aspiration_until = self.steps, 0
        self.least_penalty = 0 if self.rules is None else self.rules.penalties.total
        self.take_aim()

    @property
    def is_stuck(self):
        return self.steps >= self.gained_at + self.patience

    cdef bint is_over(self) noexcept nogil:
        return self.steps >= self.gained_at + self.patience or self.spent() >= self.most_work

    cdef void arrange(self, const int32_t[::1] order) noexcept nogil:
        self.graph.arrange(order)
        self.graph.update_heads()

    cdef void take_aim(self) noexcept nogil:
        # While a deadline is missed, nothing else counts.
        cdef int i, x
        cdef int64_t makespan = NEVER // 4
        for i in range(self.ends.shape[0]):
            x = self.ends[i]
            makespan = max(makespan, self.plan.start[x] + self.deliveries[self.plan.mode[x]])
        self.aim = -NEVER // 4 if self.now.lateness else makespan - 1
        self.least_release = self.least_delivery = INT64_MAX
        for x in range(self.shop.count):
            self.least_release = min(
                self.least_release, self.graph.sides[FORWARD, x].base + self.graph.seats[x].begin)
        for i in range(self.ends.shape[0]):
            x = self.ends[i]
            self.graph.sides[BACKWARD, x].base = self.delivery_in(self.plan.mode[x])
            self.least_delivery = min(
                self.least_delivery, self.graph.sides[BACKWARD, x].base - self.graph.seats[x].end)
        self.graph.high = self.shop.count - 1
        self.update()
        self.least_span = self.span

    cdef inline int64_t delivery_in(self, int m) noexcept nogil:
        return max(self.deliveries[m], self.aim - self.shop.modes[m].deadline)

    cdef inline void update(self) noexcept nogil:
        cdef int i, x
        self.graph.update_heads()
        self.graph.update_tails()
        self.span = NEVER
        for i in range(self.ends.shape[0]):
            x = self.ends[i]
            self.span = max(self.span, self.plan.start[x] + self.graph.sides[BACKWARD, x].base)
        self.own_work += self.graph.work + 3 * self.ends.shape[0]
        self.graph.work = 0

    cdef void step(self) noexcept nogil:
        self.least, self.ties, self.fallbacks = INT64_MAX, 0, 0
        self.consider_path(self.critical_path())
        if not self.ties and not self.fallbacks:  # no other order makes this path shorter
            self.gained_at -= 1 + self.patience // 16
            return
        cdef Relocation move = self.choice if self.ties else self.fallback
        cdef int x = move.task
        cdef Relocation back = Relocation(x, self.plan.mode[x], self.graph.seats[x].place)
        self.ban_undoing(back, move)
        if not self.make(move):
            self.refuse(move, back)
            return
        cdef double penalty = 0
        if self.rules is not None:
            penalty = self.rules.price(self.plan)
            if penalty > self.rules.penalties.total + 1e-6 and random_below(&self.random, 16):
                self.refuse(move, back)
                self.make(back)
                return
            self.rules.keep(self.plan)
        if self.span < self.least_span or penalty < self.least_penalty - 1e-6 or (
                self.span <= self.aim and not self.is_best_broken):
            self.now = self.plan.assess()
            self.own_work += 4 * self.shop.count
            if self.keep_if_best():
                self.gained_at, self.least_penalty = self.steps, penalty
                self.take_aim()

    cdef inline bint make(self, Relocation move) noexcept nogil:
        if not self.graph.relocate(move.task, move.mode, move.place):
            return False
        if self.graph.sides[BACKWARD, move.task].base != NEVER:
            self.graph.sides[BACKWARD, move.task].base = self.delivery_in(move.mode)
        self.update()
        return True

    cdef inline int64_t* ban_on(self, int before, int after) noexcept nogil:
        cdef uint32_t key = <uint32_t>before * 0x9E3779B1U + <uint32_t>after * 0x85EBCA6BU
        return &self.order_bans[(key * 0xC2B2AE35U) >> (32 - BAN_BITS)]

    cdef inline void ban_undoing(self, Relocation now, Relocation move) noexcept nogil:
        cdef int64_t until = self.steps + self.tenure + random_below(&self.random, self.tenure_spread)
        cdef const int32_t* queue
        cdef int i, x = move.task
        self.task_bans[x] = self.steps + self.task_tenure + random_below(&self.random, self.task_tenure + 1)
        if move.mode != now.mode:
            self.mode_bans[now.mode] = until + self.mode_tenure
            return
        queue = queue_of(self.graph, self.graph.seats[x].machine)
        for i in range(now.place + 1, move.place + 1):
            self.ban_on(x, queue[i])[0] = until
        for i in range(move.place, now.place):
            self.ban_on(queue[i], x)[0] = until

    cdef void refuse(self, Relocation move, Relocation back) noexcept nogil:
        # Ban a move that closes a cycle or breaks a side rule, however good its estimate is.
        cdef int64_t until = self.steps + 2 * self.tenure + self.tenure_spread
        cdef const int32_t* queue
        cdef int i, x = move.task
        self.no_aspiration_until = until
        if move.mode != back.mode:
            self.mode_bans[move.mode], self.mode_bans[back.mode] = until, 0
            return
        queue = queue_of(self.graph, self.graph.seats[x].machine)
        for i in range(min(move.place, back.place), max(move.place, back.place) + 1):
            self.ban_on(x, queue[i])[0] = self.ban_on(queue[i], x)[0] = until

    cdef inline int critical_path(self) noexcept nogil:
        # A random one, from its last task to its first. Returns its length.
        cdef int i, x = 0, seen = 0, length = 0
        cdef int64_t ties = <int64_t>(random_bits(&self.random) >> 1)
        for i in range(self.ends.shape[0]):
            if self.plan.start[self.ends[i]] + self.graph.sides[BACKWARD, self.ends[i]].base == self.span:
                seen += 1
                x = x if random_below(&self.random, seen) else self.ends[i]
        while x < self.shop.count:
            self.path[length] = x
            self.alone[FORWARD, length] = by_job(self.graph, FORWARD, x)
            self.alone[BACKWARD, length] = by_job(self.graph, BACKWARD, x)
            x = self.graph.critical_before(x, (ties >> (length & 31)) & 1)
            length += 1
        self.own_work += 50 + 6 * length
        return length

    cdef inline void consider_path(self, int length) noexcept nogil:
        # Without set-up times, only a new first or last task can make a block shorter.
        cdef int i, x, first, last = 0
        cdef bint is_open_before, is_open_after, has_setups
        while last < length:
            first = last
            while first + 1 < length and (
                    self.path[first + 1] == self.graph.sides[FORWARD, self.path[first]].neighbour):
                first += 1
            if first > last:
                x = self.path[first]
                is_open_before = self.plan.start[x] + self.graph.seats[x].begin > self.least_release
                x = self.path[last]
                is_open_after = self.graph.tails[x] - self.graph.seats[x].end > self.least_delivery
                has_setups = self.shop.machines[self.graph.seats[x].machine].has_setups
                for i in range(last, first + 1):
                    if i > last and (has_setups or is_open_after or (is_open_before and i == first)):
                        self.slide(FORWARD, i, last, has_setups or (is_open_before and i == first))
                    if i < first and (has_setups or is_open_before or (is_open_after and i == last)):
                        self.slide(BACKWARD, i, first, has_setups or (is_open_after and i == last))
            last = first + 1
        for i in range(length if self.shop.modes.shape[0] > self.shop.count + 1 else 0):
            self.consider_modes(self.path[i])

    cdef inline void slide(self, int way, int i, int end, bint stops_anywhere) noexcept nogil:
        # Consider taking the path's task i past its neighbours in that way, as far as task `end`.
        cdef const int64_t* behind = self.graph.times[way]
        cdef const int64_t* ahead = self.graph.times[1 - way]
        cdef const Seat* seats = &self.graph.seats[0]
        cdef int x = self.path[i], y, beyond, pace = 2 * way - 1, j = i
        cdef int previous = self.graph.sides[way, x].neighbour
        cdef int64_t time = behind[previous], longest = NEVER, own, estimate
        cdef int64_t least_behind, most_ahead, saved = self.setups_saved(x)
        cdef bint is_banned = self.task_bans[x] > self.steps
        self.bounds_of_job(1 - way, x, &most_ahead, &least_behind)
        while j != end:
            j += pace
            y = self.path[j]
            # Past a task that waits for the rest of its job, it would close a cycle.
            if y == self.graph.sides[1 - way, x].job or (
                    ahead[y] < most_ahead and behind[y] > least_behind):
                break
            if j == i + pace:
                self.fallbacks += 1
                if not self.ties and not random_below(&self.random, self.fallbacks):
                    self.fallback = Relocation(x, self.plan.mode[x], seats[y].place)
            time = max(self.alone[way, j], time + self.gap(way, previous, y))
            longest, previous = max(longest, time + self.alone[1 - way, j]), y
            is_banned |= (self.ban_on(x, y) if way else self.ban_on(y, x))[0] > self.steps
            if longest - saved > self.least or (is_banned and not self.aspires(longest)):
                break
            if j == end or stops_anywhere:
                beyond = self.graph.sides[1 - way, y].neighbour
                own = max(self.alone[way, i], time + self.gap(way, y, x))
                estimate = max(self.alone[1 - way, i], self.gap(way, x, beyond) + ahead[beyond])
                estimate = max(longest, own + estimate)
                if not is_banned or self.aspires(estimate):
                    if self.shop.machines[seats[x].machine].has_setups:
                        estimate += self.setups_added(
                            beyond if way else y, &seats[x], y if way else beyond) - saved
                    self.offer(Relocation(x, self.plan.mode[x], seats[y].place), estimate)
        self.own_work += 12 + 7 * abs(j - i)

    cdef inline int64_t setups_added(self, int a, const Seat* seat, int b) noexcept nogil:
        # The weighted rise in a machine's set-up times, if a task comes between a and b.
        cdef const Seat* seats = &self.graph.seats[0]
        cdef int64_t added = 0
        if a < self.shop.count:
            added += self.shop.setups[seats[a].row + seat.column]
        if b < self.shop.count:
            added += self.shop.setups[seat.row + seats[b].column]
        if max(a, b) < self.shop.count:
            added -= self.shop.setups[seats[a].row + seats[b].column]
        return <int64_t>(self.load_weight * added)

    cdef inline int64_t setups_saved(self, int x) noexcept nogil:
        cdef const Seat* seat = &self.graph.seats[x]
        if seat.machine < 0 or not self.shop.machines[seat.machine].has_setups:
            return 0
        return self.setups_added(self.graph.sides[FORWARD, x].neighbour, seat,
                                 self.graph.sides[BACKWARD, x].neighbour)

    cdef inline int64_t gap(self, int way, int a, int b) noexcept nogil:
        if max(a, b) == self.shop.count:
            return 0
        if way == BACKWARD:
            a, b = b, a
        return gap_between(self.graph, &self.graph.seats[a], &self.graph.seats[b])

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
        for i in range(task.first_out if way else task.first_in, task.end_out if way else task.end_in):
            y = self.shop.arcs[self.shop.leaving[i]].after if way else self.shop.arcs[i].before
            most[0] = max(most[0], self.graph.times[way][y])
            least[0] = min(least[0], self.graph.times[1 - way][y])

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
            head, tail = max(mode.release, self.plan.hold[x]), self.delivery_in(m)
            for i in range(task.first_in, task.end_in):
                arc = &self.shop.arcs[i]
                head = max(head, self.plan.start[arc.before]
                           + lag_of(self.shop, arc, self.plan.mode[arc.before], m))
            for i in range(task.first_out, task.end_out):
                arc = &self.shop.arcs[self.shop.leaving[i]]
                tail = max(tail, self.graph.tails[arc.after]
                           + lag_of(self.shop, arc, m, self.plan.mode[arc.after]))
            self.own_work += 12
            self.consider_places(x, m, head, tail)

    cdef inline void consider_places(self, int x, int m, int64_t head, int64_t tail) noexcept nogil:
        # The best place lies after the tasks that do not delay x, and before those that x does not.
        cdef Seat seat = seat_in(self.shop, m)
        cdef const Seat* seats = &self.graph.seats[0]
        cdef bint is_banned = self.mode_bans[m] > self.steps or self.task_bans[x] > self.steps
        cdef int64_t extra = <int64_t>(self.load_weight * (
            self.shop.modes[m].span - self.shop.modes[self.plan.mode[x]].span)) - self.setups_saved(x)
        if head + tail + extra > self.least or (is_banned and not self.aspires(head + tail)):
            return
        if seat.machine < 0 or seat.machine == seats[x].machine:
            self.offer(Relocation(x, m, seats[x].place), head + tail + extra if seat.machine < 0
                       else max(head + tail, self.span + seat.end - seats[x].end))
            return
        cdef const int32_t* queue = queue_of(self.graph, seat.machine)
        cdef int y, count = self.graph.lengths[seat.machine], place = 0, size = count + 1, half
        cdef int64_t start, rest, latest_before, shortest_before, longest_after, earliest_after
        while size > 1:
            half = size >> 1
            y = queue[place + half - 1]
            place += half if self.plan.start[y] + seats[y].end - seat.begin <= head else 0
            size -= half
        self.bounds_of_job(FORWARD, x, &latest_before, &shortest_before)
        self.bounds_of_job(BACKWARD, x, &longest_after, &earliest_after)
        self.own_work += 30
        while place <= count:
            start, rest = head, tail
            if place:
                y = queue[place - 1]
                start = max(head, self.plan.start[y] + gap_between(self.graph, &seats[y], &seat))
                if self.graph.tails[y] <= longest_after and self.plan.start[y] >= earliest_after:
                    break
                if self.plan.start[y] + seats[y].end - seat.begin + tail + extra > self.least:
                    break
            place += 1
            self.own_work += 8
            if place <= count:
                y = queue[place - 1]
                if self.plan.start[y] <= latest_before and self.graph.tails[y] >= shortest_before:
                    continue
                rest = max(tail, gap_between(self.graph, &seat, &seats[y]) + self.graph.tails[y])
            if not is_banned or self.aspires(start + rest):
                if self.shop.machines[seat.machine].has_setups:
                    start += self.setups_added(queue[place - 2] if place > 1 else self.shop.count, &seat,
                                               queue[place - 1] if place <= count else self.shop.count)
                self.offer(Relocation(x, m, place - 1), start + rest + extra)
            if rest == tail and not self.shop.machines[seat.machine].has_setups:
                break

    cdef inline bint aspires(self, int64_t estimate) noexcept nogil:
        return estimate < self.least_span and self.steps >= self.no_aspiration_until

    cdef inline void offer(self, Relocation move, int64_t estimate) noexcept nogil:
        if estimate < self.least:
            self.least, self.ties = estimate, 0
        if estimate == self.least:
            self.ties += 1
            if not random_below(&self.random, self.ties):
                self.choice = move
