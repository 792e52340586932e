"""Simulated annealing on a schedule, for any cost and any side rules."""

from libc.math cimport exp, log, pow
from libc.stdint cimport int64_t

from hybrid.engine._bits cimport random_below, random_fraction
from hybrid.engine.schedule._plan cimport Assessment, Plan
from hybrid.engine.schedule._rules cimport Blame
from hybrid.engine.schedule._shop cimport NEVER, PenaltyRow, TaskRow
from hybrid.engine.schedule._walk cimport ROUNDING, Walk

cdef double PACE = 0.01  # by about which share an accepted rise lowers the scale


cdef class PlanAnnealing(Walk):
    def __init__(self, shop, rules, lateness_price, seed):
        super().__init__(shop, rules, lateness_price, seed)
        self.kept = Plan(shop)

    def begin(self, int64_t steps, int64_t most_work, double acceptance, double cooling):
        """After `load`: cool by that factor, within so many steps and so much work."""
        self.first_step, self.length = self.steps, max(1, steps)
        self.first_work, self.most_work = self.spent(), max(1, most_work)
        self.acceptance, self.cooling, self.heat, self.progress = acceptance, cooling, 1, 0
        self.kept.copy_from(self.plan)

    cdef bint is_over(self) noexcept nogil:
        return self.progress >= 1

    cdef void step(self) noexcept nogil:
        cdef Blame blame = Blame(-1, False, NEVER)
        cdef Assessment assessment
        cdef double before, price
        self.own_work += 60
        if not self.steps & 7:
            self.progress = max((self.steps - self.first_step) / <double>self.length,
                                (self.spent() - self.first_work) / <double>self.most_work)
            self.heat = pow(self.cooling, -self.progress)
        if self.rules is not None and self.rules.penalties.total > 0:
            if random_below(&self.random, 2):
                blame = self.rules.suspect(&self.random)
                self.keep_if_best()
        before = self.price()
        self.threshold = before - self.scale * self.heat * log(1 - random_fraction(&self.random))
        if not self.propose(blame):
            return
        assessment = self.plan.assess()
        self.own_work += 2 * self.shop.count + 2 * self.shop.items.shape[0]
        price = self.price_of(assessment)
        if self.rules is not None and price <= self.threshold:
            price += self.rules.price(self.plan)
        if price > before + ROUNDING and self.scale:
            self.scale *= 1 + PACE * (self.acceptance - (price <= self.threshold))
        elif price > before + ROUNDING:
            self.scale = (price - before) / 10
        if price > self.threshold:
            self.retract()
            return
        if self.rules is not None:
            self.rules.keep(self.plan)
        self.now = assessment
        self.accept()
        self.keep_if_best()

    cdef bint propose(self, Blame blame) noexcept nogil:
        return False

    cdef void accept(self) noexcept nogil:
        pass

    cdef void retract(self) noexcept nogil:
        pass

    cdef int costly_task(self) noexcept nogil:
        cdef int _try, i, k, seen = 0, chosen = random_below(&self.random, self.shop.count)
        cdef const PenaltyRow* penalty
        cdef int64_t peak
        for i in range(self.shop.count if self.now.lateness else 0):
            if self.plan.start[i] > self.shop.modes[self.plan.mode[i]].deadline:
                seen += 1
                chosen = chosen if random_below(&self.random, seen) else i
        for _try in range(min(8, 2 * self.shop.penalty_count)):
            if seen:
                break
            k = random_below(&self.random, self.shop.penalty_count)
            penalty, peak = &self.shop.penalties[k], self.plan.peak(k)
            if peak > (0 if penalty.is_step else penalty.floor):
                for i in range(penalty.first_item, penalty.end_item):
                    if self.plan.height(i) == peak:
                        seen += 1
                        if not random_below(&self.random, seen):
                            chosen = self.shop.items[i].task
            self.own_work += 10 + 4 * (penalty.end_item - penalty.first_item)
        return chosen

    cdef int other_mode(self, int x) noexcept nogil:
        # With only one, it is that.
        cdef const TaskRow* task = &self.shop.tasks[x]
        cdef int count = task.end_mode - task.first_mode
        cdef int drawn = self.plan.mode[x] + 1 + random_below(&self.random, max(1, count - 1))
        return drawn if drawn < task.end_mode else drawn - count

    cdef int64_t delay(self) noexcept nogil:
        # Mostly it is a few tasks long.
        cdef double size = self.shop.usual_length * exp(-1 + 4.0 * random_fraction(&self.random))
        return 1 + <int64_t>min(size, 1e16)

    cdef int64_t shift(self) noexcept nogil:
        return self.delay() * (2 * random_below(&self.random, 2) - 1)

    cdef int64_t new_hold(self, Blame blame) noexcept nogil:
        cdef int64_t time = blame.start, now = self.plan.start[blame.task]
        if time == NEVER:
            time = now + self.shift() // (1 + random_below(&self.random, 16))
        if time < now and random_below(&self.random, 2):
            return NEVER
        return min(time, self.shop.modes[self.plan.mode[blame.task]].deadline)
