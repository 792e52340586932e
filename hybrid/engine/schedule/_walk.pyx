"""The base of the searches on a schedule."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

from hybrid.engine._bits cimport random_below
from hybrid.engine.schedule._plan cimport Assessment, Plan
from hybrid.engine.schedule._rules cimport PlanRules
from hybrid.engine.schedule._shop cimport NEVER, Shop, TaskRow

import numpy as np


cdef class Walk:
    def __init__(self, Shop shop not None, PlanRules rules, double lateness_price, uint64_t seed):
        self.shop, self.rules, self.lateness_price, self.random = shop, rules, lateness_price, seed
        self.plan, self.best = Plan(shop), Plan(shop)
        self.is_free = np.zeros(shop.count, np.uint8)
        self.best_of_others = np.zeros(0 if rules is None else len(rules.others), np.int64)

    @property
    def work(self):
        """Without that of the side rules."""
        return self.own_work

    @property
    def best_genes(self):
        cdef int x, n = self.shop.count
        genes = np.empty(3 * n + self.best_of_others.shape[0], np.int64)
        cdef int64_t[::1] cells = genes
        for x in range(n):
            cells[x], cells[n + x] = self.best.start[x], self.best.mode[x]
            cells[2 * n + x] = self.best.hold[x]
        for x in range(self.best_of_others.shape[0]):
            cells[3 * n + x] = self.best_of_others[x]
        return genes

    def load(self, genes):
        """Start afresh. A mode that is not its task's leaves that task free to take any."""
        cdef const int64_t[::1] cells = genes
        cdef const TaskRow* task
        cdef int x, n = self.shop.count
        if cells.shape[0] < 3 * n:
            raise ValueError("there are too few genes")
        cdef const int32_t[::1] order = genes[:n].argsort(kind="stable").astype(np.int32)
        with nogil:
            for x in range(n):
                task = &self.shop.tasks[x]
                self.is_free[x] = not task.first_mode <= cells[n + x] < task.end_mode
                self.plan.mode[x] = task.first_mode if self.is_free[x] else <int>cells[n + x]
                self.plan.hold[x] = max(NEVER, min(
                    cells[2 * n + x], self.shop.modes[self.plan.mode[x]].deadline))
            for x in range(n):
                if self.shop.modes[self.plan.mode[x]].label != self.shop.modes[
                        self.plan.mode[self.shop.kin[x]]].label:
                    self.unite_family(x)
            self.arrange(order)
            if self.rules is not None:
                self.rules.keep(self.plan)
            self.now, self.best_price, self.is_best_broken = self.plan.assess(), INFINITY, True
            self.keep_if_best()
        self.own_work += 5000 + 40 * n

    def run(self, int64_t work):
        """Search for about `work` nanoseconds. Returns whether there is more to do."""
        cdef int64_t limit = self.spent() + work
        with nogil:
            while self.spent() < limit and not self.is_over():
                self.steps += 1
                self.step()
        return not self.is_over()

    cdef void arrange(self, const int32_t[::1] order) noexcept nogil:
        pass

    cdef void step(self) noexcept nogil:
        pass

    cdef bint is_over(self) noexcept nogil:
        return True

    cdef int64_t spent(self) noexcept nogil:
        return self.own_work + (0 if self.rules is None else self.rules.penalties.state.work)

    cdef double price_of(self, Assessment assessment) noexcept nogil:
        return assessment.cost - self.shop.fixed_cost + self.lateness_price * assessment.lateness

    cdef double price(self) noexcept nogil:
        return self.price_of(self.now) + (0 if self.rules is None else self.rules.penalties.total)

    cdef bint keep_if_best(self) noexcept nogil:
        # A solution is better than any other plan, however light the weights of the rules are.
        cdef int i
        cdef bint is_broken = self.now.lateness > 0 or (
            self.rules is not None and self.rules.penalties.state.violated > 0)
        if is_broken > self.is_best_broken or (
                is_broken == self.is_best_broken and self.price() >= self.best_price):
            return False
        self.best.copy_from(self.plan)
        self.best_assessment, self.best_price = self.now, self.price()
        self.is_best_broken = is_broken
        for i in range(self.best_of_others.shape[0]):
            self.best_of_others[i] = self.rules.penalties.state.nodes[self.rules.others[i]].value
        self.own_work += self.shop.count + self.best_of_others.shape[0]
        return True

    cdef void unite_family(self, int x) noexcept nogil:
        cdef int m, seen, label = self.shop.modes[self.plan.mode[x]].label, y = self.shop.kin[x]
        while y != x:
            if self.shop.modes[self.plan.mode[y]].label != label:
                seen, self.is_free[y] = 0, True
                for m in range(self.shop.tasks[y].first_mode, self.shop.tasks[y].end_mode):
                    if self.shop.modes[m].label == label:
                        seen += 1
                        if not random_below(&self.random, seen):
                            self.plan.mode[y] = m
            y = self.shop.kin[y]
