"""The steps that moves are made of, and the classes from which moves and keepers derive."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._arithmetic cimport index_of
from hybrid.engine._bits cimport random_below
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.invariants._state cimport State

import numpy as np


@cython.final
cdef class Mover:
    def __init__(self, State state not None, codes, lines, list keepers, uint64_t seed):
        self.state, self.random, self.movable = state, seed, lines.movable
        self.first, self.step, self.listed = codes.first, codes.step, codes.listed
        self.count, self.pool = codes.count, codes.pool
        self.line_start, self.lines = lines.variables
        self.line_of, self.place_of, self.axes = lines.line_of, lines.place_of, lines.axes
        self.keepers = keepers
        self.keeper_at = np.array([<size_t><void*><Keeper?>each for each in keepers], np.uintp)

    cdef Target anywhere(self) noexcept nogil:
        return Target(self.movable[random_below(&self.random, self.movable.shape[0])], -1)

    cdef int64_t code(self, int x) noexcept nogil:
        if self.listed[x] >= 0:
            return self.pool[self.listed[x] + self.state.nodes[x].value]
        return self.first[x] + self.step[x] * self.state.nodes[x].value

    cdef int64_t index(self, int x, int64_t code) noexcept nogil:
        if self.listed[x] >= 0:
            return index_of(&self.pool[self.listed[x]], self.count[x], code)
        code -= self.first[x]
        if self.step[x] != 1:
            code = -1 if code % self.step[x] else code // self.step[x]
        return code if 0 <= code < self.count[x] else -1

    cdef void change(self, int x, int64_t index) noexcept nogil:
        # Give x that value if it has such a one, with whatever else its group then needs.
        cdef int group = self.line_of[x, 0]
        if not 0 <= index < self.count[x] or index == self.state.nodes[x].value:
            return
        if group < 0:
            self.state.assign(x, index)
        else:
            (<Keeper><void*>self.keeper_at[group]).change(self, x, index)

    cdef void exchange(self, int x, int y) noexcept nogil:
        if x < 0 or y < 0 or self.line_of[x, 0] != self.line_of[y, 0]:
            return
        cdef int group = self.line_of[x, 0]
        if group >= 0 and not (<Keeper><void*>self.keeper_at[group]).allows_exchange:
            return
        cdef int64_t a = self.index(x, self.code(y)), b = self.index(y, self.code(x))
        self.state.work += 10
        if a >= 0 and b >= 0:
            self.state.assign(x, a)
            self.state.assign(y, b)

    cdef int partner(self, int x, int axis, int64_t index) noexcept nogil:
        # A variable on the same line that has the value which x wants, or any other. It may be -1.
        cdef int tried, y = -1, line = self.line_of[x, axis], length = self.movable.shape[0]
        cdef const int32_t* members = &self.movable[0]
        cdef int64_t now = self.state.nodes[x].value
        if line >= 0:
            members, length = &self.lines[self.line_start[line]], length_of(self, line)
        cdef int i = random_below(&self.random, length)
        for tried in range(length if line >= 0 else min(length, 64)):
            y, i = members[i], i + 1 if i + 1 < length else 0
            self.state.work += 2
            if y >= 0 and (self.state.nodes[y].value == index if index >= 0
                           else self.state.nodes[y].value != now or tried > 8):
                return y
        return y


cdef class Keeper:
    def __init__(self):
        self.allows_exchange = True

    cdef void change(self, Mover mover, int x, int64_t index) noexcept nogil:
        mover.exchange(x, mover.partner(x, 0, index))


cdef class Move:
    def __init__(self, Mover mover not None):
        self.mover, self.preference = mover, 1

    cdef void make(self, Target target) noexcept nogil:
        pass

    cdef void follow(self, int x) noexcept nogil:
        pass
