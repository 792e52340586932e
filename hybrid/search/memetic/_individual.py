"""What DEAP's operators work on."""

from array import array
from collections.abc import Callable, Iterable
from typing import cast

import numpy as np
from deap import base

from hybrid.engine._arrays import Longs


class Standing(base.Fitness):  # type: ignore[misc]
    """The hard constraints that are broken, and the cost. Whole weights keep both exact."""

    weights = (-1, -1)

    @property
    def score(self) -> tuple[int, int]:
        """`values` would divide, and round a large cost."""
        return -self.wvalues[0], -self.wvalues[1]


class Individual(array):  # type: ignore[type-arg]
    """A gene for each variable: the position of its value in its domain."""

    fitness: Standing
    matings = successes = 0  # a success is a child fitter than itself

    def __new__(cls, genes: Iterable[int]) -> "Individual":
        cells = np.asarray(genes, np.int64).tobytes()
        individual = cast("Individual", super().__new__(cls, "q", cells))
        individual.fitness = Standing()
        return individual

    def __deepcopy__(self, memo: object = None) -> "Individual":
        clone = Individual(self)
        clone.fitness.wvalues = self.fitness.wvalues
        clone.matings, clone.successes = self.matings, self.successes
        return clone

    @property
    def genes(self) -> Longs:
        """A view."""
        return np.frombuffer(self, np.int64)

    @property
    def success(self) -> float:
        return self.successes / max(1, self.matings)


Crossover = Callable[[Individual, Individual], Longs]  # gives one child
