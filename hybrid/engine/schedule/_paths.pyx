"""Annealing on machine orders, with moves on the paths that lead to a cost.

Each move is evaluated in full, so this takes sums of penalties, calendars and side rules.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from hybrid.engine._bits cimport random_below, random_bits
from hybrid.engine.schedule._annealing cimport PlanAnnealing
from hybrid.engine.schedule._graph cimport FORWARD, MachineOrders, queue_of, seat_in
from hybrid.engine.schedule._rules cimport Blame
from hybrid.engine.schedule._shop cimport NEVER

import numpy as np


@cython.final
cdef class PathAnnealing(PlanAnnealing):
    cdef MachineOrders graph
    cdef int32_t[::1] path
    cdef int moved, old_place

    def __init__(self, shop, rules, lateness_price, seed):
        super().__init__(shop, rules, lateness_price, seed)
        self.graph, self.path = MachineOrders(self.plan), np.zeros(shop.count, np.int32)

    cdef void arrange(self, const int32_t[::1] order) noexcept nogil:
        self.graph.arrange(order)
        self.graph.update_heads()

    cdef bint propose(self, Blame blame) noexcept nogil:
        cdef bint has_moved
        cdef int x = blame.task
        if x < 0 and not random_below(&self.random, 16):
            has_moved = self.move_anywhere(random_below(&self.random, self.shop.count))
        elif x < 0:
            has_moved = self.hasten(self.costly_task())
        elif blame.is_of_mode:
            has_moved = self.put(x, self.other_mode(x), self.plan.start[x])
        elif blame.start < self.plan.start[x] and random_below(&self.random, 2):
            has_moved = self.hasten(x)
        else:
            if random_below(&self.random, 2):
                self.plan.hold[x] = self.new_hold(blame)
            has_moved = self.put(x, self.plan.mode[x], self.plan.start[x] + self.shift()
                                 if blame.start == NEVER else blame.start)
        if has_moved:
            self.graph.update_heads()
        self.own_work, self.graph.work = self.own_work + self.graph.work, 0
        return has_moved

    cdef inline bint hasten(self, int x) noexcept nogil:
        # Change something on a longest path to x: the order in a block, a mode or a hold.
        cdef int y, count = 0, n = self.shop.count, jump
        cdef int64_t sooner, ties = <int64_t>(random_bits(&self.random) >> 1)
        cdef bint wants_mode = self.shop.has_choices and not random_below(&self.random, 3)
        while x < n:
            y = self.graph.critical_before(x, (ties >> (x & 31)) & 1)
            if wants_mode or (y == self.graph.sides[FORWARD, x].neighbour and y < n) or (
                    y == n and self.plan.hold[x] != NEVER):
                self.path[count] = x
                count += 1
            x = y
        if not count:
            return False
        x = self.path[random_below(&self.random, count)]
        y = self.graph.sides[FORWARD, x].neighbour
        if wants_mode:
            return self.put(x, self.other_mode(x), self.plan.start[x] + self.shift() // 4)
        if self.plan.hold[x] >= self.plan.start[x] or y == n:
            sooner = self.plan.start[x] - 1 - self.delay() // 8
            self.plan.hold[x] = self.new_hold(Blame(x, False, sooner))
            return self.relocate(x, self.plan.mode[x], self.graph.seats[x].place)
        jump = 1
        while random_below(&self.random, 2):
            jump += 1
        if random_below(&self.random, 2):
            return self.relocate(x, self.plan.mode[x], max(0, self.graph.seats[x].place - jump))
        return self.relocate(y, self.plan.mode[y], min(
            self.graph.seats[y].place + jump, self.graph.lengths[self.graph.seats[y].machine] - 1))

    cdef inline bint move_anywhere(self, int x) noexcept nogil:
        self.plan.hold[x] = NEVER
        return self.put(x, self.other_mode(x), self.plan.start[x] + self.shift() // 4)

    cdef bint put(self, int x, int m, int64_t time) noexcept nogil:
        # Put x in mode m, before the first task on that machine which starts after `time`.
        cdef int i, place = 0, machine = seat_in(self.shop, m).machine
        cdef const int32_t* queue
        if self.shop.modes[m].label != self.shop.modes[self.plan.mode[x]].label:
            self.plan.hold[x] = self.kept.hold[x]
            return False  # a whole family is moved in lists
        if machine >= 0:
            queue = queue_of(self.graph, machine)
            for i in range(self.graph.lengths[machine]):
                place += queue[i] != x and self.plan.start[queue[i]] <= time
            self.own_work += self.graph.lengths[machine]
        return self.relocate(x, m, place)

    cdef inline bint relocate(self, int x, int m, int place) noexcept nogil:
        self.moved, self.old_place = x, self.graph.seats[x].place
        if self.graph.relocate(x, m, place):
            return True
        self.plan.hold[x] = self.kept.hold[x]
        self.graph.sides[FORWARD, x].base = max(
            self.shop.modes[self.plan.mode[x]].release, self.plan.hold[x])
        return False

    cdef void accept(self) noexcept nogil:
        cdef int x = self.moved
        self.kept.mode[x], self.kept.hold[x] = self.plan.mode[x], self.plan.hold[x]
        self.copy_times(&self.kept.start[0], &self.kept.finish[0], &self.plan.start[0],
                        &self.plan.finish[0])

    cdef void retract(self) noexcept nogil:
        cdef int x = self.moved
        self.plan.hold[x] = self.kept.hold[x]
        self.graph.relocate(x, self.kept.mode[x], self.old_place)
        self.graph.low = self.shop.count
        self.copy_times(&self.plan.start[0], &self.plan.finish[0], &self.kept.start[0],
                        &self.kept.finish[0])

    cdef inline void copy_times(self, int64_t* start, int64_t* finish, const int64_t* from_start,
                                const int64_t* from_finish) noexcept nogil:
        memcpy(start, from_start, 8 * self.shop.count)
        if self.shop.has_calendars:
            memcpy(finish, from_finish, 8 * self.shop.count)
        self.own_work += self.shop.count >> 2
