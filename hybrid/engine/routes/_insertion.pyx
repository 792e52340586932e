"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020).

Stops that must share a vehicle go in together, as a *unit*. For a unit, and under side rules, the
cheapest few spots are tried out, and the one that is best in all is taken.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.routes._plan cimport AVOIDS, FOLLOWS, Plan
from hybrid.engine.routes._rules cimport RouteRules

import numpy as np

SPOT = np.dtype([("price", "f8"), ("vehicle", "i4"), ("after", "i4")])

cdef enum:
    FEW_ROUTES = 12  # of which all are searched, and not only those near the stop
    SUSPECTS_TRIES = 8  # times the usual


@cython.final
cdef class Insertion:
    def __init__(self, Plan plan not None, RouteRules rules, orders, parameters, uint64_t seed):
        self.plan, self.rules, self.orders, self.random = plan, rules, orders, seed
        self.blinks, self.tries = parameters.blinks, parameters.tries
        self.near = min(parameters.near, plan.neighbours.shape[1])
        self.most_used, self.suspect, plan.has_new_idle = plan.vehicles, -1, True
        self.busy, self.idle, self.candidates = np.zeros((3, 1 + plan.vehicles), np.int32)
        self.spots, self.seen = np.zeros(plan.vehicles, SPOT), np.zeros(1 + plan.vehicles, np.int64)
        self.unit, self.is_late = np.zeros(plan.nodes, np.int32), np.zeros(plan.nodes + 1, np.uint8)

    cdef void insert_all(self, int32_t* stops, int count) noexcept nogil:
        cdef int i
        self.sort(stops, count)
        for i in range(count):
            if self.plan.vehicle[stops[i]] < 0 and not self.insert(stops[i], False):
                if self.plan.used > FEW_ROUTES and not self.plan.is_optional[stops[i]]:
                    self.insert(stops[i], True)
            self.opens_route = False

    cdef void sort(self, int32_t* stops, int count) noexcept nogil:
        # Shuffle, and then sort by one of the orders, or by how long each stop has been missing.
        cdef int i, j, stop
        cdef const double* keys = &self.orders[random_below(&self.random, self.orders.shape[0]), 0]
        cdef double sign = 1
        if self.plan.missing > count and random_below(&self.random, 2):
            keys, sign = &self.plan.absences[0], -1
        for i in range(1, count):
            j = random_below(&self.random, i + 1)
            stops[i], stops[j] = stops[j], stops[i]
        for i in range(1, count):
            stop, j = stops[i], i
            while j and sign * keys[stops[j - 1]] > sign * keys[stop]:
                stops[j], j = stops[j - 1], j - 1
            stops[j] = stop
            self.plan.work += 10 + 2 * (i - j)

    cdef bint insert(self, int stop, bint is_anywhere) noexcept nogil:
        cdef int i, mate, size = 1, shared = -1, group = self.plan.group_of[stop], count = 1
        cdef bint may_refuse = self.plan.is_optional[stop] and not self.is_eager
        cdef Spot best, spot
        self.unit[0] = stop
        for i in range(self.plan.first_mate[group], self.plan.first_mate[group + 1]):
            mate = self.plan.mates[i]
            if self.plan.vehicle[mate] >= 0:
                shared = self.plan.vehicle[mate]
            elif mate != stop:
                self.unit[size] = mate
                size += 1
        if shared >= 0:
            self.candidates[0] = shared
        else:
            count = self.list_candidates(stop, is_anywhere)
        count = self.with_room(stop, count)
        if size > 1 or self.asks_rules:
            return self.insert_by_trial(count, size, 0 if may_refuse else INFINITY)
        best = Spot(self.plan.absences[stop] if may_refuse else INFINITY, -1, 0)
        for i in range(count):
            spot = self.cheapest_on(stop, self.candidates[i], -INFINITY, best.price)
            if spot.vehicle >= 0:
                best = spot
        if best.vehicle >= 0:
            self.plan.insert(stop, best.vehicle, best.after)
        return best.vehicle >= 0

    cdef bint insert_by_trial(self, int count, int size, double below) noexcept nogil:
        # It must change the price in all by less than `below`.
        cdef int _try, i, cheapest, inserted, stop = self.unit[0]
        cdef int tries = self.tries * (SUSPECTS_TRIES if stop == self.suspect else 1)
        cdef double change, before = self.plan.price, most_saved = 0
        cdef Spot spot, best = Spot(below, -1, 0)
        cdef uint64_t random, best_random = 0
        for i in range(size):
            most_saved += self.plan.absences[self.unit[i]]
        most_saved += self.rules.penalties.total if self.asks_rules else 0
        for i in range(count):
            self.spots[i] = self.cheapest_on(stop, self.candidates[i], -INFINITY, INFINITY)
        for _try in range(tries if count else 0):
            cheapest = 0
            for i in range(1, count):
                cheapest = i if self.spots[i].price < self.spots[cheapest].price else cheapest
            spot, random = self.spots[cheapest], self.random
            if spot.price - most_saved >= best.price:
                break
            inserted = self.insert_unit(spot, size)
            if inserted == size:
                change = self.plan.price - before
                change += self.rules.change_by(spot.vehicle) if self.asks_rules else 0
                if change < best.price:
                    best, best_random = Spot(change, spot.vehicle, spot.after), random
            self.remove_unit(spot.vehicle, inserted)
            self.spots[cheapest].price = INFINITY
            if count == 1 or inserted < size or (self.asks_rules and self.rules.reads_order):
                self.spots[cheapest] = self.cheapest_on(stop, spot.vehicle, spot.price, INFINITY)
        if best.vehicle < 0:
            return False
        # The same blinks as in its trial make sure that the whole unit gets in again.
        random, self.random = self.random, best_random
        self.insert_unit(best, size)
        self.random = random
        if self.asks_rules:
            self.rules.follow(best.vehicle)
        return True

    cdef int insert_unit(self, Spot spot, int size) noexcept nogil:
        # Returns how many of the unit's stops have got in. The first goes to the spot.
        cdef int i
        for i in range(size):
            if i and not self.has_room(self.unit[i], spot.vehicle):
                return i
            if i:
                spot = self.cheapest_on(self.unit[i], spot.vehicle, -INFINITY, INFINITY)
            if spot.vehicle < 0:
                return i
            self.plan.insert(self.unit[i], spot.vehicle, spot.after)
        return size

    cdef void remove_unit(self, int k, int size) noexcept nogil:
        cdef int i
        for i in range(size):
            self.plan.cut(k, self.plan.place[self.unit[i]], 1)
        self.plan.refresh(k)

    cdef int list_candidates(self, int stop, bint is_anywhere) noexcept nogil:
        cdef int i, count = 0
        cdef int idle_count = self.spare_count()
        if self.opens_route and idle_count:
            self.candidates[0] = self.idle[random_below(&self.random, idle_count)]
            return 1
        if is_anywhere or self.busy_count <= FEW_ROUTES or stop == self.suspect:
            for count in range(self.busy_count):
                self.candidates[count] = self.busy[count]
            count = self.busy_count
        else:
            count = self.list_near(stop)
        for i in range(idle_count):
            self.candidates[count + i] = self.idle[i]
        return count + idle_count

    cdef inline bint has_room(self, int stop, int k) noexcept nogil:
        cdef int i
        cdef bint fits = self.plan.stop_prices[stop, k] < INFINITY
        for i in range(self.plan.capacities):
            fits &= self.plan.loads[k, i] + self.plan.amounts[stop, i] <= self.plan.most[k, i]
        return fits

    cdef inline int list_near(self, int stop) noexcept nogil:
        # The vehicles of its neighbours. One that is left out has -1, which counts as seen.
        cdef int i, k, count = 0
        cdef const int32_t* neighbours = &self.plan.neighbours[stop, 0]
        cdef const int32_t* vehicle = &self.plan.vehicle[0]
        cdef int32_t* candidates = &self.candidates[0]
        cdef int64_t* seen = &self.seen[0]
        cdef int64_t stamp = self.stamp + 1
        self.stamp = seen[0] = stamp
        for i in range(1, self.near):
            k = candidates[count] = vehicle[neighbours[i]]
            count += seen[1 + k] != stamp
            seen[1 + k] = stamp
        self.plan.work += 2 * self.near
        return count

    cdef inline int with_room(self, int stop, int count) noexcept nogil:
        # Keep the candidates that the stop allows, and that have room for it.
        cdef int i, k, kept = 0
        for i in range(count):
            k = self.candidates[kept] = self.candidates[i]
            kept += self.has_room(stop, k)
        self.plan.work += 20 + 3 * count
        return kept

    cdef int spare_count(self) noexcept nogil:
        # How many of the `idle` vehicles may be used.
        if self.plan.has_new_idle:
            self.list_vehicles()
        return self.idle_count if self.plan.used < self.most_used else 0

    cdef void list_vehicles(self) noexcept nogil:
        # Side rules may tell the vehicles of a class apart, so each of them gets its turns.
        cdef int _i, k = 0
        if self.rules is not None:
            k = random_below(&self.random, self.plan.vehicles)
        self.busy_count = self.idle_count = 0
        self.stamp += 1
        for _i in range(self.plan.vehicles):
            if self.plan.size[k]:
                self.busy[self.busy_count] = k
                self.busy_count += 1
            elif self.seen[self.plan.class_of[k]] != self.stamp:
                self.idle[self.idle_count], self.seen[self.plan.class_of[k]] = k, self.stamp
                self.idle_count += 1
            k = k + 1 if k + 1 < self.plan.vehicles else 0
        self.plan.has_new_idle = False
        self.plan.work += 2 * self.plan.vehicles

    cdef inline Spot cheapest_on(self, int stop, int k, double above, double below) noexcept nogil:
        cdef int i, other, first = 0, last = self.plan.size[k]
        cdef Spot best = Spot(below, -1, 0)
        cdef double base = self.plan.stop_prices[stop, k]
        base += 0 if last else self.plan.vehicle_prices[k]
        for i in range(self.plan.first_tie[stop], self.plan.first_tie[stop + 1], 2):
            other = self.plan.ties[i]
            if self.plan.vehicle[other] != k:
                continue
            if self.plan.ties[i + 1] == AVOIDS:
                return best
            if self.plan.ties[i + 1] == FOLLOWS:
                first = max(first, self.plan.place[other])
            else:
                last = min(last, self.plan.place[other] - 1)
        while True:
            best = self.scan(stop, k, first, last, base, above)
            if best.price >= below:
                return Spot(below, -1, 0)
            if random_fraction(&self.random) >= self.blinks:
                return best
            above = best.price

    cdef inline Spot scan(self, int stop, int k, int first, int last, double base,
                          double above) noexcept nogil:
        # No branch depends on a price or a time, because the processor could not predict it.
        cdef int p, i, after = 0, matrix = self.plan.matrix_of[k]
        cdef const int32_t* stops = &self.plan.stops[k, 0]
        cdef const float* legs = &self.plan.legs[k, 0]
        cdef const float* to_it = &self.plan.entering[matrix, stop, 0]
        cdef const float* from_it = &self.plan.leaving[matrix, stop, 0]
        cdef uint8_t* is_late = &self.is_late[0]
        cdef double price, least = INFINITY, rate = self.plan.rates[k]
        cdef double[2] barred = [0, INFINITY]
        for i in range(self.plan.tracked.shape[0]):
            self.mark_late(stop, k, self.plan.tracked[i], first, last, i > 0)
        for p in range(first, last + 1):
            price = base + rate * (to_it[stops[p]] + from_it[stops[p + 1]] - legs[p])
            price += barred[is_late[p] | (price <= above)]
            after += (p - after) * (price < least)
            least = min(price, least)
        self.plan.work += 30 + 2 * max(0, last - first)
        return Spot(least, k, after)

    cdef inline void mark_late(self, int stop, int k, int d, int first, int last,
                               bint adds) noexcept nogil:
        # Mark the spots at which the stop, or one after it, would be late in a dimension.
        cdef int p
        cdef const int32_t* stops = &self.plan.stops[k, 0]
        cdef const int64_t* times = &self.plan.times[k, d, 0]
        cdef const int64_t* latest = &self.plan.latest[k, d, 0]
        cdef const int64_t* to_it = &self.plan.durations_to[d, stop, 0]
        cdef const int64_t* from_it = &self.plan.durations[d, stop, 0]
        cdef int64_t time, opens = self.plan.opens[stop, d], closes = self.plan.closes[stop, d]
        cdef uint8_t* is_late = &self.is_late[0]
        for p in range(first, last + 1):
            time = max(opens, times[p] + to_it[stops[p]])
            is_late[p] = (is_late[p] & adds) | (time > closes) | (
                time + from_it[stops[p + 1]] > latest[p + 1])
        self.plan.work += 20 + 2 * max(0, last - first)
