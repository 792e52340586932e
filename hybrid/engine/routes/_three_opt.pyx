"""Chains of 3-opt moves on lists of neighbours, after Lin and Kernighan (1973).

A move takes out the edges t1-t2, t3-t4 and t5-t6, and puts in t2-t3, t4-t5 and t6-t1. Or-opt's
moves, which carry a segment elsewhere, are among these, and 2-opt's are those that stop at t4.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hybrid.engine._bits cimport random_below
from hybrid.engine.routes._cities cimport FAR, Cities, distance

import numpy as np

cdef enum:
    LONGEST_SEGMENT = 30  # of a kick
    MOST_LOGGED = 4000  # reversals. A kick whose repair takes more is kept as it is.

cdef struct Move:
    int64_t gain  # before the tour is closed by t6-t1
    int t3, t4, t5, t6  # t5 is -1 for 2-opt


@cython.final
cdef class ThreeOpt:
    cdef Cities cities
    cdef uint64_t random
    cdef int count, breadth, depth
    cdef int32_t[::1] order, place
    cdef int32_t[::1] queue  # the cities around which a move may gain
    cdef uint8_t[::1] is_queued
    cdef int queued
    cdef int32_t[:, ::1] log  # the reversals that can be undone: a first place and a length
    cdef int logged
    cdef bint is_backward  # the direction in which t2 follows t1
    cdef object loaded
    cdef readonly int64_t work, steps

    def __init__(self, Cities cities not None, int breadth, uint64_t seed):
        self.cities, self.count, self.random = cities, cities.count, seed
        self.breadth = min(breadth, cities.neighbours.shape[1])
        self.order, self.place, self.queue = np.zeros((3, self.count), np.int32)
        self.is_queued = np.zeros(self.count, np.uint8)
        self.log = np.zeros((2 * MOST_LOGGED, 2), np.int32)

    def load(self, successors):
        cdef int i
        self.cities.read(successors, self.order)
        self.loaded = successors
        for i in range(self.count):
            self.place[self.order[i]] = i

    def successors(self):
        return self.cities.successors(self.order, self.loaded)

    def descend(self, int depth):
        """Go to a local optimum, by chains of up to `depth` moves."""
        cdef int i
        self.depth = min(depth, 100)
        with nogil:
            for i in range(self.count):
                self.wake(self.order[i])
            self.improve()

    def iterate(self, int depth, int64_t work):
        """Kick the tour and descend, again and again. A kick that ends worse is undone."""
        cdef int64_t gain, end = self.work + work
        self.depth = min(depth, 100)
        with nogil:
            while self.work < end:
                self.logged = 0
                gain = self.kick()
                gain += self.improve()
                if gain < 0 and self.logged < MOST_LOGGED:
                    self.undo(0)

    cdef inline int ahead(self, int city, bint is_backward) noexcept nogil:
        cdef int place = self.place[city]
        if is_backward:
            return self.order[place - 1 if place else self.count - 1]
        return self.order[place + 1 if place + 1 < self.count else 0]

    cdef inline bint is_between(self, int a, int b, int c) noexcept nogil:
        # Whether b lies on the way from a to c, in the direction of the move.
        cdef int first = self.place[a], middle = self.place[b], last = self.place[c]
        if self.is_backward:
            first, last = last, first
        return first <= middle <= last if first <= last else middle >= first or middle <= last

    cdef inline void wake(self, int city) noexcept nogil:
        if not self.is_queued[city]:
            self.queue[self.queued], self.is_queued[city] = city, True
            self.queued += 1

    cdef void reverse(self, int first, int length) noexcept nogil:
        cdef int _swap, a, b, last = (first + length - 1) % self.count
        for _swap in range(length // 2):
            a, b = self.order[first], self.order[last]
            self.order[first], self.order[last] = b, a
            self.place[a], self.place[b] = last, first
            first = first + 1 if first + 1 < self.count else 0
            last = last - 1 if last else self.count - 1
        self.work += 10 + length

    cdef void exchange(self, int a, int b, int d) noexcept nogil:
        # Reverse the path that leads from a's neighbour b away from a, as far as d.
        if self.ahead(a, False) != b:
            b, d = d, b
        cdef int first = self.place[b]
        cdef int length = (self.place[d] - first + self.count) % self.count + 1
        if 2 * length > self.count:  # the rest of the tour is shorter, and gives the same edges
            first, length = (first + length) % self.count, self.count - length
        self.log[self.logged, 0], self.log[self.logged, 1] = first, length
        self.logged += 1
        self.reverse(first, length)

    cdef void undo(self, int logged) noexcept nogil:
        while self.logged > logged:
            self.logged -= 1
            self.reverse(self.log[self.logged, 0], self.log[self.logged, 1])

    cdef int64_t improve(self) noexcept nogil:
        cdef int i, city
        cdef int64_t gain, total = 0
        while self.queued:
            i = random_below(&self.random, self.queued)
            self.queued -= 1
            city, self.queue[i] = self.queue[i], self.queue[self.queued]
            self.is_queued[city] = False
            gain = self.chain(city, self.ahead(city, False))
            total += gain or self.chain(city, self.ahead(city, True))
            self.logged = min(self.logged, MOST_LOGGED)
        return total

    cdef int64_t chain(self, int t1, int t2) noexcept nogil:
        # Make the most promising move until one gains. If none does, take them all back.
        cdef int link, i, logged = self.logged
        cdef int64_t gain = distance(self.cities, t1, t2)
        cdef int[500] ends
        cdef Move move
        for link in range(self.depth):
            self.is_backward = self.ahead(t1, False) != t2
            move = self.best_move(t1, t2, gain)
            gain = move.gain - distance(self.cities, move.t6, t1)
            if move.gain <= 0 or (gain <= 0 and link + 1 == self.depth):
                break
            self.make(t1, t2, move)
            i = 5 * link
            ends[i], ends[i + 1], ends[i + 2] = t2, move.t3, move.t4
            ends[i + 3], ends[i + 4] = max(move.t5, 0), move.t6
            if gain > 0:
                self.wake(t1)
                for i in range(5 * link + 5):
                    self.wake(ends[i])
                return gain
            t2, gain = move.t6, move.gain
        self.undo(logged)
        return 0

    cdef Move best_move(self, int t1, int t2, int64_t gain) noexcept nogil:
        # The first that gains in all, or else the one with the most gain before it is closed.
        cdef int i, j, t3, t4, t5, t6, side, other_side
        cdef int64_t second, third, last
        cdef bint backward = self.is_backward, is_inside
        cdef Move best = Move(0, t1, t1, t1, t2)
        self.steps += 1
        self.work += 20
        for i in range(self.breadth):
            t3 = self.cities.neighbours[t2, i]
            if gain <= self.cities.distances[t2, i]:
                break
            if t3 == t1 or t3 == self.ahead(t2, backward):
                continue
            for side in range(2):  # with 0, t4 comes before t3, and the tour could be closed
                t4 = self.ahead(t3, backward == side)
                second = gain - self.cities.distances[t2, i] + distance(self.cities, t3, t4)
                self.work += 15
                if not side and second > distance(self.cities, t4, t1):
                    return Move(second, t3, t4, -1, t4)
                for j in range(self.breadth):
                    t5, third = self.cities.neighbours[t4, j], second - self.cities.distances[t4, j]
                    if third <= 0:
                        break
                    self.work += 12
                    if t5 == self.ahead(t4, False) or t5 == self.ahead(t4, True):
                        continue
                    is_inside = self.is_between(t2, t5, t3)
                    for other_side in range(1 + side if is_inside or not side else 0):
                        t6 = self.ahead(t5, backward == (is_inside and not other_side))
                        last = third + distance(self.cities, t5, t6)
                        if t6 == t1 or t5 == t1:
                            continue
                        if last > distance(self.cities, t6, t1):
                            return Move(last, t3, t4, t5, t6)
                        if last > best.gain:
                            best = Move(last, t3, t4, t5, t6)
        return best

    cdef void make(self, int t1, int t2, Move move) noexcept nogil:
        if move.t4 != self.ahead(move.t3, self.is_backward):
            self.exchange(t1, t2, move.t4)
            if move.t5 >= 0:
                self.exchange(t1, move.t4, move.t6)
        elif move.t6 != self.ahead(move.t5, self.is_backward):  # two segments are each reversed
            self.exchange(t1, t2, move.t6)
            self.exchange(t2, move.t5, move.t3)
        else:  # two segments change places
            self.exchange(t1, t2, move.t3)
            self.exchange(t1, move.t3, move.t6)
            self.exchange(move.t3, move.t5, t2)

    cdef int64_t kick(self) noexcept nogil:
        # A double bridge: three segments in a row come in the opposite order. Returns the gain.
        cdef int i, size = 1 + self.cities.is_split
        cdef int place = random_below(&self.random, self.count)
        cdef int longest = min(LONGEST_SEGMENT, (self.cities.nodes - 2) // 3)
        cdef int[4] lasts, firsts  # the cities on either side of each cut
        cdef int64_t gain = 0
        place += distance(self.cities, self.order[place], self.ahead(self.order[place], 0)) == -FAR
        for i in range(4):
            lasts[i] = self.order[place % self.count]
            firsts[i] = self.ahead(lasts[i], False)
            place += size * (1 + random_below(&self.random, longest))
            self.wake(lasts[i])
            self.wake(firsts[i])
        for i in range(4):
            gain += distance(self.cities, lasts[i], firsts[i])
            gain -= distance(self.cities, lasts[i], firsts[i ^ 2])
        self.exchange(lasts[0], firsts[0], lasts[3])
        self.exchange(lasts[0], lasts[3], firsts[2])
        self.exchange(lasts[3], lasts[2], firsts[1])
        self.exchange(lasts[2], lasts[1], firsts[0])
        return gain
