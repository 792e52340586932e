"""Problems that are a sum of small cost functions."""

import numpy as np

from hybrid.engine._arrays import Longs
from hybrid.engine.tabu._costs import CostTabu
from hybrid.engine.tabu._functions import CostFunctions
from hybrid.engine.tabu._layout import Layout
from hybrid.engine.tabu._relinking import Path
from hybrid.runtime._workspace import Workspace
from hybrid.search.memetic._classes import largest_classes, partition_distance
from hybrid.search.memetic._encoding import Encoding, Improved
from hybrid.search.memetic._individual import Individual
from hybrid.search.optimisation._improver import Incumbent

_STEPS = 3  # of a child's tabu search, for each variable
_TENURES = 0.05, 0.1, 0.2  # for each variable


class Weighted(Encoding):
    population = 20

    def __init__(self, workspace: Workspace, seed: int, functions: CostFunctions) -> None:
        super().__init__(workspace, seed)
        self._functions = functions
        layout = workspace.shared("layout", lambda: Layout(functions, workspace.deadline))
        self._tabu = CostTabu(layout, seed)
        self._is_partition = functions.are_interchangeable()
        self.crossovers = {"components": self._by_components, "psc": self._by_success}
        if self._is_partition:
            self.crossovers["classes"] = self._by_classes

    @property
    def work(self) -> int:
        return self.overhead + self._tabu.work

    @property
    def steps(self) -> int:
        return self._tabu.steps

    def improved(self, genes: Longs, effort: float) -> Improved:
        self._tabu.tenure = 5 + round(self.rng.choice(_TENURES) * min(1000, len(genes)))
        genes = self._walk(self._tabu, genes, _STEPS * len(genes) * effort)
        broken, cost = divmod(self._tabu.best_price, self._functions.hard_price)
        return genes, (broken, cost + self._functions.constant)

    def solution(self, individual: Individual, below: float) -> Incumbent | None:
        if found := super().solution(individual, below):
            for constraint in self._functions.unchecked:
                if not constraint.relation.holds([found.codes[x.index] for x in constraint.scope]):
                    return None
        return found

    def distances(self, individual: Individual, others: list[Individual]) -> Longs:
        if not self._is_partition:
            return super().distances(individual, others)
        genes, count = individual.genes, int(self.sizes[0])
        return np.array([partition_distance(genes, other.genes, count) for other in others])

    def _by_classes(self, first: Individual, second: Individual) -> Longs:
        return largest_classes(first.genes, second.genes, int(self.sizes[0]), self.rng)

    def _by_success(self, first: Individual, second: Individual) -> Longs:
        """Abbasian's PSC: the gene that costs less, and on a tie the more successful parent's."""
        if second.success > first.success:
            first, second = second, first
        self._tabu.load(first.genes)
        blame = self._tabu.blame
        self._tabu.load(second.genes)
        return np.where(self._tabu.blame < blame, second.genes, first.genes)

    def _by_components(self, first: Individual, second: Individual) -> Longs:
        """Each from the parent in which it costs less. The largest is cut where that is cheap."""
        child, target = first.genes.copy(), second.genes
        if not len(differing := self.rng.permutation(np.flatnonzero(child != target))):
            return child
        self._tabu.load(child)
        path = Path(self._tabu, target, differing)
        sizes = np.bincount(path.components)
        starts = np.cumsum(sizes) - sizes
        is_taken = (np.add.reduceat(path.changes, starts) <= 0)[path.components]
        start, size = starts[sizes.argmax()], sizes.max()
        if 2 * size > len(differing) > 3:
            least = self.rng.integers(size // 2)
            prices = np.cumsum(path.changes[start : start + size])[least : least + 1 + size // 4]
            is_taken[start : start + size] = np.arange(size) <= least + prices.argmin()
        child[path.order[is_taken]] = target[path.order[is_taken]]
        return child
