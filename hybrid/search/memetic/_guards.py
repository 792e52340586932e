"""A user's operators are given lists, as in DEAP's examples, and what they return is checked."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hybrid._errors import HybridError
from hybrid.search.memetic._encoding import Encoding
from hybrid.search.memetic._individual import Individual, Standing

Operator = Callable[..., Any]


class _Listed(list[int]):
    """DEAP's History copies it, and sets attributes on it."""

    def __init__(self, individual: Individual) -> None:
        super().__init__(individual)
        self.fitness = Standing()
        self.fitness.wvalues = individual.fitness.wvalues


def _select(
    select: Operator, _: Encoding, members: list[Individual], count: int
) -> Sequence[Individual]:
    chosen = select([*members], count)
    if (
        not isinstance(chosen, Sequence)
        or len(chosen) != count
        or not {*map(id, chosen)} <= {*map(id, members)}
    ):
        raise HybridError(
            f"select(population, {count}) must return {count} of the population; "
            "a fitness has two values, and is to be least"
        )
    return chosen


def _vary(vary: Operator, encoding: Encoding, *parents: Individual) -> list[Individual]:
    children = vary(*map(_Listed, parents))
    is_whole = isinstance(children, Sequence) and len(children) == len(parents)
    if not (is_whole and all(map(np.iterable, children))):
        raise HybridError(
            "mate must return two individuals"
            if parents[1:]
            else "mutate must return a tuple of one individual, as in `return (individual,)`"
        )
    return [_checked(child, encoding) for child in children]


def _checked(child: Sequence[Any], encoding: Encoding) -> Individual:
    genes, sizes = np.asarray(child), encoding.sizes
    if genes.shape != sizes.shape or genes.dtype.kind not in "iub":
        raise HybridError(
            f"a child must have {len(sizes)} whole numbers for genes, one for each variable"
        )
    if (wrong := np.flatnonzero((genes < 0) | (genes >= sizes))).size:
        x = wrong[0]
        raise HybridError(
            f"a child has the gene {genes[x]} for {encoding.workspace.model.variables[x].name}; "
            f"it must be the position of a value, from 0 to {sizes[x] - 1}"
        )
    return Individual(genes)


GUARDS: dict[str, Operator] = {"select": _select, "mate": _vary, "mutate": _vary}
