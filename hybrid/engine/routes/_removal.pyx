"""What a step does before insertion: it may reconnect two routes, and it removes strings of stops.

The strings lie near each other, as in Christiaens and Vanden Berghe (2020).
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.routes._plan cimport Plan

import numpy as np

cdef enum:
    NEAREST = 8  # stops, with one of which a stop is reconnected


@cython.final
cdef class Removal:
    def __init__(self, Plan plan not None, parameters, uint64_t seed):
        self.plan, self.random = plan, seed
        self.removed, self.longest_string = parameters.removed, parameters.longest_string
        self.splitting, self.repeating = parameters.splitting, parameters.repeating
        self.pending, self.first_tail, self.second_tail = np.zeros((3, plan.nodes), np.int32)
        self.seen = np.zeros(plan.nodes + plan.vehicles, np.int64)

    cdef void begin(self) noexcept nogil:
        self.stamp += 1
        self.count = 0

    cdef inline void note(self, int stop) noexcept nogil:
        if self.seen[stop] != self.stamp:
            self.pending[self.count], self.seen[stop] = stop, self.stamp
            self.count += 1

    cdef void remove(self, int k, int first, int count) noexcept nogil:
        cdef int p
        for p in range(first, first + count):
            self.note(self.plan.stops[k, p])
        self.plan.cut(k, first, count)

    cdef void remove_strings(self, int seed) noexcept nogil:
        # Stops nearby that are left out already get another chance too.
        cdef int i, k, stop, visited = self.plan.all_stops.shape[0] - self.plan.out_count
        cdef double longest = min(self.longest_string, max(1., visited / max(1., self.plan.used)))
        cdef double most_strings = 4 * self.removed / (1 + longest) - 1
        cdef int strings = 1 + <int>(most_strings * random_fraction(&self.random))
        cdef int chances = <int>self.removed
        for i in range(self.plan.neighbours.shape[1]):
            stop = self.plan.neighbours[seed, i]
            k = self.plan.vehicle[stop]
            self.plan.work += 3
            if k < 0:
                if chances and self.seen[stop] != self.stamp:
                    self.note(stop)
                    chances -= 1
            elif self.seen[self.plan.nodes + k] != self.stamp:
                # A long route may pass by more than once.
                if self.plan.size[k] < 2 * longest or (
                        random_fraction(&self.random) >= self.repeating and self.plan.used > 1):
                    self.seen[self.plan.nodes + k] = self.stamp
                self.remove_string(stop, <int>longest)
                strings -= 1
                if not strings:
                    break
        self.remove_mates()

    cdef void remove_string(self, int stop, int longest) noexcept nogil:
        # A split string has a part in its middle that stays.
        cdef int k = self.plan.vehicle[stop], place = self.plan.place[stop]
        cdef int size = self.plan.size[k]
        cdef int length = 1 + random_below(&self.random, min(size, longest)), staying = 0, head = 0
        if 1 < length < size and random_fraction(&self.random) < self.splitting:
            staying = 1 + random_below(&self.random, min(size - length, 3 * longest))
            head = 1 + random_below(&self.random, length - 1)
        cdef int low = max(1, place + 1 - length - staying)
        cdef int high = min(place, size + 1 - length - staying)
        cdef int first = low + random_below(&self.random, high + 1 - low)
        self.remove(k, first + head + staying, length - head)
        if head:
            self.remove(k, first, head)

    cdef void remove_mates(self) noexcept nogil:
        # Only a whole group can change its vehicle. An optional one is never visited in part.
        cdef int i, j, stop, mate, first, end
        for i in range(self.count):
            stop = self.pending[i]
            first = self.plan.first_mate[self.plan.group_of[stop]]
            end = self.plan.first_mate[self.plan.group_of[stop] + 1]
            if end - first > 1 and (
                    self.plan.is_optional[stop] or not random_below(&self.random, end - first)):
                for j in range(first, end):
                    mate = self.plan.mates[j]
                    if self.plan.vehicle[mate] >= 0:
                        self.remove(self.plan.vehicle[mate], self.plan.place[mate], 1)

    cdef void reconnect(self, int stop) noexcept nogil:
        # Make a stop nearby the next one: by 2-opt on one route, and by 2-opt* on two.
        cdef int nearest = min(NEAREST, self.plan.neighbours.shape[1])
        cdef int other = self.plan.neighbours[stop, random_below(&self.random, nearest)]
        cdef int k = self.plan.vehicle[stop], place = self.plan.place[stop]
        cdef int other_k = self.plan.vehicle[other], other_place = self.plan.place[other]
        if k < 0 or other_k < 0 or other == stop:
            return
        if k == other_k:
            self.reverse(k, min(place, other_place) + 1, max(place, other_place))
            return
        if not self.plan.tracked.shape[0] and random_below(&self.random, 2):
            self.reverse(other_k, 1, self.plan.size[other_k])
        self.exchange_tails(k, place, other_k, self.plan.place[other] - 1)

    cdef void change_vehicle(self, int stop) noexcept nogil:
        cdef int k = self.plan.vehicle[stop], other = random_below(&self.random, self.plan.vehicles)
        if 0 <= k != other:
            self.exchange_tails(k, 0, other, 0)

    cdef void exchange_tails(self, int k, int after, int other, int other_after) noexcept nogil:
        cdef int count = self.plan.size[k] - after
        cdef int other_count = self.plan.size[other] - other_after
        cdef int32_t* tail = &self.first_tail[0]
        cdef int32_t* other_tail = &self.second_tail[0]
        memcpy(tail, &self.plan.stops[k, after + 1], count * sizeof(int32_t))
        memcpy(other_tail, &self.plan.stops[other, other_after + 1], other_count * sizeof(int32_t))
        self.plan.cut(k, after + 1, count)
        self.plan.cut(other, other_after + 1, other_count)
        self.plan.extend(k, other_tail, other_count)
        self.plan.extend(other, tail, count)

    cdef void reverse(self, int k, int first, int last) noexcept nogil:
        cdef int p, count = self.plan.size[k] + 1 - first
        for p in range(first, first + count):
            self.first_tail[p - first] = self.plan.stops[k, first + last - p if p <= last else p]
        self.plan.cut(k, first, count)
        self.plan.extend(k, &self.first_tail[0], count)
