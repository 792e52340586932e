"""What a constraint of some shape says about one of its places, given the others."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid.model import _terms
from hybrid.model._bounds import bounds
from hybrid.model._tabulate import MAX_AXES
from hybrid.model._terms import Term, join
from hybrid.model.constraints._element import Lookup
from hybrid.model.constraints._inverse import Inverse
from hybrid.model.constraints._table import Table
from hybrid.structure._shapes import Comparison, Shape, plain_variables

_MOST_CELLS = 1 << 22  # of a table's function
_LEAST_COVERED = 0.25  # the share of those cells that it must have, to be meant as a function
_MOST_INVERTED = 200


class Dependency(NamedTuple):
    """The variable at `place` must equal a term over the other places."""

    place: int
    term: Term
    settles: int | None = None  # the number of the condition that it makes true
    rest: Term = 1  # what is left of that condition


class OneSidedBound(NamedTuple):
    """The variable at `place` must be at least, or at most, a term over the other places."""

    place: int
    sign: int  # 1 if the place must be at least the limit, and -1 if at most
    limit: Term
    settles: int


def restrictions(shape: Shape) -> list[tuple[int, Sequence[int]]]:
    """The places that a shape restricts, each with the only codes that it can have."""
    if len(shape.domains) == 1 and shape.holds is not None:
        return [(0, tuple(shape.domains[0].array[shape.holds].tolist()))]
    tests = filter(None, map(_terms.as_test, () if shape.helpers else shape.conditions))
    return [(place, (code,)) for place, code, is_equal in tests if is_equal]


def dependencies(shape: Shape) -> list[Dependency]:
    return [*_equations(shape), *_columns(shape), *_inverses(shape)]


def _equations(shape: Shape) -> Iterator[Dependency]:
    for each in shape.comparisons:
        if each.name == "eq" and len(each.atoms) > 1:
            for place in _subjects(shape, each):
                yield Dependency(place, _solved(each, place, 0), each.number)


def one_sided_bounds(shape: Shape) -> tuple[list[OneSidedBound], set[int]]:
    """The bounds that a shape's inequalities set, and the places that it constrains otherwise."""
    found = []
    for each in shape.comparisons:
        for place in [] if each.name in ("eq", "ne") else _subjects(shape, each)[-1:]:
            if len(shape.domains[place].codes) > 2:
                sign = each.atoms["var", place] * (1 if each.name in ("ge", "gt") else -1)
                limit = _solved(each, place, (each.name == "lt") - (each.name == "gt"))
                found.append(OneSidedBound(place, sign, limit, each.number))
    limits = {bound.settles: bound.limit for bound in found}
    rest = [limits.get(number, term) for number, term in enumerate(shape.conditions)]
    held = {place for term in [*rest, *shape.helpers] for place in _terms.positions(term)}
    return found, {place for place in held if place < len(shape.domains)}


def _subjects(shape: Shape, comparison: Comparison) -> list[int]:
    """The places that a comparison is about: one that stands alone, or varies the most."""
    sides: Any = shape.conditions[comparison.number]
    atoms, chosen = comparison.atoms, [side for side in sides[1:] if _terms.is_variable(side)]
    if not chosen and len(atoms) > 1:
        spans = {atom: bounds(atom, shape.domains) for atom in atoms}
        widths = {atom: abs(atoms[atom]) * (high - low) for atom, (low, high) in spans.items()}
        second, widest = sorted(widths, key=widths.__getitem__)[-2:]
        chosen = [widest] * (widths[widest] > widths[second] and _terms.is_variable(widest))
    return [
        atom[1]
        for atom in chosen
        if abs(atoms.get(atom, 0)) == 1
        and not any(atom in _terms.parts(other) for other in atoms if other != atom)
    ]


def _solved(comparison: Comparison, place: int, gap: int) -> Term:
    """The term that `place` must equal for the left side plus `gap` to equal the right."""
    own = "var", place
    sign = -comparison.atoms[own]
    others = [("mul", sign * k, atom) for atom, k in comparison.atoms.items() if atom != own]
    return join("add", [*others, sign * (comparison.constant + gap)])


def _columns(shape: Shape) -> Iterator[Dependency]:
    """The columns of a table that its other columns decide."""
    table, domains = shape.relation, shape.domains
    if not isinstance(table, Table) or not table.allowed or table.stars is not None:
        return
    sizes = [len(domain.codes) for domain in domains]
    for column in range(table.arity if 1 < table.arity <= MAX_AXES else 0):
        others = [i for i in range(table.arity) if i != column]
        cells = math.prod(sizes[i] for i in others)
        if max(cells, sizes[column]) > _MOST_CELLS or len(table.rows) < _LEAST_COVERED * cells:
            continue
        rows = table.indices(domains)
        present = np.zeros([sizes[i] for i in others], np.bool_)
        present[*rows.T[others]] = True
        if present.sum() == len(rows) > 0:
            results = np.full(present.shape, domains[column].array[rows[:, column]].max())
            results[*rows.T[others]] = domains[column].array[rows[:, column]]
            axes, indices = [domains[i].codes for i in others], [("var", i) for i in others]
            is_present = "eq", (Lookup.of(axes, present), *indices), 1
            rest = 1 if present.all() else is_present
            yield Dependency(column, (Lookup.of(axes, results), *indices), 0, rest)


def _inverses(shape: Shape) -> Iterator[Dependency]:
    for term in shape.conditions:
        if isinstance(term, tuple) and isinstance(term[0], Inverse):
            length, places = term[0].length, plain_variables(term[1:], range(len(shape.domains)))
            if places and len(places) == 2 * length <= 2 * _MOST_INVERTED:
                for j, place in enumerate(places[length:]):
                    pointing = [
                        ("mul", i, ("eq", x, j)) for i, x in enumerate(term[1 : 1 + length])
                    ]
                    yield Dependency(place, join("add", pointing))


def projections(shape: Shape) -> dict[tuple[int, int], NDArray[Any]]:
    """The pairs of values that a shape allows, for places where a value decides the other."""
    found: dict[tuple[int, int], Any] = {}
    if (holds := shape.holds) is not None and max(holds.shape) > 2:
        for i, j in permutations(range(holds.ndim), 2):
            if holds.shape[i] >= holds.shape[j] > 1:
                allowed = np.moveaxis(holds, (i, j), (0, 1)).any(axis=tuple(range(2, holds.ndim)))
                if (allowed.sum(axis=1) == 1).any():
                    found[i, j] = allowed
    return found
