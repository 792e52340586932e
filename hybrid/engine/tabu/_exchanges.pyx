"""Taillard's robust tabu search (1991) for quadratic assignments, on a table of changes.

The tables have a row and a column for each item, where column j stands for the place that item j
now has. So each step is a few passes over rows that lie side by side in memory.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t

from hybrid.engine._bits cimport random_below, random_fraction, vectorised
from hybrid.engine.invariants._blame cimport Target
from hybrid.engine.invariants._penalties cimport Penalties

import numpy as np

cdef enum:
    TRIES = 12  # exchanges that the side rules price in a step, at most

cdef struct Exchange:
    int first, second
    double change


@cython.final
cdef class ExchangeSearch:
    """Flows and distances come in one *layer* if either is symmetric, and else in two.

    Items without flows fill the spare places.
    """

    cdef int items, size, layers
    cdef uint64_t random
    cdef double tenure
    cdef const int32_t[:, :, ::1] flows, distances  # by layer
    cdef const int32_t[:, ::1] costs  # by item and place
    cdef int32_t[:, :, ::1] apart  # the distances, by the items that are there
    cdef int32_t[:, ::1] prices  # of item i at the place of item j, if no other moved
    cdef int32_t[:, ::1] changes, free_at  # of exchanging items i < j, and when that is not tabu
    cdef int32_t[:, ::1] back_at  # when an item may return to a place
    cdef int32_t[:, ::1] flow_gaps, distance_gaps  # by layer, between the latest two items
    cdef int32_t[::1] least  # by item, the best change that its row allows
    cdef int64_t[::1] places, best
    cdef int now
    cdef double price, best_price
    cdef int best_broken

    cdef Penalties penalties
    cdef const int64_t[::1] variables, item_of, codes, own_variables
    cdef readonly int64_t steps, work

    def __init__(self, tables, rules, double tenure, uint64_t seed):
        self.flows, self.distances, self.costs = tables.flows, tables.distances, tables.costs
        self.items, (self.layers, self.size, _) = len(tables.variables), tables.flows.shape
        self.random, self.tenure = seed, tenure * self.size
        self.prices, self.changes, self.free_at, self.back_at = np.zeros(
            (4, self.size, self.size), np.int32)
        self.flow_gaps, self.distance_gaps = np.zeros((2, self.layers, self.size), np.int32)
        self.least = np.zeros(self.size, np.int32)
        self.variables, self.item_of, self.codes = tables.variables, tables.item_of, tables.codes
        self.penalties = rules.penalties if rules else None
        self.own_variables = rules.own_variables if rules else np.empty(0, np.int64)
        self.best = np.zeros(self.size + len(self.own_variables), np.int64)

    @property
    def best_genes(self):
        """Each item's place, and then the indices of the variables that only the rules have."""
        return np.array(self.best)

    def load(self, places):
        """Start from a permutation, which the rules must have been given too."""
        cdef int i, j, layer
        cdef int32_t price
        if sorted(places.tolist()) != [*range(self.size)]:
            raise ValueError("the places are no permutation")
        self.places = places.copy()
        self.apart = np.asarray(self.distances).take(places, 1).take(places, 2)
        self.back_at[:] = 0
        self.now = 0
        with nogil:
            for i in range(self.size):
                for j in range(self.size):
                    price = self.costs[i, self.places[j]]
                    for layer in range(self.layers):
                        add_product(&price, &self.flows[layer, i, 0], &self.apart[layer, j, 0],
                                    self.size)
                    self.prices[i, j] = price
            for i in range(self.size):
                self.renew(i)
            self.flow_gaps[:] = 0
            self.price, self.best_price, self.best_broken = 0, INFINITY, INT32_MAX
            self.note_best()
            self.update_changes()
        self.work += 30_000 + self.size ** 2 * (20 + self.layers * self.size // 6)

    def run(self, int64_t last_step, int64_t work):
        """Returns whether there are steps left before the last."""
        cdef int64_t end = self.work + work
        cdef Exchange move
        with nogil:
            while self.steps < last_step and self.work < end:
                self.steps += 1
                self.now += 1
                move = self.cheapest() if self.penalties is None else self.cheapest_under_rules()
                if move.first >= 0:
                    self.exchange(move.first, move.second)
                    self.note_best()
                else:
                    self.flow_gaps[:] = 0
                self.update_changes()
                self.work += 200 + self.size * (30 + self.layers * self.size // 4)
        return self.steps < last_step

    cdef inline int32_t aspiration(self) noexcept nogil:
        # A change below this one gives a new best price, and is never tabu.
        cdef double penalty = 0 if self.penalties is None else self.penalties.total
        return <int32_t>max(-2e9, min(0, self.best_price - self.price - penalty))

    cdef Exchange cheapest(self) noexcept nogil:
        cdef int i, j, first = 0
        cdef int32_t aspiration = self.aspiration()
        for i in range(1, self.items):
            first = i if self.least[i] < self.least[first] else first
        for j in range(first + 1, self.size):
            if self.changes[first, j] == self.least[first] and (
                    self.free_at[first, j] <= self.now or self.least[first] < aspiration):
                return Exchange(first, j, self.least[first])
        return Exchange(-1, -1, INFINITY)

    cdef Exchange cheapest_under_rules(self) noexcept nogil:
        # The cheapest exchanges are priced in turn, and then some of an item that is to blame.
        cdef int _try, i, j
        cdef Exchange move, best = Exchange(-1, -1, INFINITY)
        cdef Target target
        for _try in range(TRIES):
            move = self.cheapest()
            if move.first < 0 or move.change - self.penalties.total >= best.change:
                break
            self.consider(move.first, move.second, &best)
            self.least[move.first] = self.next_least(move.first, self.least[move.first])
        for _try in range(TRIES if self.penalties.total > 0 else 0):
            target = self.penalties.suspect()
            i = <int>self.item_of[target.variable] if target.variable >= 0 else -1
            j = random_below(&self.random, self.size)
            if i >= 0 and i != j and self.free_at[min(i, j), max(i, j)] <= self.now:
                self.consider(min(i, j), max(i, j), &best)
            elif i < 0 <= target.variable:
                self.penalties.mend(target, &self.random)
        if best.first >= 0:
            self.tell_rules(best.first, best.second)
            self.penalties.commit()
        return best

    cdef int32_t next_least(self, int i, int32_t above) noexcept nogil:
        cdef int j
        cdef int32_t least = INT32_MAX
        for j in range(i + 1, self.size):
            if self.free_at[i, j] <= self.now and self.changes[i, j] > above:
                least = min(least, self.changes[i, j])
        self.work += 2 * self.size
        return least

    cdef void consider(self, int i, int j, Exchange* best) noexcept nogil:
        if self.changes[i, j] - self.penalties.total < best.change:
            self.tell_rules(i, j)
            if (change := self.changes[i, j] + self.penalties.try_out()) < best.change:
                best[0] = Exchange(i, j, change)

    cdef inline void tell_rules(self, int i, int j) noexcept nogil:
        self.penalties.assign_code(<int>self.variables[i], self.codes[self.places[j]])
        if j < self.items:
            self.penalties.assign_code(<int>self.variables[j], self.codes[self.places[i]])

    cdef void exchange(self, int u, int v) noexcept nogil:
        cdef int i, layer, size = self.size
        cdef int32_t* apart
        self.price += self.changes[u, v]
        self.back_at[u, self.places[u]] = self.now + self.drawn_tenure()
        self.back_at[v, self.places[v]] = self.now + self.drawn_tenure()
        self.places[u], self.places[v] = self.places[v], self.places[u]
        for i in range(size):
            self.prices[i, u], self.prices[i, v] = self.prices[i, v], self.prices[i, u]
        for layer in range(self.layers):
            apart = &self.apart[layer, 0, 0]
            for i in range(size):
                apart[u * size + i], apart[v * size + i] = apart[v * size + i], apart[u * size + i]
            for i in range(size):
                apart[i * size + u], apart[i * size + v] = apart[i * size + v], apart[i * size + u]
                self.flow_gaps[layer, i] = self.flows[layer, i, u] - self.flows[layer, i, v]
                self.distance_gaps[layer, i] = apart[i * size + u] - apart[i * size + v]
            add_outer(&self.prices[0, 0], &self.flow_gaps[layer, 0], &self.distance_gaps[layer, 0],
                      self.items, size)
        self.renew(u)
        self.renew(v)
        # `update_changes` will add to these rows as to all others, so that is taken off first.
        self.offset(u, -1)
        self.offset(v, u)

    cdef inline int drawn_tenure(self) noexcept nogil:
        cdef double drawn = random_fraction(&self.random)
        return 2 + <int>(drawn * drawn * drawn * self.tenure)

    cdef void renew(self, int i) noexcept nogil:
        # Work out afresh all exchanges of one item.
        cdef int j, layer, low, high
        cdef int32_t flow, change
        for j in range(self.size):
            flow, low, high = 0, min(i, j), max(i, j)
            for layer in range(self.layers):
                flow += self.flows[layer, i, j]
            change = self.prices[i, j] - self.prices[i, i] + self.prices[j, i] - self.prices[j, j]
            self.changes[low, high] = change + flow * (self.apart[0, i, j] + self.apart[0, j, i])
            self.free_at[low, high] = min(self.back_at[i, self.places[j]],
                                          self.back_at[j, self.places[i]])

    cdef void offset(self, int i, int but) noexcept nogil:
        cdef int j, layer
        for layer in range(self.layers):
            for j in range(self.size):
                if j != but:
                    self.changes[min(i, j), max(i, j)] += (
                        (self.flow_gaps[layer, i] - self.flow_gaps[layer, j])
                        * (self.distance_gaps[layer, i] - self.distance_gaps[layer, j]))

    cdef void update_changes(self) noexcept nogil:
        cdef int layer
        for layer in range(self.layers):  # only the last pass leaves the right minima
            update_rows(&self.changes[0, 0], &self.free_at[0, 0], &self.flow_gaps[layer, 0],
                        &self.distance_gaps[layer, 0], &self.least[0], self.items, self.size,
                        self.now + 1, self.aspiration())

    cdef void note_best(self) noexcept nogil:
        cdef int i, broken = 0 if self.penalties is None else self.penalties.state.violated
        cdef double price = self.price + (0 if self.penalties is None else self.penalties.total)
        if broken < self.best_broken or (broken == self.best_broken and price < self.best_price):
            self.best_broken, self.best_price = broken, price
            for i in range(self.size):
                self.best[i] = self.places[i]
            for i in range(self.own_variables.shape[0]):
                self.best[self.size + i] = self.penalties.state.nodes[self.own_variables[i]].value


cdef vectorised add_product(int32_t* total, const int32_t* one, const int32_t* other,
                            int size) noexcept nogil:
    cdef int k
    cdef int32_t product = 0
    for k in range(size):
        product += one[k] * other[k]
    total[0] += product


cdef vectorised add_outer(int32_t* table, const int32_t* by_row, const int32_t* by_column, int rows,
                          int size) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef int32_t factor
    for i in range(rows):
        if factor := by_row[i]:
            for j in range(size):
                table[i * size + j] += factor * by_column[j]


cdef vectorised update_rows(int32_t* changes, const int32_t* free_at, const int32_t* flows,
                            const int32_t* distances, int32_t* minima, int rows, int size, int now,
                            int32_t aspiration) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef int32_t change, least, flow, distance
    for i in range(rows):
        least, flow, distance = INT32_MAX, flows[i], distances[i]
        for j in range(i + 1, size):
            change = changes[i * size + j] - (flow - flows[j]) * (distance - distances[j])
            changes[i * size + j] = change
            change = change if (free_at[i * size + j] <= now) | (change < aspiration) else INT32_MAX
            least = change if change < least else least
        minima[i] = least
