"""Moves on events that keep clear of conflicts and of rooms that are taken.

They find that out from sets of bits, in a small part of the time that pricing a move takes.
"""

cimport cython
from libc.stdint cimport int32_t

from hybrid.engine._bits cimport bit, lowest_bit, random_below, word
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.moves._mover cimport Move, Mover

import numpy as np

cdef enum:
    PERIOD = 0
    ROOM = 1
    NONE = -1
    SEVERAL = -2
    TRIES = 8
    PREFERENCE = 30
    LONGEST_CHAIN = 8


cdef class EventMove(Move):
    cdef const int32_t[:, ::1] variables  # by field and event
    cdef const int32_t[:, :, ::1] index_of, number_of
    cdef const int32_t[::1] event_of, twins
    cdef const word[:, ::1] conflicts
    cdef word[:, :, ::1] members  # by field and number, the events that have it
    cdef int32_t[:, ::1] now  # by field and event, its number
    cdef int words, periods, rooms

    def __init__(self, Mover mover not None, tables):
        super().__init__(mover)
        self.variables, self.event_of, self.twins = tables.variables, tables.event_of, tables.twins
        self.index_of, self.number_of = tables.index_of, tables.number_of
        self.conflicts, self.words = tables.conflicts, tables.conflicts.shape[1]
        self.periods, self.rooms = tables.sizes
        self.members = np.zeros((2, max(tables.sizes), self.words), np.uint64)
        self.now = np.zeros_like(tables.variables)
        self.is_following = True
        # The other moves' gains are mostly those of events that change places to no end.
        self.preference = 1 + PREFERENCE * tables.conflicts.shape[0] / <double>len(mover.movable)

    cdef void follow(self, int x) noexcept nogil:
        cdef int field, event = self.event_of[x]
        if event >= 0:
            field = self.variables[ROOM, event] == x
            self.members[field, self.now[field, event], event >> 6] &= ~bit(event)
            self.now[field, event] = self.number_of[field, event, self.mover.state.nodes[x].value]
            self.members[field, self.now[field, event], event >> 6] |= bit(event)

    @cython.final
    cdef inline int only(self, int period, const word* among, int but) noexcept nogil:
        # The one event of a set that is in the period; or NONE, or SEVERAL.
        cdef int i, found = NONE
        cdef word bits
        for i in range(self.words):
            bits = among[i] & self.members[PERIOD, period, i]
            bits &= ~bit(but) if i == but >> 6 else bits
            if bits and (found != NONE or bits & (bits - 1)):
                return SEVERAL
            if bits:
                found = 64 * i + lowest_bit(bits)
        return found

    @cython.final
    cdef inline int holder(self, int period, int room) noexcept nogil:
        return self.only(period, &self.members[ROOM, room, 0], NONE)

    @cython.final
    cdef inline bint has_room(self, int event) noexcept nogil:
        return self.variables[ROOM, event] >= 0

    @cython.final
    cdef inline bint may_have(self, int event, int period, int room) noexcept nogil:
        return self.index_of[PERIOD, event, period] >= 0 and (
            self.index_of[ROOM, event, room] >= 0 or not self.has_room(event))

    @cython.final
    cdef inline void put(self, int event, int period, int room) noexcept nogil:
        self.mover.state.assign(self.variables[PERIOD, event], self.index_of[PERIOD, event, period])
        if self.has_room(event):
            self.mover.state.assign(self.variables[ROOM, event], self.index_of[ROOM, event, room])

    @cython.final
    cdef inline int below(self, int bound) noexcept nogil:
        return random_below(&self.mover.random, bound)


@cython.final
cdef class Relocate(EventMove):
    """An event goes to another period and room. One that is in its way takes its place."""

    cdef void make(self, Target target) noexcept nogil:
        cdef int _try, event = self.event_of[target.variable]
        for _try in range(TRIES if event >= 0 else 0):
            self.mover.state.work += 15 + 2 * self.words
            if self.is_made(event, self.below(self.periods)):
                return

    cdef inline bint is_made(self, int event, int period) noexcept nogil:
        cdef int left = self.now[PERIOD, event], own = self.now[ROOM, event], room = own
        cdef int held = NONE, other = NONE  # the events in that room, and in conflict with it
        if period != left:
            other = self.only(period, &self.conflicts[event, 0], NONE)
        if other == SEVERAL or (other >= 0 and self.twins[other] == self.twins[event]):
            return False
        if self.has_room(event):
            if period == left or self.below(2):
                room = self.now[ROOM, other] if other >= 0 else self.below(self.rooms)
            held = self.holder(period, room)
        if held == SEVERAL or not self.may_have(event, period, room):
            return False
        if other == NONE:
            other = held
        elif held != NONE and held != other:
            return False
        if other >= 0:
            # It keeps its room if the event has not taken that, and if it is free in both periods.
            if held != other and self.holder(left, self.now[ROOM, other]) == NONE:
                own = self.now[ROOM, other]
            if other == event or not self.may_have(other, left, own) or (
                    period != left and self.only(left, &self.conflicts[other, 0], event) != NONE):
                return False
            self.put(other, left, own)
        self.put(event, period, room)
        return True


@cython.final
cdef class KempeChain(EventMove):
    """Two periods exchange an event and all that conflicts tie to it (Thompson and Dowsland)."""

    cdef int32_t chain[LONGEST_CHAIN]
    cdef int length

    cdef void make(self, Target target) noexcept nogil:
        cdef int _try, i, event = self.event_of[target.variable], both
        for _try in range(TRIES if event >= 0 else 0):
            both = self.now[PERIOD, event] + self.below(self.periods)
            if self.is_closed(event, both) and self.length > 2:
                for i in range(self.length):
                    event = self.chain[i]
                    self.put(event, both - self.now[PERIOD, event], self.now[ROOM, event])
                return

    cdef inline bint is_closed(self, int event, int both) noexcept nogil:
        # `both` is the sum of the two periods. Events keep their rooms, so those tie them too.
        cdef int done = 0, i, j, period
        cdef word bits
        self.chain[0], self.length = event, 1
        while done < self.length:
            event, done = self.chain[done], done + 1
            period = both - self.now[PERIOD, event]
            self.mover.state.work += 20 + 3 * self.words
            if 2 * period == both or self.index_of[PERIOD, event, period] < 0:
                return False
            for i in range(self.words):
                bits = self.members[ROOM, self.now[ROOM, event], i] if self.has_room(event) else 0
                bits = (bits | self.conflicts[event, i]) & self.members[PERIOD, period, i]
                for j in range(self.length):
                    bits &= ~bit(self.chain[j]) if self.chain[j] >> 6 == i else bits
                while bits:
                    if self.length == LONGEST_CHAIN:
                        return False
                    self.chain[self.length], bits = 64 * i + lowest_bit(bits), bits & (bits - 1)
                    self.length += 1
        return True
