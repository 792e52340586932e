"""Colourings, evolved as in HEAD (Moalic and Gondran, 2018).

Asked for the fewest colours, it always tries for one fewer than the best solution has.
"""

import numpy as np

from hybrid.engine._arrays import Longs
from hybrid.engine.tabu._colouring import ColouringTabu
from hybrid.engine.tabu._graph import Graph
from hybrid.runtime._workspace import Workspace
from hybrid.search.memetic._classes import largest_classes, partition_distance, within
from hybrid.search.memetic._encoding import Encoding, Improved
from hybrid.search.memetic._individual import Individual
from hybrid.search.optimisation._improver import Incumbent

_STEPS, _LARGE = 11, 5000  # of a child's tabu search: one a vertex, and more for so many
_CLASS_WORK = 4000  # that Python takes to hand a class down


class Colouring(Encoding):
    population = 2
    is_generational = True
    mutation = 0

    def __init__(self, workspace: Workspace, seed: int, graph: Graph) -> None:
        super().__init__(workspace, seed)
        self._graph, self._earlier_steps = graph, 0
        self._enough = min(graph.colours, 1 + int(np.diff(graph.neighbours.start).max()))
        self._colours = self._enough
        self._tabu = ColouringTabu(graph.neighbours, self._colours, seed)
        self.crossovers = {"classes": self._by_classes}

    @property
    def work(self) -> int:
        return self.overhead + self._tabu.work

    @property
    def steps(self) -> int:
        return self._earlier_steps + self._tabu.steps

    def aim(self, best: Incumbent | None) -> int:
        colours = self._enough
        if best and self._graph.costs is not None:
            colours = min(colours, max(1, int(np.searchsorted(self._graph.costs, best.cost))))
        if colours != self._colours:
            self.overhead, self._earlier_steps, self._colours = self.work, self.steps, colours
            seed = int(self.rng.integers(1 << 62))
            self._tabu = ColouringTabu(self._graph.neighbours, colours, seed)
        return colours

    def improved(self, genes: Longs, effort: float) -> Improved:
        start = within(genes, self._colours, self.rng)
        genes = self._walk(
            self._tabu, start, effort * (len(genes) + _STEPS * min(len(genes), _LARGE))
        )
        if self._tabu.best_price or self._graph.costs is None:
            return genes, (self._tabu.best_price, 0)
        used, genes = np.unique(genes, return_inverse=True)
        return genes, (0, int(self._graph.costs[len(used) - 1]))

    def distances(self, individual: Individual, others: list[Individual]) -> Longs:
        genes = individual.genes
        return np.array([partition_distance(genes, o.genes, self._colours) for o in others])

    def _by_classes(self, first: Individual, second: Individual) -> Longs:
        self.overhead += _CLASS_WORK * self._colours
        return largest_classes(first.genes, second.genes, self._colours, self.rng)
