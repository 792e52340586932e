"""Annealing on activity lists, with forward-backward improvement (Tormos and Lova, 2001).

A move shifts the times by which the list is sorted. This search takes every schedule.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from hybrid.engine._bits cimport random_below, random_bits, random_fraction
from hybrid.engine.schedule._annealing cimport PlanAnnealing
from hybrid.engine.schedule._generation cimport Generation
from hybrid.engine.schedule._plan cimport Plan
from hybrid.engine.schedule._rules cimport Blame
from hybrid.engine.schedule._shop cimport NEVER, ModeRow, PenaltyRow, RampRow, Shop

import numpy as np

cdef enum:
    ROUNDS = 6  # of holding tasks for back arcs, after a move
    FIRST_PLACINGS = 200_000  # the tasks that such rounds may place for a new list


@cython.final
cdef class ListAnnealing(PlanAnnealing):
    cdef Generation forward, backward  # the latter is None if there is no mirror
    cdef Plan mirrored
    cdef int32_t[::1] tasks, kept_tasks  # the list
    cdef int64_t[::1] time  # by which each task is to be sorted
    cdef int64_t[::1] keys  # the same along the list, with ties broken
    cdef int64_t earliest
    cdef const int64_t[:, ::1] donors
    cdef double job_moves, borrowing, justifying

    def __init__(self, Shop shop, Shop mirror, rules, lateness_price, seed):
        super().__init__(shop, rules, lateness_price, seed)
        self.forward = Generation(shop)
        if mirror is not None:
            self.backward, self.mirrored = Generation(mirror), Plan(mirror)
            self.mirrored.mode = self.plan.mode
        self.tasks, self.kept_tasks = np.zeros((2, shop.count), np.int32)
        self.time, self.keys = np.zeros((2, shop.count), np.int64)
        self.donors = np.zeros((0, 0), np.int64)
        self.earliest = shop.tables.modes["release"][:len(shop.modes) - 1].min()

    def choose_moves(self, double jobs, double borrowing, double justifying):
        """The chances that a move takes whole jobs, borrows, and ends with a backward pass."""
        self.job_moves, self.borrowing, self.justifying = jobs, borrowing, justifying

    def borrow_from(self, const int64_t[:, ::1] donors not None):
        """Moves may take parts of these plans, each a row of genes that a search has given."""
        if donors.shape[1] < 3 * self.shop.count:
            raise ValueError("there are too few genes")
        self.donors = donors

    cdef void arrange(self, const int32_t[::1] order) noexcept nogil:
        memcpy(&self.tasks[0], &order[0], 4 * self.shop.count)
        self.generate(min(300, 1 + FIRST_PLACINGS // self.shop.count))
        if self.justifying == 1:
            self.justify()
        self.accept()

    cdef bint propose(self, Blame blame) noexcept nogil:
        cdef int x = blame.task
        memcpy(&self.time[0], &self.kept.start[0], 8 * self.shop.count)
        if x < 0 and self.donors.shape[0] and random_fraction(&self.random) < self.borrowing:
            self.borrow()
        elif x < 0:
            self.shuffle()
        elif blame.is_of_mode:
            self.change_mode(x)
        elif random_below(&self.random, 2):
            self.plan.hold[x] = self.new_hold(blame)
            self.move(x, self.shift() if blame.start == NEVER else blame.start - self.time[x])
        else:
            self.move(x, self.shift() if blame.start == NEVER else blame.start - self.time[x])
        self.sort()
        self.generate(ROUNDS)
        if x < 0 and random_fraction(&self.random) < self.justifying:
            self.justify()
        return True

    cdef void accept(self) noexcept nogil:
        self.kept.copy_from(self.plan)
        memcpy(&self.kept_tasks[0], &self.tasks[0], 4 * self.shop.count)

    cdef void retract(self) noexcept nogil:
        self.plan.copy_from(self.kept)
        memcpy(&self.tasks[0], &self.kept_tasks[0], 4 * self.shop.count)

    cdef inline void shuffle(self) noexcept nogil:
        cdef int x = random_below(&self.random, self.shop.count), y
        cdef int64_t delay
        if self.now.lateness and random_below(&self.random, 2):
            self.move(self.costly_task(), -self.delay())
        elif random_fraction(&self.random) < self.job_moves:
            y, delay = random_below(&self.random, self.shop.count), 2 * self.shift()
            if random_below(&self.random, 2):  # the two jobs change places
                delay = self.time[self.first_of_job(y)] - self.time[self.first_of_job(x)]
                self.move_job(y, -delay)
            self.move_job(x, delay)
        elif self.other_mode(x) != self.plan.mode[x] and random_below(&self.random, 2):
            self.change_mode(x)
        else:
            self.plan.hold[x] = NEVER
            self.move(x, self.shift())
            if random_below(&self.random, 2):
                self.move(random_below(&self.random, self.shop.count), self.shift())

    cdef inline void borrow(self) noexcept nogil:
        # Take a job, or a window of time, as another plan has it.
        cdef int x, n = self.shop.count, job = self.shop.job_of[random_below(&self.random, n)]
        cdef int _shift, row = random_below(&self.random, self.donors.shape[0])
        cdef const int64_t* donor = &self.donors[row, 0]
        cdef int64_t one = self.time[random_below(&self.random, n)]
        cdef int64_t other = self.time[random_below(&self.random, n)]
        cdef int64_t begin = min(one, other), end = max(one, other), far = end - self.earliest + 1
        if random_fraction(&self.random) < self.job_moves:
            for x in range(self.shop.job_start[job], self.shop.job_start[job + 1]):
                self.take_over(self.shop.job_tasks[x], donor, 0)
            return
        for x in range(n):
            if self.time[x] >= begin and donor[x] < end:
                self.take_over(x, donor, far)
            elif self.time[x] >= begin:
                self.time[x] += 2 * far
        for _shift in range(random_below(&self.random, 3)):
            self.move(random_below(&self.random, n), self.shift())

    cdef inline void take_over(self, int x, const int64_t* donor, int64_t delay) noexcept nogil:
        cdef int n = self.shop.count
        cdef int64_t m = donor[n + x]
        if self.shop.tasks[x].first_mode <= m < self.shop.tasks[x].end_mode:
            self.time[x] = donor[x] + delay
            self.plan.hold[x] = min(donor[2 * n + x], self.shop.modes[m].deadline)
            if self.plan.mode[x] != m:
                self.plan.mode[x] = <int>m
                self.unite_family(x)

    cdef inline void change_mode(self, int x) noexcept nogil:
        self.plan.mode[x] = self.other_mode(x)
        self.unite_family(x)
        if random_below(&self.random, 2):  # another makes way, or takes the place that is left
            x = random_below(&self.random, self.shop.count)
            self.plan.mode[x] = self.other_mode(x)
            self.unite_family(x)

    cdef inline void move(self, int x, int64_t delay) noexcept nogil:
        # Its successors would bring it forward again, so the nearest of them go with it.
        cdef int i, y
        self.time[x] += delay
        for i in range(self.shop.tasks[x].first_out, self.shop.tasks[x].end_out):
            y = self.shop.arcs[self.shop.leaving[i]].after
            self.time[y] = max(self.time[y], self.time[x])

    cdef inline int first_of_job(self, int x) noexcept nogil:
        return self.shop.job_tasks[self.shop.job_start[self.shop.job_of[x]]]

    cdef inline void move_job(self, int x, int64_t delay) noexcept nogil:
        cdef int i, y, job = self.shop.job_of[x]
        for i in range(self.shop.job_start[job], self.shop.job_start[job + 1]):
            y = self.shop.job_tasks[i]
            self.time[y] += delay
            self.is_free[y], self.plan.hold[y] = True, NEVER

    cdef inline void sort(self) noexcept nogil:
        # By insertion, since the list is nearly in order. Ties are broken at random.
        cdef int i, j, x
        cdef int64_t key, moved = 0
        cdef uint64_t bits = 0
        cdef int32_t* tasks = &self.tasks[0]
        cdef int64_t* keys = &self.keys[0]
        for i in range(self.shop.count):
            bits = bits >> 4 if i & 15 else random_bits(&self.random)
            x, j = tasks[i], i
            key = 16 * self.time[x] + <int64_t>(bits & 15)
            while j and keys[j - 1] > key:
                keys[j], tasks[j] = keys[j - 1], tasks[j - 1]
                j -= 1
            keys[j], tasks[j] = key, x
            moved += i - j
        self.own_work += 8 * self.shop.count + moved

    cdef inline void reverse(self) noexcept nogil:
        cdef int i, last = self.shop.count - 1
        for i in range(self.shop.count // 2):
            self.tasks[i], self.tasks[last - i] = self.tasks[last - i], self.tasks[i]

    cdef void generate(self, int rounds) noexcept nogil:
        # A task that has come too soon for a back arc is held, and all are placed again.
        self.forward.generate(self.plan, &self.tasks[0], &self.is_free[0], self.earliest)
        while rounds and self.plan.hold_for_back_arcs():
            self.forward.generate(self.plan, &self.tasks[0], NULL, self.earliest)
            rounds -= 1
        self.own_work, self.forward.work = self.own_work + self.forward.work, 0

    cdef void justify(self) noexcept nogil:
        # Put every task as late as it can be at no cost, and then as early. That closes gaps.
        cdef int x
        if self.backward is None:
            return
        for x in range(self.shop.count):
            self.time[x] = -self.plan.start[x] - self.shop.modes[self.plan.mode[x]].span
        self.reverse()
        self.sort()
        self.backward.generate(self.mirrored, &self.tasks[0], NULL, self.hold_at_latest())
        self.own_work, self.backward.work = self.own_work + self.backward.work, 0
        for x in range(self.shop.count):
            self.time[x] = -self.mirrored.start[x]
        self.reverse()
        self.sort()
        self.generate(ROUNDS)

    cdef inline int64_t hold_at_latest(self) noexcept nogil:
        # Gives the mirrored plan the latest starts that raise no penalty. Returns the least hold.
        cdef const ModeRow* mode
        cdef const PenaltyRow* penalty
        cdef const RampRow* ramp
        cdef int i, k, x
        cdef int64_t peak, least = INT64_MAX, end = NEVER
        cdef int64_t* hold = &self.mirrored.hold[0]
        for x in range(self.shop.count):
            end = max(end, -self.time[x])
        for x in range(self.shop.count):
            mode = &self.shop.modes[self.plan.mode[x]]
            hold[x] = -min(mode.deadline, end - mode.span)
            least = min(least, hold[x])
        for k in range(self.shop.penalty_count):
            penalty, peak = &self.shop.penalties[k], self.plan.peak(k)
            peak = max(peak, 0) if penalty.is_step else peak
            for i in range(penalty.first_item, penalty.end_item):
                x = self.shop.items[i].task
                ramp = &self.shop.ramps[self.shop.items[i].table + self.plan.mode[x]]
                if ramp.slope == 1:
                    hold[x] = max(hold[x], ramp.offset - peak)
                elif ramp.slope:
                    hold[x] = max(hold[x], (ramp.offset - peak) // ramp.slope)
        self.own_work += 4 * self.shop.count + 4 * self.shop.items.shape[0]
        return least
