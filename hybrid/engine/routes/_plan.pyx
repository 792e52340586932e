"""Routes with their loads and times, from which an insertion is judged in constant time."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove

import numpy as np


@cython.final
cdef class Plan:
    def __init__(self, tables, tracked):
        """Only the `tracked` dimensions are kept up to date, so they must have all the limits."""
        self.nodes, self.capacities = tables.amounts.shape
        self.vehicles, self.dimensions = len(tables.depots), len(tables.durations)
        self.depots, self.homes, self.all_stops = tables.depots, tables.homes, tables.stops
        self.matrix_of, self.class_of = tables.matrix_of, tables.class_of
        self.leaving, self.entering = tables.leaving, tables.entering
        self.stop_prices, self.vehicle_prices = tables.stop_prices, tables.vehicle_prices
        self.amounts, self.most = tables.amounts, tables.most
        self.durations, self.durations_to = tables.durations, tables.durations_to
        self.opens, self.closes = tables.earliest, tables.latest
        self.first_tie, self.ties = tables.ties
        self.group_of, (self.first_mate, self.mates) = tables.group_of, tables.groups
        self.neighbours, self.node_codes = tables.neighbours, tables.node_codes
        self.is_optional, self.tracked = tables.is_optional, np.array(tracked, np.int32)
        self.rates, self.absences = tables.rates.copy(), tables.absences.copy()

        count, places = self.vehicles, self.nodes + 2
        self.stops, self.old_stops = np.zeros((2, count, places), np.int32)
        self.size, self.touched, self.old_size = np.zeros((3, count), np.int32)
        self.vehicle, self.place, self.left_out = np.full((3, self.nodes), -1, np.int32)
        self.legs, self.prices = np.zeros((count, places), np.float32), np.zeros(count)
        self.loads = np.zeros((count, self.capacities), np.int64)
        self.times, self.latest = np.zeros((2, count, self.dimensions, places), np.int64)
        for k in range(count):
            self.stops[k, 0] = self.stops[k, 1] = self.depots[k]
            self.old_size[k] = -1
        for stop in tables.stops:
            self.take_out(stop)

    def load(self, const int64_t[::1] successors):
        """Take these routes, less the stops that stand in the way of the limits and the rules."""
        cdef int k, i, group
        cdef int32_t stop
        if len(successors) < self.nodes + self.vehicles:
            raise ValueError("the successors do not fit the slots")
        for k in range(self.vehicles):
            self.cut(k, 1, self.size[k])
        for k in range(self.vehicles):
            stop = <int32_t>successors[self.nodes + k]
            while 0 <= stop < self.nodes and self.vehicle[stop] < 0 <= self.place[stop]:
                self.extend(k, &stop, 1)
                stop = <int32_t>successors[stop]
        for k in range(self.vehicles):
            while (stop := self.offender(k)) >= 0 or not self.refresh(k):
                group = self.group_of[stop if stop >= 0 else self.stops[k, self.size[k]]]
                for i in range(self.first_mate[group], self.first_mate[group + 1]):
                    if self.vehicle[self.mates[i]] == k:
                        self.cut(k, self.place[self.mates[i]], 1)
        self.keep()

    def set_limits(self, most, latest):
        """They hold from the next `load` on."""
        self.most, self.closes = most, latest

    def set_prices(self, rates, absences):
        """Change the factors on the legs, and the prices of leaving stops out."""
        np.asarray(self.rates)[:], np.asarray(self.absences)[:] = rates, absences
        for k in range(self.vehicles):
            self.refresh(k)
        self.price = np.sum(self.prices) + absences[self.left_out[:self.out_count]].sum()

    def successors(self):
        cdef int64_t[::1] successors = np.empty(self.nodes + self.vehicles, np.int64)
        self.write(&successors[0])
        return successors.base

    def values(self, const int32_t[:, ::1] sources):
        """The code of each variable, given rows as `RouteTables.sources` has them."""
        cdef int i, k, d
        cdef int64_t[::1] values = np.empty(len(sources), np.int64)
        for k in range(self.vehicles):
            for d in range(self.dimensions):
                self.retime(k, d)
        for i in range(len(sources)):
            values[i] = self.value(&sources[i, 0])
        return values.base

    @property
    def price_of_legs(self):
        return self.leg_price()

    cdef inline void touch(self, int k) noexcept nogil:
        if self.old_size[k] < 0:
            self.touched[self.touched_count], self.old_size[k] = k, self.size[k]
            self.touched_count += 1
            memcpy(&self.old_stops[k, 1], &self.stops[k, 1], self.size[k] * sizeof(int32_t))

    cdef inline void resize(self, int k, int size) noexcept nogil:
        if (size > 0) != (self.size[k] > 0):
            self.used += 1 if size else -1
            self.has_new_idle = True
        self.size[k], self.stops[k, size + 1] = size, self.depots[k]

    cdef inline void take_out(self, int stop) noexcept nogil:
        self.left_out[self.out_count] = stop
        self.vehicle[stop], self.place[stop] = -1, self.out_count
        self.out_count += 1
        self.missing += not self.is_optional[stop]
        self.price += self.absences[stop]

    cdef inline void take_in(self, int stop, int k, int place) noexcept nogil:
        self.out_count -= 1
        cdef int last = self.left_out[self.out_count]
        self.left_out[self.place[stop]] = last
        self.place[last] = self.place[stop]
        self.stops[k, place], self.vehicle[stop], self.place[stop] = stop, k, place
        self.missing -= not self.is_optional[stop]
        self.price -= self.absences[stop]

    cdef void cut(self, int k, int first, int count) noexcept nogil:
        cdef int p
        cdef int32_t* stops = &self.stops[k, 0]
        self.touch(k)
        for p in range(first, first + count):
            self.take_out(stops[p])
        for p in range(first, self.size[k] + 1 - count):
            stops[p] = stops[p + count]
            self.place[stops[p]] = p
        self.work += 10 + 3 * count + self.size[k] - first
        self.resize(k, self.size[k] - count)

    cdef void extend(self, int k, const int32_t* stops, int count) noexcept nogil:
        cdef int i
        self.touch(k)
        for i in range(count):
            self.take_in(stops[i], k, self.size[k] + 1 + i)
        self.resize(k, self.size[k] + count)
        self.work += 10 + 4 * count

    cdef bint refresh(self, int k) noexcept nogil:
        cdef int p, i, size = self.size[k]
        cdef const int32_t* stops = &self.stops[k, 0]
        cdef const float* prices = &self.leaving[self.matrix_of[k], 0, 0]
        cdef float* legs = &self.legs[k, 0]
        cdef double price = 0
        cdef int64_t load
        cdef bint is_within = True
        for p in range(size + 1):
            legs[p] = prices[stops[p] * self.nodes + stops[p + 1]]
            price += legs[p]
        price = self.rates[k] * price + (self.vehicle_prices[k] if size else 0)
        for p in range(1, size + 1):
            # A stop that is not allowed here is the offender's affair, and must not spoil the sum.
            if self.stop_prices[stops[p], k] < INFINITY:
                price += self.stop_prices[stops[p], k]
        self.price += price - self.prices[k]
        self.prices[k] = price
        for i in range(self.capacities):
            load = 0
            for p in range(1, size + 1):
                load += self.amounts[stops[p], i]
            self.loads[k, i] = load
            is_within &= load <= self.most[k, i]
        for i in range(self.tracked.shape[0]):
            is_within &= self.retime(k, self.tracked[i])
        self.work += 15 + 4 * size
        return is_within

    cdef inline bint retime(self, int k, int d) noexcept nogil:
        cdef int p, size = self.size[k], home = self.nodes + k
        cdef const int32_t* stops = &self.stops[k, 0]
        cdef const int64_t* durations = &self.durations[d, 0, 0]
        cdef int64_t* times = &self.times[k, d, 0]
        cdef int64_t* latest = &self.latest[k, d, 0]
        cdef bint is_on_time = True
        times[0], latest[size + 1] = self.opens[home, d], self.closes[home, d]
        for p in range(size + 1):
            # `latest` holds the leg's duration until the way back.
            latest[p] = durations[stops[p] * self.nodes + stops[p + 1]]
            times[p + 1] = times[p] + latest[p]
            if p < size:
                times[p + 1] = max(times[p + 1], self.opens[stops[p + 1], d])
        for p in range(size, 0, -1):
            latest[p] = min(latest[p + 1] - latest[p], self.closes[stops[p], d])
            is_on_time &= times[p] <= latest[p]
        self.work += 10 + 4 * size
        return is_on_time and times[size + 1] <= latest[size + 1]

    cdef void insert(self, int stop, int k, int after) noexcept nogil:
        cdef int p, i, size = self.size[k], matrix = self.matrix_of[k]
        cdef int32_t* stops = &self.stops[k, 0]
        cdef float* legs = &self.legs[k, 0]
        cdef double change = -legs[after]
        self.touch(k)
        memmove(legs + after + 2, legs + after + 1, (size - after) * sizeof(float))
        legs[after] = self.entering[matrix, stop, stops[after]]
        legs[after + 1] = self.leaving[matrix, stop, stops[after + 1]]
        change = self.rates[k] * (change + legs[after] + legs[after + 1])
        change += self.stop_prices[stop, k] + (0 if size else self.vehicle_prices[k])
        self.prices[k] += change
        self.price += change
        for p in range(size, after, -1):
            stops[p + 1] = stops[p]
            self.place[stops[p]] = p + 1
        self.take_in(stop, k, after + 1)
        self.resize(k, size + 1)
        for i in range(self.capacities):
            self.loads[k, i] += self.amounts[stop, i]
        for i in range(self.tracked.shape[0]):
            self.retime(k, self.tracked[i])
        self.work += 30 + size - after

    cdef int offender(self, int k) noexcept nogil:
        cdef int p, i, stop, other, group
        self.work += 5 * self.size[k]
        for p in range(1, self.size[k] + 1):
            stop = self.stops[k, p]
            group = self.group_of[stop]
            if self.stop_prices[stop, k] == INFINITY:
                return stop
            for i in range(self.first_mate[group], self.first_mate[group + 1]):
                other = self.vehicle[self.mates[i]]
                if other != k and (other >= 0 or self.is_optional[stop]):
                    return stop
            for i in range(self.first_tie[stop], self.first_tie[stop + 1], 2):
                other = self.ties[i]
                if self.vehicle[other] == k and (
                        self.ties[i + 1] != <int>(PRECEDES if p < self.place[other] else FOLLOWS)):
                    return stop
        return -1

    cdef void keep(self) noexcept nogil:
        while self.touched_count:
            self.touched_count -= 1
            self.old_size[self.touched[self.touched_count]] = -1

    cdef void undo(self) noexcept nogil:
        # The routes stay listed as touched, for whoever follows the plan, until `keep`.
        cdef int i, k
        for i in range(self.touched_count):
            self.cut(self.touched[i], 1, self.size[self.touched[i]])
        for i in range(self.touched_count):
            k = self.touched[i]
            self.extend(k, &self.old_stops[k, 1], self.old_size[k])
            self.refresh(k)

    cdef double leg_price(self) noexcept nogil:
        cdef int k, p
        cdef double price = 0
        for k in range(self.vehicles):
            for p in range(self.size[k] + 1):
                price += self.rates[k] * self.legs[k, p]
        self.work += self.nodes + self.vehicles
        return price

    cdef int64_t value(self, const int32_t* source) noexcept nogil:
        cdef int quantity = source[1], item = source[2], number = source[3], k, place
        if quantity == LOAD:
            return self.loads[item, number]
        if quantity == NODE:
            return self.node_codes[self.stops[0, min(item, self.size[0])]]
        if item < self.nodes:
            k, place = self.vehicle[item], self.place[item]
        else:
            k, place = item - self.nodes, 0
        if quantity == VEHICLE:
            return k - number if k >= 0 else -1
        if quantity == POSITION:
            return place - 1 if k >= 0 else -1
        if quantity == TIME:
            if k < 0:
                return self.opens[item, number]
            return self.times[k, number, place or self.size[k] + 1]
        if k < 0:
            return self.node_codes[item]
        return self.node_codes[self.stops[k, place + 1] if place < self.size[k] else self.homes[k]]

    cdef void write(self, int64_t* successors) noexcept nogil:
        cdef int k, p, slot
        for slot in range(self.nodes):
            successors[slot] = slot
        for k in range(self.vehicles):
            slot = self.nodes + k
            for p in range(1, self.size[k] + 1):
                successors[slot] = self.stops[k, p]
                slot = self.stops[k, p]
            successors[slot] = self.nodes + k
        self.work += 2 * (self.nodes + self.vehicles)
