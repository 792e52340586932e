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


class Stated(NamedTuple):
    """The constraints of one relation. They are all hard, or all soft."""

    relation: Relation
    numbers: Longs
    scopes: Longs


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


def by_relation(structure: Structure) -> Iterator[Stated]:
    arrays, sharing = constraint_arrays(structure), defaultdict(list)
    for c, each in enumerate(structure.deadline.paced(structure.model.constraints)):
        sharing[each.relation, len(each.scope), each.cost is None].append(c)
    start, items = arrays.scopes
    for (relation, arity, _), listed in sharing.items():
        numbers = np.array(listed)
        scopes = items[start[numbers, None] + np.arange(arity)]
        yield Stated(relation, numbers, scopes.astype(np.int64))


def without(stated: list[Stated], numbers: Longs) -> list[Stated]:
    """All but the constraints of those numbers."""
    is_kept = np.ones(1 + max([each.numbers.max(initial=0) for each in stated], default=0), bool)
    is_kept[numbers] = False
    return [Stated(x, own[is_kept[own]], scopes[is_kept[own]]) for x, own, scopes in stated]


def of_summands(summands: Sequence[tuple[Term, int]], structure: Structure) -> list[Batch]:
    """The batches of some parts of the cost, each with its factor."""
    sharing = defaultdict(list)
    for atom, factor in structure.deadline.paced(summands):
        term, places = numbered(atom)
        sharing[term].append((factor, *places))
    tables = {term: np.array(rows, np.int64) for term, rows in sharing.items()}
    return [Batch(term, rows[:, 1:], rows[:, 0]) for term, rows in tables.items()]


def placed(batch: Batch) -> Iterator[Term]:
    """Each member's part of the cost, on all the model's variables."""
    assert batch.factors is not None
    for scope, factor in zip(batch.scopes.tolist(), batch.factors.tolist(), strict=True):
        yield "mul", factor, _terms.renamed(batch.term, scope)
