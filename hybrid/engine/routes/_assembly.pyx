"""The edge assembly crossover (Nagata and Kobayashi, 2013).

The edges that only one parent has fall into *cycles*, which take an edge of each parent in turn. A
child is the first parent with the second's edges of one cycle in place of its own. That may leave
several subtours, which are joined at the least cost.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from hybrid.engine._bits cimport random_below
from hybrid.engine.routes._cities cimport FAR, Cities, distance

import numpy as np

cdef struct Join:  # the edges a-a2 and b-b2 give way to a-b and a2-b2
    int64_t cost
    int a, a2, b, b2


cdef inline int beyond(const int32_t* links, int city, int before) noexcept nogil:
    return links[2 * city] + links[2 * city + 1] - before


cdef inline bint has_edge(const int32_t* links, int a, int b) noexcept nogil:
    return links[2 * a] == b or links[2 * a + 1] == b


cdef inline void relink(int32_t* links, int city, int old, int new) noexcept nogil:
    links[2 * city + (links[2 * city] != old)] = new


@cython.final
cdef class EdgeAssembly:
    cdef Cities cities
    cdef uint64_t random
    cdef int count
    # A tour is each city's two neighbours, side by side.
    cdef int32_t[:, ::1] parents, unused  # the latter has -1 for an edge that is in no new cycle
    cdef int32_t[::1] child, best, order
    cdef int32_t[::1] path, reached  # where each city is on that path, at even and at odd places
    cdef int32_t[::1] cycles, first_of, shuffled  # a cycle's cities begin with the first's edge
    cdef int cycle_count
    cdef int32_t[::1] subtour_of, sizes, members  # the latter has one city of each subtour
    cdef int64_t gain
    cdef int shared  # how many more edges than the first parent the child shares with the second
    cdef readonly int64_t work

    def __init__(self, Cities cities not None, uint64_t seed):
        self.cities, self.count, self.random = cities, cities.count, seed
        self.parents, self.unused = np.zeros((2, 2, 2 * self.count), np.int32)
        self.child, self.best = np.zeros((2, 2 * self.count), np.int32)
        self.reached = np.full(2 * self.count, -1, np.int32)
        self.path, self.cycles = np.zeros((2, 2 * self.count + 1), np.int32)
        self.order, self.first_of, self.shuffled = np.zeros((3, self.count), np.int32)
        self.subtour_of, self.sizes, self.members = np.zeros((3, self.count), np.int32)

    def cross(self, first, second, int children):
        """The successors of the best of so many children, or None if none is shorter than `first`.

        The best gains most for the diversity that it costs (Nagata, 2004).
        """
        cdef int i, city = 0, before
        cdef double merit, most = 0
        self.read(first, &self.parents[0, 0])
        self.read(second, &self.parents[1, 0])
        with nogil:
            self.find_cycles()
            for i in range(min(children, self.cycle_count - 1)):  # all together give the second
                self.assemble(self.shuffled[i])
                merit = self.gain / max(0.5, <double>self.shared)
                if merit > most:
                    most = merit
                    memcpy(&self.best[0], &self.child[0], 2 * self.count * sizeof(int32_t))
        if not most:
            return None
        before = self.best[0]
        for i in range(self.count):
            self.order[i] = city
            city, before = beyond(&self.best[0], city, before), city
        return self.cities.successors(self.order, first)

    cdef int read(self, const int64_t[::1] successors, int32_t* links) except -1:
        cdef int i, before
        self.cities.read(successors, self.order)
        for i in range(self.count):
            before = self.order[i - 1 if i else self.count - 1]
            links[2 * before + 1], links[2 * self.order[i]] = self.order[i], before
        self.work += 10 * self.count
        return 0

    cdef void find_cycles(self) noexcept nogil:
        cdef int side, i, j, city, offset = random_below(&self.random, self.count)
        for side in range(2):
            for i in range(2 * self.count):
                city = self.parents[side, i]
                self.unused[side, i] = (
                    -1 if has_edge(&self.parents[1 - side, 0], i >> 1, city) else city)
        self.cycle_count = 0
        for i in range(self.count):
            city = i + offset - (self.count if i + offset >= self.count else 0)
            if self.unused[0, 2 * city] >= 0 or self.unused[0, 2 * city + 1] >= 0:
                self.walk_from(city)
        for i in range(self.cycle_count):
            j = random_below(&self.random, i + 1)
            self.shuffled[i] = self.shuffled[j]
            self.shuffled[j] = i
        self.work += 8 * self.count + 15 * self.first_of[self.cycle_count]

    cdef void walk_from(self, int start) noexcept nogil:
        # Take unused edges of each parent in turn, and cut off a cycle wherever the path closes.
        cdef int way, city, other, earlier, length = 0
        cdef int32_t* unused
        self.path[0], self.reached[2 * start] = start, 0
        while True:
            city, unused = self.path[length], &self.unused[length & 1, 0]
            way = random_below(&self.random, 2)
            other = unused[2 * city + way] if unused[2 * city + way] >= 0 else (
                unused[2 * city + 1 - way])
            if other < 0:  # only the start can run out of edges
                break
            relink(unused, city, other, -1)
            relink(unused, other, city, -1)
            length += 1
            self.path[length], earlier = other, self.reached[2 * other + (length & 1)]
            if earlier < 0:
                self.reached[2 * other + (length & 1)] = length
            else:
                self.cut_off(earlier, length)
                length = earlier
        self.reached[2 * start] = -1

    cdef void cut_off(self, int first, int last) noexcept nogil:
        cdef int i, begin = self.first_of[self.cycle_count]
        for i in range(last - first):
            self.cycles[begin + i] = self.path[first + (first & 1) + i]
        for i in range(first + 1, last):
            self.reached[2 * self.path[i] + (i & 1)] = -1
        self.cycle_count += 1
        self.first_of[self.cycle_count] = begin + last - first

    cdef void assemble(self, int cycle) noexcept nogil:
        cdef int i, a, b, length = self.first_of[cycle + 1] - self.first_of[cycle]
        cdef const int32_t* cities = &self.cycles[self.first_of[cycle]]
        cdef int32_t* child = &self.child[0]
        memcpy(child, &self.parents[0, 0], 2 * self.count * sizeof(int32_t))
        self.gain, self.shared = 0, length // 2
        for i in range(0, length, 2):
            a, b = cities[i], cities[i + 1]
            relink(child, a, b, cities[i - 1 if i else length - 1])
            relink(child, b, a, cities[i + 2 if i + 2 < length else 0])
            self.gain += distance(self.cities, a, b)
            self.gain -= distance(self.cities, b, cities[i + 2 if i + 2 < length else 0])
        self.work += 10 * length + 3 * self.count
        self.join_subtours(self.label_subtours(cities, length))

    cdef int label_subtours(self, const int32_t* cities, int length) noexcept nogil:
        # Each subtour has a city of the cycle. Returns how many there are.
        cdef int i, count = 0
        for i in range(length):
            self.subtour_of[cities[i]] = -1
        for i in range(length):
            if self.subtour_of[cities[i]] < 0:
                self.members[count], self.sizes[count] = cities[i], self.label(cities[i], count)
                count += 1
        return count

    cdef int label(self, int first, int subtour) noexcept nogil:
        cdef const int32_t* child = &self.child[0]
        cdef int32_t* subtour_of = &self.subtour_of[0]
        cdef int size = 0, city = first, before = child[2 * first]
        while city != first or not size:
            subtour_of[city] = subtour
            city, before = beyond(child, city, before), city
            size += 1
        return size

    cdef void join_subtours(self, int count) noexcept nogil:
        cdef int _join, i, smallest, other
        cdef int32_t* child = &self.child[0]
        cdef const int32_t* second = &self.parents[1, 0]
        cdef Join join
        for _join in range(count - 1):
            smallest = 0
            for i in range(1, count):
                smallest = i if self.sizes[i] < self.sizes[smallest] else smallest
            join = self.cheapest_join(smallest)
            other = self.subtour_of[join.b]
            self.sizes[other] += self.label(join.a, other)
            self.sizes[smallest] = self.count + 1
            relink(child, join.a, join.a2, join.b)
            relink(child, join.a2, join.a, join.b2)
            relink(child, join.b, join.b2, join.a)
            relink(child, join.b2, join.b, join.a2)
            self.gain -= join.cost
            self.shared += has_edge(second, join.a, join.b) + has_edge(second, join.a2, join.b2)
            self.shared -= has_edge(second, join.a, join.a2) + has_edge(second, join.b, join.b2)

    cdef Join cheapest_join(self, int subtour) noexcept nogil:
        cdef const int32_t* child = &self.child[0]
        cdef const int32_t* subtour_of = &self.subtour_of[0]
        cdef const int32_t* near
        cdef int _step, i, a = self.members[subtour], before = child[2 * a], b
        cdef Join best = Join(8 * FAR, -1, -1, -1, -1)
        for _step in range(self.sizes[subtour]):
            near = &self.cities.neighbours[a, 0]
            for i in range(self.cities.neighbours.shape[1]):
                if subtour_of[near[i]] != subtour:
                    self.try_join(&best, a, near[i], self.cities.distances[a, i])
            a, before = beyond(child, a, before), a
        self.work += 14 * self.sizes[subtour]
        for b in range(self.count if best.a < 0 else 0):  # it is a cluster, far from all others
            if subtour_of[b] != subtour:
                self.try_join(&best, a, b, distance(self.cities, a, b))
        return best

    cdef inline void try_join(self, Join* best, int a, int b, int64_t between) noexcept nogil:
        cdef int i, j, a2, b2
        cdef int64_t cost
        for i in range(2):
            a2 = self.child[2 * a + i]
            for j in range(2):
                b2 = self.child[2 * b + j]
                cost = between + distance(self.cities, a2, b2)
                cost -= distance(self.cities, a, a2) + distance(self.cities, b, b2)
                if cost < best.cost:
                    best[0] = Join(cost, a, a2, b, b2)
        self.work += 15
