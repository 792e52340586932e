"""The two kinds of inference: arc consistency, and forward checking."""

cimport cython
from libc.stdint cimport int64_t

from hybrid.engine.propagators._binary cimport Arc, Binary, Graph, row_of
from hybrid.engine._bits cimport word
from hybrid.engine.propagators._domains cimport (
    Domains, Propagator, Queue, first_value, pop, push, remove_bits, save,
)
from hybrid.engine.propagators._nogoods cimport Nogoods
from hybrid.engine.propagators._ranges cimport refresh

import numpy as np


cdef class Propagation:
    def __init__(self, Domains domains not None, list propagators, int first_factor):
        cdef Propagator propagator
        cdef int x
        self.domains = domains
        self.nogoods = Nogoods(domains)
        self.propagators = propagators
        self.first_factor = first_factor
        self.pending, self.postponed = Queue(len(propagators)), Queue(len(propagators))
        self.pointer_buffer = np.array([<size_t><void*>each for each in propagators], np.uintp)
        self.pointers = <void**><size_t>self.pointer_buffer.__array_interface__["data"][0]
        scopes = [np.asarray(propagator.scope) for propagator in propagators]
        variables = np.concatenate([np.empty(0, np.int32), *scopes])
        owners = np.repeat(np.arange(len(scopes), dtype=np.int32), [len(each) for each in scopes])
        on_bounds = np.array([propagator.on_bounds for propagator in propagators], np.int64)
        keys = 2 * variables.astype(np.int64) + on_bounds[owners]
        order = np.argsort(keys, kind="stable")
        self.watchers = owners[order]
        starts = np.searchsorted(keys[order], np.arange(2 * domains.count + 1))
        self.watch_start, self.bounds_start = (starts[k::2].astype(np.int32) for k in range(2))
        self.is_costly = np.array([propagator.is_costly for propagator in propagators], np.uint8)
        for x in range(domains.count if domains.ranges != NULL else 0):
            if domains.size[x]:
                refresh(domains, x)

    cdef Outcome propagate(self, int assigned, int64_t limit) noexcept nogil:
        return CONSISTENT

    cdef void schedule(self, int propagator) noexcept nogil:
        if self.is_costly[propagator]:
            push(self.postponed, propagator)
        else:
            push(self.pending, propagator)

    cdef bint run(self, int propagator) noexcept nogil:
        self.culprit = self.first_factor + propagator
        return (<Propagator>self.pointers[propagator]).propagate()

    cdef bint wake_nogoods(self, int x) noexcept nogil:
        if not self.nogoods.count or self.domains.size[x] != 1 or self.nogoods.wake(x):
            return True
        self.culprit = self.nogoods.culprit
        return False

    cdef void forget(self) noexcept nogil:
        self.domains.changed.clear()
        self.domains.touched.clear()
        self.pending.clear()
        self.postponed.clear()


@cython.final
cdef class ArcConsistency(Propagation):
    """Propagates to a fixpoint, the cheapest constraints first."""

    cdef Binary binary

    def __init__(self, Binary binary not None, list propagators, int first_factor):
        cdef int i
        Propagation.__init__(self, binary.domains, propagators, first_factor)
        self.binary = binary
        for i in range(len(propagators)):
            self.schedule(i)

    cdef Outcome propagate(self, int assigned, int64_t limit) noexcept nogil:
        cdef int x
        while self.domains.work < limit:
            if self.domains.changed.length:
                if not self.binary.propagate(limit):
                    self.culprit = self.binary.culprit
                    return WIPED_OUT
            elif self.domains.touched.length:
                x = pop(self.domains.touched)
                if not self.wake_nogoods(x):
                    return WIPED_OUT
                self.wake_watchers(x)
            elif self.pending.length:
                if not self.run(pop(self.pending)):
                    return WIPED_OUT
            elif self.postponed.length:
                if not self.run(pop(self.postponed)):
                    return WIPED_OUT
            else:
                return CONSISTENT
        return INTERRUPTED

    cdef inline void wake_watchers(self, int x) noexcept nogil:
        cdef int i, end = self.bounds_start[x]
        if self.domains.ranges != NULL:
            refresh(self.domains, x)
            if self.domains.ranges[x].has_moved:
                end = self.watch_start[x + 1]
            self.domains.ranges[x].has_moved = False
        for i in range(self.watch_start[x], end):
            Propagation.schedule(self, self.watchers[i])
        self.domains.work += 5 + end - self.watch_start[x]


@cython.final
cdef class ForwardChecking(Propagation):
    """Filters only the neighbours of the variable just assigned (Haralick and Elliott, 1980)."""

    cdef Graph graph

    def __init__(self, Domains domains, Graph graph not None, list propagators, int first_factor):
        Propagation.__init__(self, domains, propagators, first_factor)
        self.graph = graph
        domains.waiting[:] = 1

    cdef Outcome propagate(self, int assigned, int64_t limit) noexcept nogil:
        cdef int i
        if assigned < 0:
            return CONSISTENT
        save(self.domains.trail, &self.domains.waiting[assigned])
        self.domains.waiting[assigned] = 0
        for i in range(self.graph.start[assigned], self.graph.start[assigned + 1]):
            if not self.check(first_value(self.domains, assigned), self.graph.arcs[i]):
                self.culprit = self.graph.arcs[i].edge
                return WIPED_OUT
        for i in range(self.watch_start[assigned], self.watch_start[assigned + 1]):
            self.refresh_scope(<Propagator>self.pointers[self.watchers[i]])
            if not self.run(self.watchers[i]):
                return WIPED_OUT
        return CONSISTENT if self.wake_nogoods(assigned) else WIPED_OUT

    cdef void refresh_scope(self, Propagator propagator) noexcept nogil:
        cdef int i
        for i in range(propagator.arity if self.domains.ranges != NULL else 0):
            refresh(self.domains, propagator.scope[i])

    cdef bint check(self, int a, Arc arc) noexcept nogil:
        cdef int w, y = arc.target, start = self.domains.start[y]
        cdef const word* row = row_of(self.graph, arc.matrix, a)
        self.domains.work += 8
        if self.domains.waiting[y]:
            self.checks += self.domains.size[y]  # a textbook tests these pairs one by one
            for w in range(self.domains.start[y + 1] - start):
                remove_bits(self.domains, y, start + w, ~row[w])
        return self.domains.size[y] > 0
