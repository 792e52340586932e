"""Tabu search on a critical path, for a makespan and for deadlines."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from hybrid.engine._bits cimport random_below
from hybrid.engine.schedule._graph cimport BACKWARD, FORWARD, MachineOrders
from hybrid.engine.schedule._relocations cimport Relocation, Relocations, delivery_in
from hybrid.engine.schedule._shop cimport NEVER
from hybrid.engine.schedule._walk cimport ROUNDING, Walk

cdef enum:
    LENIENCE = 16  # one in so many moves that a side rule is against is made all the same


@cython.final
cdef class PathTabu(Walk):
    cdef MachineOrders graph
    cdef Relocations moves
    cdef const int32_t[::1] ends  # the tasks at which a longest path can end
    cdef int tenure, mode_tenure
    cdef int64_t least_span, gained_at, patience, most_work, no_aspiration_until
    cdef double least_penalty

    def __init__(self, shop, rules, lateness_price, seed, deliveries, ends):
        super().__init__(shop, rules, lateness_price, seed)
        self.graph, self.ends = MachineOrders(self.plan), ends
        self.moves = Relocations(self.graph, deliveries, seed + 1)

    def choose_moves(self, int tenure, int mode_tenure, double load_weight):
        """A ban lasts from once to twice `tenure`, and on a mode `mode_tenure` steps longer."""
        self.tenure, self.mode_tenure, self.moves.load_weight = tenure, mode_tenure, load_weight

    def begin(self, int64_t patience, int64_t most_work):
        """After `load`: go on until so many steps in a row gain nothing, or for so much work."""
        self.patience, self.most_work = patience, self.spent() + most_work
        self.gained_at, self.no_aspiration_until = self.steps, 0
        self.least_penalty = 0 if self.rules is None else self.rules.penalties.total
        self.take_aim()

    @property
    def is_stuck(self):
        return self.steps >= self.gained_at + self.patience

    cdef bint is_over(self) noexcept nogil:
        return self.steps >= self.gained_at + self.patience or self.spent() >= self.most_work

    cdef void arrange(self, const int32_t[::1] order) noexcept nogil:
        self.graph.arrange(order)
        self.graph.update_heads()

    cdef void take_aim(self) noexcept nogil:
        # The aim is a shorter makespan. But while a deadline is missed, nothing else counts.
        cdef int i, x
        cdef int64_t makespan = NEVER // 4, release = INT64_MAX, delivery = INT64_MAX
        for i in range(self.ends.shape[0]):
            x = self.ends[i]
            makespan = max(makespan, self.plan.start[x] + self.moves.deliveries[self.plan.mode[x]])
        self.moves.aim = -NEVER // 4 if self.now.lateness else makespan - 1
        for x in range(self.shop.count):
            release = min(release, self.graph.sides[FORWARD, x].base + self.graph.seats[x].begin)
        for i in range(self.ends.shape[0]):
            x = self.ends[i]
            self.graph.sides[BACKWARD, x].base = delivery_in(self.moves, self.plan.mode[x])
            delivery = min(delivery, self.graph.sides[BACKWARD, x].base - self.graph.seats[x].end)
        self.moves.least_release, self.moves.least_delivery = release, delivery
        self.graph.high = self.shop.count - 1
        self.update()
        self.least_span = self.moves.span

    cdef inline int64_t length_to(self, int end) noexcept nogil:
        return self.plan.start[end] + self.graph.sides[BACKWARD, end].base

    cdef inline void update(self) noexcept nogil:
        cdef int i
        cdef int64_t span = NEVER
        self.graph.update_heads()
        self.graph.update_tails()
        for i in range(self.ends.shape[0]):
            span = max(span, self.length_to(self.ends[i]))
        self.moves.span = span

    cdef void step(self) noexcept nogil:
        self.moves.now = self.steps
        self.moves.aspiration = NEVER if self.steps < self.no_aspiration_until else self.least_span
        cdef Relocation move = self.moves.best_on_path_to(self.critical_end())
        if move.task < 0:  # no other order makes this path shorter
            self.gained_at -= 1 + self.patience // 16
        elif self.try_to_make(move):
            self.note_if_best()
        self.own_work += self.graph.work + self.moves.work + 3 * self.ends.shape[0]
        self.graph.work = self.moves.work = 0

    cdef inline int critical_end(self) noexcept nogil:
        cdef int i, chosen = 0, seen = 0
        for i in range(self.ends.shape[0]):
            if self.length_to(self.ends[i]) == self.moves.span:
                seen += 1
                chosen = chosen if random_below(&self.random, seen) else self.ends[i]
        return chosen

    cdef inline bint try_to_make(self, Relocation move) noexcept nogil:
        # One that closes a cycle or breaks a side rule is banned, however good its estimate is.
        cdef int x = move.task
        cdef Relocation back = Relocation(x, self.plan.mode[x], self.graph.seats[x].place)
        cdef int64_t until = self.steps + self.tenure + random_below(&self.random, self.tenure + 1)
        if self.make(move):
            if self.is_allowed():
                self.moves.ban(move, back, until + self.mode_tenure * (move.mode != back.mode))
                return True
            self.make(back)
        self.no_aspiration_until = until + 2 * self.tenure
        self.moves.ban(back, move, self.no_aspiration_until)
        return False

    cdef inline bint make(self, Relocation move) noexcept nogil:
        if not self.graph.relocate(move.task, move.mode, move.place):
            return False
        if self.graph.sides[BACKWARD, move.task].base != NEVER:
            self.graph.sides[BACKWARD, move.task].base = delivery_in(self.moves, move.mode)
        self.update()
        return True

    cdef inline bint is_allowed(self) noexcept nogil:
        if self.rules is None:
            return True
        cdef double rise = self.rules.price(self.plan) - self.rules.penalties.total
        if rise > ROUNDING and random_below(&self.random, LENIENCE):
            return False
        self.rules.keep(self.plan)
        return True

    cdef inline void note_if_best(self) noexcept nogil:
        cdef double penalty = 0 if self.rules is None else self.rules.penalties.total
        if self.moves.span < self.least_span or penalty < self.least_penalty - ROUNDING:
            self.now = self.plan.assess()
            self.own_work += 4 * self.shop.count
            if self.keep_if_best():
                self.gained_at, self.least_penalty = self.steps, penalty
                self.take_aim()
