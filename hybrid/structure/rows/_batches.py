"""Constraints and costs as *batches*: one term on many scopes, which NumPy takes together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hybrid._arrays import Longs
from hybrid.model import _terms
from hybrid.model._formula import Relation
from hybrid.model._terms import Term
from hybrid.structure._constraints import constraint_arrays
from hybrid.structure._structure import Structure


class Batch(NamedTuple):
    term: Term  # on the columns of `scopes`
    scopes: Longs  # a row of variables for each member
    factors: Longs | None  # on each member's value, in the cost; None if the term must hold

    def part(self, members: Any) -> "Batch":
        factors = None if self.factors is None else self.factors[members]
        return Batch(self.term, self.scopes[members], factors)

    def of(self, term: Term) -> "Batch":
        """Another term on the same columns, with only those that it reads."""
        own, columns = numbered(term)
        return Batch(own, self.scopes[:, columns], self.factors)


def numbered(term: Term) -> tuple[Term, list[int]]:
    """A term with its positions numbered as they come, and what they were."""
    places: dict[int, Term] = {}

    def walk(part: Any) -> Term:
        if part[0] == "var":
            return places.get(part[1]) or places.setdefault(part[1], ("var", len(places)))
        return tuple([walk(x) if type(x) is tuple else x for x in part])

    return term if isinstance(term, int) else walk(term), [*places]


def alike(matrix: Longs) -> list[Longs]:
    """The numbers of a matrix's rows, with equal rows together."""
    if (matrix == matrix[:1]).all():
        return [np.arange(len(matrix))] * bool(len(matrix))
    order = np.lexsort(matrix.T[np.ptp(matrix, axis=0) > 0])
    return np.split(order, 1 + np.flatnonzero(np.diff(matrix[order], axis=0).any(axis=1)))


def by_relation(structure: Structure) -> Iterator[tuple[Relation, Longs, Longs]]:
    """Each relation with the numbers and the scopes of its constraints, hard and soft apart."""
    arrays, sharing = constraint_arrays(structure), defaultdict(list)
    for c, each in enumerate(structure.deadline.paced(structure.model.constraints)):
        sharing[each.relation, len(each.scope), each.cost is None].append(c)
    start, items = arrays.scopes
    for (relation, arity, _), listed in sharing.items():
        numbers = np.array(listed)
        yield relation, numbers, items[start[numbers, None] + np.arange(arity)].astype(np.int64)


def of_summands(summands: Sequence[tuple[Term, int]], structure: Structure) -> list[Batch]:
    """The batches of some parts of the objective's term, each with its factor in the cost."""
    objective, sharing = structure.model.objective, defaultdict(list)
    variables = np.array([x.index for x in objective.scope] if objective else [], np.int64)
    for atom, factor in structure.deadline.paced(summands):
        term, places = numbered(atom)
        sharing[term].append((factor, *places))
    tables = {term: np.array(rows, np.int64) for term, rows in sharing.items()}
    return [Batch(term, variables[rows[:, 1:]], rows[:, 0]) for term, rows in tables.items()]


def placed(batch: Batch) -> Iterator[Term]:
    """Each member's part of the cost, on all the model's variables."""
    assert batch.factors is not None
    for scope, factor in zip(batch.scopes.tolist(), batch.factors.tolist(), strict=True):
        yield "mul", factor, _terms.renamed(batch.term, scope)
