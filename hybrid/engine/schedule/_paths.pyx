"""Annealing on machine orders, with moves on the paths that lead to a cost.

Each move is evaluated in full, so this takes sums of penalties, calendars and side rules.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from hybrid.engine._bits cimport random_below, random_bits
from hybrid.engine.schedule._annealing cimport PlanAnnealing
from hybrid.engine.schedule._graph cimport FORWARD, MachineOrders, queue_of, seat_in
from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._rules cimport Blame
from hybrid.engine.schedule._shop cimport NEVER

import numpy as np

cdef enum:
    MOST_ROUNDS = 60  # of holding tasks for back arcs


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
        self.update(INFINITY)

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
            self.update(self.threshold)
        self.own_work, self.graph.work = self.own_work + self.graph.work, 0
        return has_moved

    cdef void update(self, double wanted) noexcept nogil:
        # Back arcs hold tasks, round by round. The cost only rises, so it may pass what is wanted.
        cdef int i, _round
        for i in range(self.shop.back_arc_count):
            self.plan.hold[self.shop.back_arcs[i].after] = NEVER
        for _round in range(MOST_ROUNDS):
            self.apply_holds()
            self.graph.update_heads()
            if not self.plan.hold_for_back_arcs():
                return
            self.own_work += 4 * self.shop.count + 8 * self.shop.back_arc_count
            if self.plan.assess().cost - self.shop.fixed_cost > wanted:
                return

    cdef inline void apply_holds(self) noexcept nogil:
        cdef int i
        for i in range(self.shop.back_arc_count):
            self.graph.set_release(self.shop.back_arcs[i].after)

    cdef inline int held_by(self, int x) noexcept nogil:
        # The task whose back arc decides the start of x, if any.
        cdef int i
        for i in range(self.shop.back_arc_count if self.plan.hold[x] != NEVER else 0):
            if self.shop.back_arcs[i].after == x and self.plan.wanted_by(i) >= self.plan.hold[x]:
                return self.shop.back_arcs[i].before
        return self.shop.count

    cdef inline bint hasten(self, int x) noexcept nogil:
        # Change something on a longest path to x: the order in a block, a mode or a hold.
        cdef int _length, y, count = 0, n = self.shop.count, jump
        cdef int64_t sooner, ties = <int64_t>(random_bits(&self.random) >> 1)
        cdef bint wants_mode = self.shop.has_choices and not random_below(&self.random, 3)
        for _length in range(n):
            y = self.graph.critical_before(x, (ties >> (x & 31)) & 1)
            y = y if y < n else self.held_by(x)
            if wants_mode or (y == self.graph.sides[FORWARD, x].neighbour and y < n) or (
                    y == n and self.plan.hold[x] != NEVER):
                self.path[count] = x
                count += 1
            if y == n:
                break
            x = y
        if not count:
            return False
        x = self.path[random_below(&self.random, count)]
        y = self.graph.sides[FORWARD, x].neighbour
        if wants_mode:
            return self.put(x, self.other_mode(x), self.plan.start[x] + self.shift() // 4)
        if y == n or (self.plan.hold[x] >= self.plan.start[x] and self.held_by(x) == n):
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
        self.graph.set_release(x)
        return False

    cdef void accept(self) noexcept nogil:
        self.copy_changes(self.kept, self.plan)

    cdef void retract(self) noexcept nogil:
        self.copy_changes(self.plan, self.kept)
        self.graph.relocate(self.moved, self.kept.mode[self.moved], self.old_place)
        self.apply_holds()
        self.graph.low = self.shop.count

    cdef inline void copy_changes(self, Plan to, Plan source) noexcept nogil:
        cdef int x = self.moved, size = 8 * self.shop.count
        to.mode[x], to.hold[x] = source.mode[x], source.hold[x]
        memcpy(&to.start[0], &source.start[0], size)
        if self.shop.has_calendars:
            memcpy(&to.finish[0], &source.finish[0], size)
        if self.shop.back_arc_count:
            memcpy(&to.hold[0], &source.hold[0], size)
        self.own_work += self.shop.count >> 2
