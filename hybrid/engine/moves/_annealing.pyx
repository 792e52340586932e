"""Metropolis steps on the cost plus the weighted violations."""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.invariants._blame cimport Target, blame
from hybrid.engine.invariants._state cimport HOLDS, NEGLIGIBLE, Node, State
from hybrid.engine.moves._mover cimport Move, Mover

import numpy as np

cdef enum:
    CYCLE = 50_000  # work in which each arm has its turn

cdef double FADING = 0.9999  # of the largest gain, at each move that is priced


@cython.final
cdef class Annealing:
    """Unless it `has_cost`, it stops at the first solution.

    The constraints and the cost have a State each. A move that breaks more than a gain in the cost
    could make up for is turned down before the cost has heard of it.

    Each move has two *arms*: one that starts from any variable, and one from a variable that is to
    blame. Its owner sets their `shares` of the work, from what each has `gained` and `spent`.
    """

    cdef State state, costs
    cdef Mover mover
    cdef list moves
    cdef const size_t[::1] move_at, follower_at  # their addresses, for use without the GIL
    cdef int32_t[::1] moved  # the variables of the latest move
    cdef int moved_count
    cdef readonly object shares, gained, spent, preferences
    cdef double[::1] credits  # the work that each arm is owed
    cdef int64_t tries
    cdef public bint has_cost
    cdef int cost  # its node, the last
    cdef double largest_gain  # in the cost, by a recent move
    cdef public double temperature
    # After every `period` of tries, a broken constraint's weight goes up by both of these.
    cdef public int64_t period
    cdef public double increment, growth
    cdef const double[::1] units  # of each node's weight
    cdef readonly object raises
    cdef int64_t[::1] raised
    cdef bint was_feasible  # in this period
    cdef public int64_t feasible_periods

    cdef readonly int64_t steps
    cdef readonly int fewest  # broken constraints
    cdef readonly int64_t best_cost  # of the solutions since `forget`
    cdef int64_t[::1] best
    cdef bint is_at_best  # and `best` is still to be copied
    # The changes that moves have made since then to the cost, or without one to the rest.
    cdef double rises, total_rise
    cdef readonly double least_rise

    def __init__(self, Mover mover not None, list moves, State costs not None, units):
        self.state, self.mover, self.moves, self.units = mover.state, mover, moves, units
        self.move_at = np.array([<size_t><void*><Move?>each for each in moves], np.uintp)
        self.follower_at = np.array(self.move_at)[[each.is_following for each in moves]]
        self.costs, self.cost = costs, len(costs.nodes) - 1
        self.moved = np.zeros(costs.variables, np.int32)
        self.preferences = np.array([(each.preference, 1) for each in moves]).ravel()
        self.shares = self.preferences / self.preferences.sum()
        self.gained, self.spent, self.credits = np.zeros((3, 2 * len(moves)))
        self.raised = self.raises = np.zeros(len(units), np.int64)
        self.best = np.zeros(mover.state.variables, np.int64)
        self.period = INT64_MAX

    def load(self, indices):
        """Start from this assignment."""
        cdef int x
        self.state.load(indices)
        if self.has_cost:
            self.costs.load(indices)
            self.charge()
        for x in range(self.state.variables):
            self.tell_followers(x)
        self.forget()

    def forget(self):
        """Take the state as it is now for the best so far."""
        self.best_cost, self.fewest, self.is_at_best = INT64_MAX, self.state.violated, False
        self.rises = self.total_rise = 0
        self.least_rise = np.inf
        self.record()

    @property
    def mean_rise(self):
        return self.mean_of_rises()

    @property
    def has_solution(self):
        return self.best_cost < INT64_MAX

    def best_indices(self):
        if self.is_at_best:
            self.keep_best()
        return np.array(self.best)

    def run(self, int64_t work):
        cdef int arm
        cdef int64_t limit = self.state.work + work
        cdef const double[::1] shares = self.shares
        cdef double[::1] gained = self.gained, spent = self.spent
        cdef int64_t began
        with nogil:
            while self.state.work < limit and not self.is_done():
                for arm in range(self.credits.shape[0]):
                    began = self.state.work
                    self.credits[arm] += shares[arm] * CYCLE
                    gained[arm] += self.take_turn(arm, began + self.credits[arm])
                    self.credits[arm] -= self.state.work - began
                    spent[arm] += self.state.work - began
                self.state.work += 100

    cdef inline bint is_done(self) noexcept nogil:
        return not self.mover.movable.shape[0] or not (self.has_cost or self.state.violated)

    cdef double take_turn(self, int arm, double limit) noexcept nogil:
        cdef double gained = 0
        while self.state.work < limit and not self.is_done():
            gained += self.step(<Move><void*>self.move_at[arm // 2], arm % 2)
            self.charge()
            self.tries += 1
            if self.tries >= self.period:
                self.raise_weights()
        return gained

    cdef inline double step(self, Move move, bint is_focused) noexcept nogil:
        # Returns how useful it was.
        cdef Target target = self.focus() if is_focused else self.mover.anywhere()
        self.state.work += 40
        if target.variable < 0:
            return 0
        move.make(target)
        self.state.settle()
        if not self.state.reached:
            return 0
        self.steps += 1
        self.state.work += 2 * self.state.reached
        cdef double change = self.state.change
        # A few are priced in any case, or no gain would be seen that only breaking a rule brings.
        cdef bint is_priced = self.has_cost and (
            change <= self.largest_gain + 5 * self.temperature or not self.steps & 63)
        self.list_moved()
        if is_priced:
            change += self.cost_change()
        elif not self.has_cost:
            self.sample_rise(change)
        if (self.has_cost and not is_priced) or not self.is_accepted(change):
            self.state.undo()
            self.costs.undo()
            return 0
        if self.is_at_best and (change > 0 or self.is_worse()):
            self.keep_best()
        self.commit()
        return 1 if change < -NEGLIGIBLE else 0 if change > NEGLIGIBLE else 0.02

    cdef inline bint is_accepted(self, double change) noexcept nogil:
        return change <= NEGLIGIBLE or (change < 20 * self.temperature and change < (
            -self.temperature * log(1 - random_fraction(&self.mover.random))))

    cdef inline void list_moved(self) noexcept nogil:
        cdef int i
        self.moved_count = 0
        for i in range(self.state.reached):
            if self.state.touched[i] < self.state.variables:
                self.moved[self.moved_count] = self.state.touched[i]
                self.moved_count += 1

    cdef inline double cost_change(self) noexcept nogil:
        cdef int i
        cdef int64_t before = self.costs.nodes[self.cost].value
        for i in range(self.moved_count):
            self.costs.assign(self.moved[i], self.state.nodes[self.moved[i]].value)
        self.costs.settle()
        self.costs.work += 2 * self.costs.reached
        cdef double change = self.costs.nodes[self.cost].value - before
        self.sample_rise(abs(change))
        self.largest_gain = max(FADING * self.largest_gain, -change)
        return change

    cdef inline void commit(self) noexcept nogil:
        cdef int i
        self.state.commit()
        self.costs.commit()
        for i in range(self.moved_count):
            self.tell_followers(self.moved[i])
        self.record()

    cdef inline void tell_followers(self, int x) noexcept nogil:
        cdef int i
        for i in range(self.follower_at.shape[0]):
            (<Move><void*>self.follower_at[i]).follow(x)

    cdef inline void charge(self) noexcept nogil:
        # The work of both states is counted on the first.
        self.state.work += self.costs.work
        self.costs.work = 0

    cdef inline double mean_of_rises(self) noexcept nogil:
        return self.total_rise / self.rises if self.rises else 1

    cdef inline Target focus(self) noexcept nogil:
        cdef int violated = self.state.violated
        if self.has_cost and not random_below(&self.mover.random, violated + 1):
            return blame(self.costs, self.cost, &self.mover.random)
        cdef int node = self.state.broken[random_below(&self.mover.random, violated)]
        return blame(self.state, node, &self.mover.random)

    cdef inline void sample_rise(self, double rise) noexcept nogil:
        if rise > NEGLIGIBLE:
            self.rises += 1
            self.total_rise += rise
            self.least_rise = min(self.least_rise, rise)

    cdef bint is_worse(self) noexcept nogil:
        # Whether the move, which is not yet committed, leaves the best solution behind.
        cdef int i
        cdef Node* node
        for i in range(self.state.reached):
            node = &self.state.nodes[self.state.touched[i]]
            if node.place == HOLDS and node.value:
                return True
        return self.has_cost and self.costs.nodes[self.cost].value > self.best_cost

    cdef void keep_best(self) noexcept nogil:
        cdef int x
        cdef Node* node
        for x in range(self.state.variables):
            node = &self.state.nodes[x]
            self.best[x] = node.old_value if node.is_touched else node.value
        self.state.work += self.state.variables
        self.is_at_best = False

    cdef inline void record(self) noexcept nogil:
        self.fewest = min(self.fewest, self.state.violated)
        if not self.state.violated:
            self.was_feasible = True
            if not self.has_cost or self.costs.nodes[self.cost].value < self.best_cost:
                self.best_cost = self.costs.nodes[self.cost].value if self.has_cost else 0
                self.is_at_best = True

    cdef void raise_weights(self) noexcept nogil:
        cdef int i, n
        for i in range(self.state.violated):
            n = self.state.broken[i]
            self.state.nodes[n].weight = min(1e100, self.state.nodes[n].weight * (1 + self.growth)
                                             + self.increment * self.units[n])
            self.raised[n] += 1
        self.state.work += 3 * self.state.violated
        self.feasible_periods += self.was_feasible
        self.tries, self.was_feasible = 0, not self.state.violated
