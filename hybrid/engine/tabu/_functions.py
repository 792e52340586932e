"""A problem as a sum of small cost functions, in which a hard constraint is a dear one."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hybrid import _limits
from hybrid._errors import TooLargeError
from hybrid.engine._arrays import Longs
from hybrid.engine.network._network import Network
from hybrid.model import _terms
from hybrid.model._domain import Domain
from hybrid.model._formula import Formula, Relation, is_plain_all_different
from hybrid.model._lowering import Lowering
from hybrid.model._model import WITHIN_BOUND, Constraint
from hybrid.model._tabulate import tabulate
from hybrid.model._terms import Term
from hybrid.model.constraints._element import Lookup
from hybrid.model.constraints._table import Table

_MOST_AXES, _MOST_CELLS = 8, 1 << 16  # of one function
_MOST_IN_ALL = 1 << 23  # cells of different functions
_MOST_VARIABLES = 50_000
_FUNCTION_CELLS, _LITERAL_CELLS = 16, 4  # that each counts as
_MOST_PARTS = 200  # in a term
_SPARSE = 4  # cells for each forbidden tuple, from which on nogoods are quicker than a table
_DIFFER = Formula(("ne", ("var", 0), ("var", 1)))


class Nogood(NamedTuple):
    scope: Sequence[int]
    values: Sequence[int]
    cost: int


class _Part(NamedTuple):
    grid: int  # its number
    axes: tuple[int, ...]  # in the order of their variables
    factor: int | None  # None for the price of a hard constraint


class CostFunctions:
    """The price of an assignment is its cost less `constant`, plus `hard_price` for each breach.

    `unchecked` has the bound that a weighted file sets on the total, which is left to the caller.
    """

    def __init__(self, network: Network) -> None:
        self._network, self._paced = network, network.deadline.paced
        self.sizes, self.constant = network.sizes, 0
        self.unchecked: list[Constraint] = []
        self._grids: list[Longs] = []
        if len(self.sizes) > _MOST_VARIABLES:
            raise TooLargeError("it has too many variables for a population")
        self._cells = self._range = self._hard = 0
        self._count(int(self.sizes.sum()))
        self._parts: dict[tuple[int, ...], list[_Part]] = defaultdict(list)
        self._nogoods: list[tuple[Sequence[int], Sequence[int], int | None]] = []
        self._breaches, self._values = cache(self._tabulate_breaches), cache(self._tabulate_values)
        # What is most likely to be refused comes before the bulk of the work.
        widest_first = sorted(network.constraints, key=lambda c: -len(c.scope))
        wide = sum(len(c.scope) > 2 for c in widest_first)
        for constraint in widest_first[:wide]:
            self._add_constraint(constraint)
        if network.objective:
            self._add_objective(network.objective.cost_term())
        for constraint in widest_first[wide:]:
            self._add_constraint(constraint)
        self.hard_price = 1 + self._range
        if self.hard_price * (1 + self._hard) > _limits.INTEGER // 4:
            raise TooLargeError("the costs add up to too much")
        total = cache(self._total)
        self.tables = {s: total(tuple(parts)) for s, parts in self._paced(self._parts.items())}
        self.nogoods = [
            Nogood(scope, values, self.hard_price if cost is None else cost)
            for scope, values, cost in self._nogoods
        ]
        del self._breaches, self._values, self._grids, self._parts, self._nogoods

    def _add_constraint(self, constraint: Constraint) -> None:
        self._network.deadline.check()
        relation, domains, cost = constraint.relation, constraint.domains, constraint.cost
        scope = [x.index for x in constraint.scope]
        cells = math.prod(map(len, domains[: _MOST_AXES + 1]))
        if constraint.name == WITHIN_BOUND and cost is None:
            self.unchecked.append(constraint)
        elif len(scope) > 2 and cost is None and is_plain_all_different(relation, len(scope)):
            if len(scope) ** 2 > _MOST_CELLS or 2 * len(scope) > max(map(len, domains)):
                raise TooLargeError("a permutation needs moves that keep it one")
            for (x, first), (y, second) in combinations(zip(scope, domains, strict=True), 2):
                self._add(self._breaches(_DIFFER, (first, second)), [x, y], None)
        elif (
            isinstance(relation, Table)
            and not relation.allowed
            and (relation.stars is None or cost is None)
            and len(scope) > 2
            and _SPARSE * relation.size <= cells * len(scope)
        ):
            self._count(_LITERAL_CELLS * relation.size)
            for row in self._paced(dict.fromkeys(map(tuple, relation.indices(domains).tolist()))):
                given = [(x, a) for x, a in zip(scope, row, strict=True) if a >= 0]
                self._add_nogood(given, cost)
        else:
            self._add(self._breaches(relation, domains), scope, cost)

    def _add_nogood(self, literals: Sequence[tuple[int, int]], cost: int | None) -> None:
        self._count(0, cost, 1)
        self._nogoods.append(([x for x, _ in literals], [a for _, a in literals], cost))

    def _add_objective(self, term: Term) -> None:
        atoms, constant = _terms.linear_form(term)
        self.constant += constant
        for atom, factor in self._paced(atoms.items()):
            local, scope = _terms.on_own_scope(atom)
            domains = tuple([self._network.domains[x] for x in scope])
            grid, least = self._values(local, domains, factor < 0)
            self.constant += abs(factor) * least
            self._add(grid, scope, abs(factor))

    def _add(self, grid: int, scope: Sequence[int], factor: int | None) -> None:
        self._count(_FUNCTION_CELLS, factor, 1 if factor is None else int(self._grids[grid].max()))
        axes = sorted(range(len(scope)), key=scope.__getitem__)
        self._parts[tuple(sorted(scope))].append(_Part(grid, tuple(axes), factor))

    def _count(self, cells: int, factor: int | None = 0, highest: int = 0) -> None:
        self._hard += factor is None
        self._range += (factor or 0) * highest
        self._cells += cells
        if self._cells > _MOST_IN_ALL:
            raise TooLargeError("its cost functions have too many cells")

    def _check_small(self, term: Term, domains: Sequence[Domain]) -> None:
        self._network.deadline.check()
        is_small = len(domains) <= _MOST_AXES and math.prod(map(len, domains)) <= _MOST_CELLS
        if not is_small or sum(1 for _ in _terms.parts(term)) > _MOST_PARTS:
            raise TooLargeError("a constraint or a cost is too large for a table")

    def _kept(self, grid: Longs) -> int:
        self._count(grid.size // 2)
        self._grids.append(grid)
        return len(self._grids) - 1

    def _tabulate_breaches(self, relation: Relation, domains: tuple[Domain, ...]) -> int:
        self._check_small(0 if isinstance(relation, Table) else relation.term, domains)
        return self._kept(np.logical_not(relation.tabulate(domains)).astype(np.int64))

    def _tabulate_values(
        self, term: Term, domains: tuple[Domain, ...], negated: bool
    ) -> tuple[int, int]:
        """A grid whose least is 0, and what has been taken off."""
        self._check_small(term, domains)
        lowering = Lowering(domains, [Lookup])
        grid = tabulate(lowering.total(term, []), dict(enumerate(domains)), lowering.definitions)
        grid = grid.astype(np.int64) * (-1 if negated else 1)
        return self._kept(grid - grid.min()), int(grid.min())

    def _total(self, parts: tuple[_Part, ...]) -> Longs:
        self._network.deadline.check()
        self._count(self._grids[parts[0].grid].size // 2)
        scaled = [
            self._grids[grid].transpose(axes) * (self.hard_price if factor is None else factor)
            for grid, axes, factor in parts
        ]
        return np.asarray(sum(scaled), np.int64)

    def are_interchangeable(self) -> bool:
        """Whether all that counts is which variables have equal values."""
        if (
            self.nogoods
            or len(set(self._network.domains)) > 1
            or not 3 <= self.sizes[0] <= math.isqrt(_MOST_CELLS)
        ):
            return False
        same = np.eye(self.sizes[0], dtype=np.bool_)
        return all(
            (table == np.where(same, table[0, 0], table[0, 1])).all()
            if table.ndim == 2
            else table.min() == table.max()
            for table in {id(table): table for table in self.tables.values()}.values()
        )
