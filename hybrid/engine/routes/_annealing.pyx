"""Annealing whose steps remove some stops and insert them again.

Limits always hold, so a stop that fits nowhere is *missing*. Its price then rises with each step.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int64_t, uint64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.routes._insertion cimport Insertion
from hybrid.engine.routes._plan cimport Plan
from hybrid.engine.routes._removal cimport Removal
from hybrid.engine.routes._rules cimport RouteRules

import numpy as np

cdef enum:
    MOST_RETRIED = 5  # stops that are left out, in one step, beyond those near the strings


@cython.final
cdef class RouteAnnealing:
    cdef Plan plan
    cdef RouteRules rules
    cdef Removal removal
    cdef Insertion insertion
    cdef uint64_t random
    cdef double reconnecting, changing, opening, eagerness, asking, impatience
    cdef bint is_guided  # the legs' price is no part of the cost
    cdef bint is_shrinking  # whenever no stop is missing, it gives up a route
    cdef double hot, cold, rise
    cdef int64_t began, length  # in work
    cdef const int64_t[::1] own_variables  # of the rules
    cdef int64_t[::1] best  # successors, and then the indices of those variables
    cdef int64_t best_broken
    cdef double best_price
    cdef readonly int64_t steps

    def __init__(self, Plan plan not None, RouteRules rules, own_variables, tables, parameters,
                 uint64_t seed):
        self.plan, self.rules, self.own_variables, self.random = plan, rules, own_variables, seed
        self.removal = Removal(plan, parameters, seed + 1)
        self.insertion = Insertion(plan, rules, tables.orders, parameters, seed + 2)
        self.best = np.zeros(plan.nodes + plan.vehicles + len(own_variables), np.int64)
        self.reconnecting, self.opening = parameters.reconnecting, parameters.opening
        self.changing = parameters.changing * bool(rules or tables.class_of.any())
        self.eagerness, self.asking = parameters.eagerness, parameters.asking
        self.impatience, self.is_guided = parameters.impatience, tables.is_guide

    @property
    def work(self):
        return self.spent()

    @property
    def best_genes(self):
        return np.array(self.best)

    def complete(self, bint is_eager=False):
        """Insert what the plan leaves out, without asking the rules. If eager, even at a loss."""
        cdef int i
        self.removal.begin()
        for i in range(self.plan.out_count):
            self.removal.note(self.plan.left_out[i])
        self.insertion.asks_rules = self.insertion.opens_route = False
        self.insertion.is_eager = is_eager
        self.insertion.most_used = self.plan.vehicles
        with nogil:
            self.insertion.insert_all(&self.removal.pending[0], self.removal.count)
        self.plan.keep()

    def begin(self, int64_t work, double hot, double cold, double missing_price, bint is_shrinking):
        """Set out from the plan, which the rules must have been given too."""
        self.began, self.length, self.hot, self.cold = self.spent(), max(1, work), hot, cold
        self.rise, self.is_shrinking = self.impatience * missing_price, is_shrinking
        self.insertion.most_used = self.plan.vehicles
        self.best_broken, self.best_price = 1LL << 62, INFINITY
        self.note_best()

    def run(self, int64_t work):
        """Returns whether there is more to do."""
        cdef int64_t end = min(self.spent() + work, self.began + self.length)
        cdef double temperature, progress
        cdef int _step
        with nogil:
            while self.spent() < end:
                progress = <double>(self.spent() - self.began) / self.length
                temperature = self.hot * pow(self.cold / self.hot, progress)
                for _step in range(8):
                    self.step(temperature)
        return self.spent() < self.began + self.length

    cdef inline int64_t spent(self) noexcept nogil:
        return self.plan.work + (0 if self.rules is None else self.rules.penalties.state.work)

    cdef inline double penalty(self) noexcept nogil:
        return 0 if self.rules is None else self.rules.penalties.total

    cdef inline bint happens(self, double chance) noexcept nogil:
        return random_fraction(&self.random) < chance

    cdef void step(self, double temperature) noexcept nogil:
        if self.is_shrinking and not self.plan.missing and self.plan.used > 1:
            self.give_up_a_route()
        cdef int seed = self.choose_seed(), missing = self.plan.missing
        cdef double slack = -temperature * log(1 - random_fraction(&self.random))
        cdef double most = self.plan.price + self.penalty() + slack
        cdef bint asks = self.rules is not None and self.happens(self.asking)
        cdef bint is_taken = self.remove_around(seed)
        self.steps += 1
        self.plan.work += 150
        if is_taken:
            if asks:
                self.rules.follow_all()
            self.insertion.asks_rules = asks
            self.insertion.is_eager = self.happens(self.eagerness)
            self.insertion.opens_route = self.happens(self.opening)
            self.insertion.insert_all(&self.removal.pending[0], self.removal.count)
            is_taken = self.plan.price < most  # the rules add nothing at best
            if is_taken and self.rules is not None:
                is_taken = self.plan.price + self.penalty() + self.rules.change() < most
        if not is_taken:
            self.plan.undo()
        if asks or (is_taken and self.rules is not None):
            self.rules.follow_all()
        self.plan.keep()
        if is_taken:
            self.note_best()
        if missing:
            self.raise_absences()

    cdef int choose_seed(self) noexcept nogil:
        cdef int count = self.plan.all_stops.shape[0]
        cdef int stop = self.plan.all_stops[random_below(&self.random, count)]
        self.insertion.suspect = -1
        if self.plan.missing and self.happens(0.5):
            return self.plan.left_out[random_below(&self.random, self.plan.out_count)]
        if self.penalty() > 0 and self.happens(0.5):
            self.insertion.suspect = self.rules.suspect(&self.random)
        return stop if self.insertion.suspect < 0 else self.insertion.suspect

    cdef bint remove_around(self, int seed) noexcept nogil:
        # Returns whether what is left keeps the limits and the rules on stops.
        cdef int i, k, stop, _retry
        cdef bint is_sound = True
        self.removal.begin()
        if self.happens(self.reconnecting):
            self.removal.reconnect(seed)
        elif self.happens(self.changing):
            self.removal.change_vehicle(seed)
        cdef int rebuilt = self.plan.touched_count
        for _retry in range(MOST_RETRIED if self.plan.missing else 0):
            stop = self.plan.left_out[random_below(&self.random, self.plan.out_count)]
            self.removal.note(stop)
        self.removal.remove_strings(seed)
        for i in range(self.plan.touched_count):
            k = self.plan.touched[i]
            is_sound = is_sound and self.plan.refresh(k) and (
                i >= rebuilt or self.plan.offender(k) < 0)
        return is_sound

    cdef void raise_absences(self) noexcept nogil:
        cdef int i, stop
        for i in range(self.plan.out_count):
            stop = self.plan.left_out[i]
            if not self.plan.is_optional[stop]:
                self.plan.absences[stop] += self.rise
                self.plan.price += self.rise
        self.plan.work += 2 * self.plan.out_count

    cdef void give_up_a_route(self) noexcept nogil:
        cdef int k, shortest = -1
        for k in range(self.plan.vehicles):
            if self.plan.size[k] and (shortest < 0 or self.plan.size[k] < self.plan.size[shortest]):
                shortest = k
        self.plan.cut(shortest, 1, self.plan.size[shortest])
        self.plan.refresh(shortest)
        if self.rules is not None:
            self.rules.follow_all()
        self.plan.keep()
        self.insertion.most_used = self.plan.used

    cdef void note_best(self) noexcept nogil:
        cdef int i, slots = self.plan.nodes + self.plan.vehicles
        cdef int64_t broken = <int64_t>self.plan.missing << 32
        cdef double price = self.plan.price + self.penalty()
        broken += 0 if self.rules is None else self.rules.penalties.state.violated
        if broken > self.best_broken:
            return
        price -= self.plan.leg_price() if self.is_guided else 0
        if broken < self.best_broken or price < self.best_price:
            self.best_broken, self.best_price = broken, price
            self.plan.write(&self.best[0])
            for i in range(self.own_variables.shape[0]):
                self.best[slots + i] = self.rules.penalties.state.nodes[self.own_variables[i]].value
