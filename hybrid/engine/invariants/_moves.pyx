"""The moves of the local search. All of them keep every group's constraint true."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._arithmetic cimport index_of
from hybrid.engine._bits cimport random_below, random_bits
from hybrid.engine.invariants._blame cimport Target, blame, distance_up_to
from hybrid.engine.invariants._state cimport NO_CONSTRAINT, Node, State

import numpy as np

cdef enum:
    LONGEST_CHAIN = 12


@cython.final
cdef class Moves:
    def __init__(self, State state not None, codes, lines, uint64_t seed):
        self.state, self.random, self.movable = state, seed, lines.movable
        self.first, self.step, self.listed = codes.first, codes.step, codes.listed
        self.count, self.pool = codes.count, codes.pool
        self.line_start, self.lines = lines.variables
        self.line_of, self.place_of = lines.line_of, lines.place_of
        self.axes, self.keeps = lines.axes, lines.keeps
        self.before = np.zeros(state.variables, np.int32)

    cdef Target anywhere(self) noexcept nogil:
        return Target(self.movable[random_below(&self.random, self.movable.shape[0])], -1)

    cdef void make(self, Move move, Target target, double enough) noexcept nogil:
        # And settle it. A chain goes on until the change is no more than `enough`.
        cdef int x = target.variable, group = self.line_of[x, 0]
        cdef int64_t index = target.index, now = self.state.nodes[x].value
        if move == NUDGE:
            index = now + (1 - 2 * random_below(&self.random, 2)) * distance_up_to(
                max(1, self.count[x] // 4), &self.random)
        elif move == COPY:
            index = self.index(x, self.code(self.anywhere().variable))
        elif index < 0 and move != SWAP and move != BLOCKS:
            index = <int64_t>(random_bits(&self.random) >> 1) % (self.count[x] - 1)
            index += index >= now
        if move == REVERSE and group >= 0 and self.keeps[group] >= TOUR:
            self.reconnect(x, <int>index, True)
        elif move == SWAP:
            self.exchange(x, self.partner(x, self.some_axis(x), index))
        elif move == REVERSE or move == ROTATE:
            self.rearrange(move, x)
        elif move == BLOCKS:
            self.exchange_blocks(x, index)
        elif 0 <= index < self.count[x] and index != now:
            self.change(x, index)
        self.state.settle()
        if move == CHAIN and self.state.reached:
            self.repair(x, enough)

    cdef inline int64_t code(self, int x) noexcept nogil:
        if self.listed[x] >= 0:
            return self.pool[self.listed[x] + self.state.nodes[x].value]
        return self.first[x] + self.step[x] * self.state.nodes[x].value

    cdef inline int64_t index(self, int x, int64_t code) noexcept nogil:
        # Or -1.
        if self.listed[x] >= 0:
            return index_of(&self.pool[self.listed[x]], self.count[x], code)
        code -= self.first[x]
        if self.step[x] != 1:
            code = -1 if code % self.step[x] else code // self.step[x]
        return code if 0 <= code < self.count[x] else -1

    cdef void change(self, int x, int64_t index) noexcept nogil:
        # With whatever else its group then needs.
        cdef int group = self.line_of[x, 0]
        if group < 0:
            self.state.assign(x, index)
        elif self.keeps[group] == MULTISET:
            self.exchange(x, self.partner(x, 0, index))
        else:
            self.reconnect(x, <int>index, False)

    cdef void exchange(self, int x, int y) noexcept nogil:
        if x < 0 or y < 0 or self.line_of[x, 0] != self.line_of[y, 0]:
            return
        if self.line_of[x, 0] >= 0 and self.keeps[self.line_of[x, 0]] >= TOUR:
            return
        cdef int64_t a = self.index(x, self.code(y)), b = self.index(y, self.code(x))
        self.state.work += 10
        if a >= 0 and b >= 0:
            self.state.assign(x, a)
            self.state.assign(y, b)

    cdef inline int some_axis(self, int x) noexcept nogil:
        cdef bint is_grouped = self.line_of[x, 0] >= 0
        return random_below(&self.random, 1 + self.axes[x]) if not is_grouped else 0

    cdef int partner(self, int x, int axis, int64_t index) noexcept nogil:
        # One on the same line that has the value which x wants, or any other. It may be -1.
        cdef int tried, y = -1, line = self.line_of[x, axis], length = self.movable.shape[0]
        cdef const int32_t* members = &self.movable[0]
        cdef int64_t now = self.state.nodes[x].value
        if line >= 0:
            members = &self.lines[self.line_start[line]]
            length = self.line_start[line + 1] - self.line_start[line]
        cdef int i = random_below(&self.random, length)
        for tried in range(length if line >= 0 else min(length, 64)):
            y, i = members[i], i + 1 if i + 1 < length else 0
            self.state.work += 2
            if y >= 0 and (self.state.nodes[y].value == index if index >= 0
                           else self.state.nodes[y].value != now or tried > 8):
                return y
        return y

    cdef void rearrange(self, Move move, int x) noexcept nogil:
        # Reverse or rotate a run of a line that has x at one end.
        cdef int i, axis = 1 + random_below(&self.random, self.axes[x]) if self.axes[x] else 0
        cdef int line = self.line_of[x, axis], place = self.place_of[x, axis], length
        if line < 0:
            return
        cdef int size = self.line_start[line + 1] - self.line_start[line]
        length = 2 + <int>distance_up_to(size, &self.random)
        if random_below(&self.random, 2):
            place -= length - 1
        if place < 0 or place + length > size:
            return
        cdef const int32_t* run = &self.lines[self.line_start[line] + place]
        if move == ROTATE:
            self.rotate(run, length, 1 - 2 * random_below(&self.random, 2))
            return
        for i in range(length // 2):
            self.exchange(run[i], run[length - 1 - i])

    cdef void rotate(self, const int32_t* run, int length, int way) noexcept nogil:
        cdef int _step, at = 0 if way > 0 else length - 1
        for _step in range(length - 1):
            self.exchange(run[at], run[at + way])
            at += way

    cdef void exchange_blocks(self, int x, int64_t index) noexcept nogil:
        # Between two parallel runs of an array, as some days of two people in a roster.
        if not self.axes[x]:
            return
        cdef int i, across = 1 + random_below(&self.random, self.axes[x]), along = across
        cdef int y = self.partner(x, across, index)
        if self.axes[x] > 1:
            along = 1 + (across + random_below(&self.random, self.axes[x] - 1)) % self.axes[x]
        if y < 0:
            return
        cdef int line = self.line_of[x, along], a = self.place_of[x, along]
        cdef int b = self.place_of[y, along]
        cdef int size = self.line_start[line + 1] - self.line_start[line]
        cdef int length = 1 + <int>distance_up_to(size, &self.random)
        cdef int back = random_below(&self.random, length)
        for i in range(max(-back, -a, -b), min(length - back, size - a, size - b)):
            self.exchange(self.lines[self.line_start[line] + a + i],
                          self.lines[self.line_start[self.line_of[y, along]] + b + i])

    cdef void repair(self, int x, double enough) noexcept nogil:
        # Move on from a constraint that the move has broken, as in an ejection chain.
        cdef int _step, broken
        cdef int64_t index, freed = self.state.nodes[x].old_value
        cdef Target target
        for _step in range(distance_up_to(LONGEST_CHAIN, &self.random) + 1):
            broken = self.newly_broken()
            if broken < 0 or self.state.change <= enough:
                return
            target = blame(self.state, broken, &self.random)
            x, index = target.variable, target.index
            if x < 0 or self.state.nodes[x].is_touched:
                continue
            if index < 0 or (self.count[x] > 2 and not random_below(&self.random, 3)):
                index = freed
            if index == self.state.nodes[x].value or index >= self.count[x]:
                index = <int64_t>(random_bits(&self.random) >> 1) % self.count[x]
            freed = self.state.nodes[x].value
            if index != freed:
                self.change(x, index)
                self.state.settle()

    cdef int newly_broken(self) noexcept nogil:
        cdef int i, found = 0, chosen = -1
        cdef Node* node
        for i in range(self.state.reached):
            node = &self.state.nodes[self.state.touched[i]]
            if node.place != NO_CONSTRAINT and node.value > node.old_value:
                found += 1
                if not random_below(&self.random, found):
                    chosen = self.state.touched[i]
        self.state.work += 2 * self.state.reached
        return chosen

    cdef int predecessor(self, const int32_t* tour, int length, int node) noexcept nogil:
        cdef int i
        if self.state.nodes[tour[self.before[tour[node]]]].value != node:
            for i in range(length):
                self.before[tour[self.state.nodes[tour[i]].value]] = i
            self.state.work += 2 * length
        return self.before[tour[node]]

    cdef void reconnect(self, int x, int to, bint reverses) noexcept nogil:
        # Go from the node of x to the node `to`: by 2-opt, by or-opt, or by taking one in or out.
        cdef int _step, line = self.line_of[x, 0], node = self.place_of[x, 0]
        cdef int length = self.line_start[line + 1] - self.line_start[line]
        cdef const int32_t* tour = &self.lines[self.line_start[line]]
        cdef int after = <int>self.state.nodes[x].value
        cdef int beyond = <int>self.state.nodes[tour[to]].value
        cdef int last = to, previous
        if to == after:
            return
        if to == node:  # leave it out, if two others stay
            previous = self.predecessor(tour, length, node)
            if self.keeps[line] == TOUR_THAT_SKIPS and previous != after:
                self.state.assign(tour[previous], after)
                self.state.assign(x, node)
        elif after == node:  # it comes in before `to`
            if beyond != to:
                self.state.assign(tour[self.predecessor(tour, length, to)], node)
                self.state.assign(x, to)
        elif beyond == to:  # `to` comes in after it
            self.state.assign(x, to)
            self.state.assign(tour[to], self.state.nodes[tour[after]].value if reverses else after)
            if reverses:  # in place of the next
                self.state.assign(tour[after], after)
        elif reverses:  # 2-opt: the path from its successor to `to` is walked backward
            self.state.assign(x, to)
            while after != to:
                last = <int>self.state.nodes[tour[after]].value
                self.state.assign(tour[after], beyond)
                beyond, after = after, last
            self.state.assign(tour[to], beyond)
        else:  # or-opt: the path from `to` to `last` moves here
            previous = self.predecessor(tour, length, to)
            for _step in range(distance_up_to(min(length, 32), &self.random) - 1):
                if beyond != node:
                    last, beyond = beyond, <int>self.state.nodes[tour[beyond]].value
            self.state.assign(tour[previous], beyond)
            self.state.assign(tour[last], after)
            self.state.assign(x, to)
