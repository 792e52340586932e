"""Any model. Children are annealed, or repaired by MAC where annealing is weak."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

import numpy as np
from deap import tools

from hybrid._errors import TooLargeError
from hybrid.engine._arrays import Longs
from hybrid.learn._toolbox import Toolbox
from hybrid.runtime._workspace import Workspace
from hybrid.search.memetic._encoding import Encoding, Improved
from hybrid.search.memetic._individual import Individual
from hybrid.search.memetic._permutations import Operator, crossed
from hybrid.search.memetic._searches import Annealer, Repairer
from hybrid.search.optimisation._structure import groups

_WORK = 100_000  # of a child's search, for each variable
_LEAST_WORK, _MOST_WORK = 5_000_000, 50_000_000


class General(Encoding):
    population = 10

    def __init__(self, workspace: Workspace, seed: int) -> None:
        super().__init__(workspace, seed)
        self._annealer: Annealer | None = None
        self._repairer: Repairer | None = None
        with suppress(TooLargeError):
            self._annealer = Annealer(workspace, seed, {})
        try:
            self._repairer = Repairer(workspace, seed, {})
            self.crossovers["agreement"] = self._by_agreement
        except TooLargeError:
            if not self._annealer:
                raise
        self._random = Random(seed)
        self._toolbox = toolbox = Toolbox(self._random)
        toolbox.register("order", tools.cxOrdered)
        toolbox.register("position", tools.cxPartialyMatched)
        toolbox.register("uniform", tools.cxUniform, indpb=0.5)
        self._groups = groups(workspace) if self._annealer else []
        if self._groups:
            self.crossovers["order"] = partial(self._by_permutations, toolbox.order)
            self.crossovers["position"] = partial(self._by_permutations, toolbox.position)
        self.crossovers["uniform"] = self._uniformly

    @property
    def work(self) -> int:
        return self.overhead + sum(each.work for each in (self._annealer, self._repairer) if each)

    @property
    def steps(self) -> int:
        return self._annealer.counts["steps"] if self._annealer else 0

    def improved(self, genes: Longs, effort: float) -> Improved:
        work = effort * min(_MOST_WORK, max(_LEAST_WORK, _WORK * len(genes)))
        annealer, repairer = self._annealer, self._repairer
        values = len(self.workspace.model.constraints_by_name) + 1, 0
        if annealer:
            broken = self._finish(annealer.improve(self.codes.at(genes).tolist(), work))
            assert annealer.best
            genes = self._genes(annealer.best.codes)
            values = broken, 0 if broken else annealer.best.cost
        if repairer and (values[0] or not (annealer and annealer.lowers_cost)):
            self._finish(repairer.improve(genes, work))
            if repairer.best:
                return self._genes(repairer.best.codes), (0, repairer.best.cost)
        return genes, values

    def _finish(self, steps: Iterator[None] | Generator[None, None, int]) -> Any:
        try:
            while True:
                self.deadline.check()
                next(steps)
        except StopIteration as end:
            return end.value

    def _genes(self, codes: Sequence[int]) -> Longs:
        return self.genes_of(dict(enumerate(codes)))

    def _by_agreement(self, first: Individual, second: Individual) -> Longs:
        assert self._repairer
        self._finish(self._repairer.recombine(first.genes, second.genes))
        if best := self._repairer.best:
            return self._genes(best.codes)
        return self._uniformly(first, second)

    def _uniformly(self, first: Individual, second: Individual) -> Longs:
        self.overhead += 100 * len(first)
        return np.array(self._toolbox.uniform(first.tolist(), second.tolist())[0], np.int64)

    def _by_permutations(self, mate: Operator, first: Individual, second: Individual) -> Longs:
        one, other = (self.codes.at(parent.genes).tolist() for parent in (first, second))
        self.overhead += 3000 * len(one)
        return self.genes_of(
            dict(enumerate(one)) | crossed(self._groups, one, other, mate, self._random)
        )
