"""The Roster of a model."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hybrid._arrays import Longs, Mask
from hybrid._errors import TooLargeError
from hybrid.model import _terms
from hybrid.model._domain import Domain
from hybrid.model._formula import Relation, as_term
from hybrid.model._lowering import Lowering
from hybrid.model._terms import Term
from hybrid.model.constraints._all_different import AllDifferent
from hybrid.model.constraints._element import Lookup
from hybrid.model.constraints._regular import Regular
from hybrid.model.constraints._table import Table
from hybrid.structure._constraints import constraint_arrays
from hybrid.structure._folding import folded
from hybrid.structure._rest import LEAST_COVERAGE, Rest, UnknownError
from hybrid.structure._shapes import conjuncts
from hybrid.structure._structure import Structure, recogniser
from hybrid.structure.rows._assembly import assembled
from hybrid.structure.rows._automaton import Automata, TooManyStatesError
from hybrid.structure.rows._batches import Batch, alike, by_relation, of_summands, placed
from hybrid.structure.rows._cells import Cells, cells_of
from hybrid.structure.rows._counters import Counter, Use
from hybrid.structure.rows._reading import Reading
from hybrid.structure.rows._roster import Roster, Tariff
from hybrid.structure.rows._windows import MOST_CELLS, window

_LONGEST = 15, 7, 4, 2  # days of a rule in an automaton: each is tried until the states are few
_MOST_HELPERS = 100


@recogniser
def roster_of(structure: Structure) -> Roster | None:
    if not (cells := cells_of(structure)):
        return None
    stated = [*by_relation(structure)]
    _attach_flags(structure, cells, stated)
    for longest in _LONGEST:
        with suppress(TooManyStatesError):
            return _Recognition(structure, cells, longest).roster(stated)
    return None


def _lowered(term: Term, domains: Sequence[Domain], native: Sequence[type] = ()) -> Term:
    """A term that can be tabulated, apart from the `native` constraints."""
    match term:
        case (Table() as table, *operands) if math.prod(map(len, domains)) <= MOST_CELLS:
            if operands == [("var", i) for i in range(len(domains))]:
                holds = table.tabulate(domains).astype(np.int64)
                return "ne", (Lookup.of([x.codes for x in domains], holds), *operands), 0
    try:
        lowered = Lowering(domains, [Lookup, *native]).lower(term)
    except TooLargeError:
        raise UnknownError from None
    helpers: dict[int, Term] = {}
    for x, definition in enumerate(lowered.definitions, len(domains)):
        is_nested = any(i >= len(domains) for i in _terms.positions(definition))
        if is_nested or len(helpers) > _MOST_HELPERS:
            raise UnknownError
        helpers[x] = definition
    return folded(lowered.term, helpers) if helpers else lowered.term


def _attach_flags(
    structure: Structure, cells: Cells, stated: list[tuple[Relation, Longs, Longs]]
) -> None:
    """A variable that a hard constraint makes a function of one cell becomes a view of it."""
    hard = constraint_arrays(structure).hard
    for relation, numbers, scopes in stated if cells.cell_of.min() < 0 else ():
        own = cells.cell_of[scopes]
        is_flag = ((own < 0).sum(axis=1) == 1) & (own.max(axis=1, initial=-1) >= 0)
        is_flag &= ((own == own.max(axis=1, initial=-1)[:, None]) | (own < 0)).all(axis=1)
        scopes = scopes[is_flag & hard[numbers]]
        for group in (scopes[members] for members in alike(cells.view_of[scopes])):
            with suppress(UnknownError):
                _attach(cells, relation, group)


def _attach(cells: Cells, relation: Relation, scopes: Longs) -> None:
    views, domains = cells.view_of[scopes[0]], [cells.domains[x] for x in scopes[0]]
    flags, domain = scopes[:, column := int(views.argmin())], domains[column]
    if len(domain) > MOST_CELLS // cells.size // 16 or len({*flags.tolist()}) < len(flags):
        raise UnknownError
    term, holds = _lowered(as_term(relation), domains), []
    for code in domain.codes:
        shown = [cells.views[x] if x >= 0 else np.full(cells.size, code) for x in views]
        holds.append(window(term, [0] * len(views), shown).by_value != 0)
    if views[column] < 0 and np.sum(holds, axis=0).max() == 1:
        cells.cell_of[flags] = cells.cell_of[scopes].max(axis=1)
        cells.show(flags, domain.array[np.argmax(holds, axis=0)])


class _Recognition:
    def __init__(self, structure: Structure, cells: Cells, longest: int) -> None:
        self._structure, self._cells = structure, cells
        self._reading = Reading(cells, Automata(cells.size, structure.deadline), longest)
        self._arrays = constraint_arrays(structure)
        self._is_left = np.zeros(len(self._arrays.costs), np.bool_)
        self._left_costs: list[Batch] = []
        self._fixed_cost = 0

    def roster(self, stated: list[tuple[Relation, Longs, Longs]]) -> Roster | None:
        is_settled = np.isin(np.arange(len(self._is_left)), self._cells.settled)
        for relation, numbers, scopes in stated:
            numbers, scopes = numbers[~is_settled[numbers]], scopes[~is_settled[numbers]]
            for members in alike(self._cells.view_of[scopes]):
                self._take_constraints(relation, numbers[members], scopes[members])
        own = self._take_objective()
        counters, computed = self._settle_counters()
        left, arities = np.flatnonzero(self._is_left), self._arrays.arities
        own += int(arities[~self._is_left & (arities > 1)].sum())
        others = int(arities[left].sum()) + sum(batch.scopes.size for batch in self._left_costs)
        if (coverage := own / max(1, own + others)) < LEAST_COVERAGE:
            return None
        parts = [part for batch in self._left_costs for part in placed(batch)]
        cost, searched = _terms.join("add", parts) if parts else None, self._cells.cell_of >= 0
        rest = Rest(left, cost, np.flatnonzero(searched), coverage, computed)
        return assembled(self._reading, counters, self._fixed_cost, rest)

    def _domains(self, scopes: Longs) -> list[Domain]:
        return [self._cells.domains[x] for x in scopes[0].tolist()]

    def _take_constraints(self, relation: Relation, numbers: Longs, scopes: Longs) -> None:
        self._structure.deadline.check()
        costs, term = self._arrays.costs[numbers], as_term(relation)
        try:
            if costs[0] >= 0:
                broken = "not", _lowered(term, self._domains(scopes))
                batches = [Batch(broken, scopes, costs).of(broken)]
            else:
                whole = Batch(term, scopes, None)
                term = _lowered(term, self._domains(scopes), [Regular, AllDifferent])
                batches = [whole.of(condition) for condition in conjuncts(term) if condition != 1]
            for batch in batches:
                self._is_left[numbers] |= ~self._take(batch, numbers)
        except UnknownError:
            self._is_left[numbers] = True

    def _take(self, batch: Batch, numbers: Longs) -> Mask:
        """A cost that also has other variables is left whole, so that it never counts twice."""
        if batch.factors is not None and (self._cells.cell_of[batch.scopes[0]] < 0).any():
            return np.zeros(len(numbers), np.bool_)
        return self._reading.take(batch, numbers)

    def _take_objective(self) -> int:
        """Returns the number of places that it has taken."""
        objective, places = self._structure.model.objective, 0
        if not objective:
            return 0
        atoms, constant = _terms.linear_form(("mul", objective.sign, objective.term))
        self._fixed_cost += constant
        for stated in of_summands([*atoms.items()], self._structure):
            for batch in map(stated.part, alike(self._cells.view_of[stated.scopes])):
                self._structure.deadline.check()
                is_taken = np.zeros(len(batch.scopes), np.bool_)
                with suppress(UnknownError):
                    own = batch.of(self._plain(batch))
                    is_taken = self._take(own, np.full(len(is_taken), -1))
                places += batch.scopes[is_taken].size
                self._left_costs += [batch.part(~is_taken)] * (not is_taken.all())
        return places

    def _plain(self, batch: Batch) -> Term:
        lowering = Lowering(self._domains(batch.scopes), [Lookup])
        term = lowering.total(batch.term, [])
        if lowering.definitions:
            raise UnknownError
        return term

    def _settle_counters(self) -> tuple[list[tuple[Counter, Tariff]], dict[int, Term]]:
        """A counter decides the variables that only its rules have, and takes their costs."""
        counters, found, computed = self._reading.counters, [], dict[int, Term]()
        count = len(self._cells.domains)
        mentions = np.bincount(self._arrays.scopes.items, minlength=count)
        prices: dict[int, list[Use]] = defaultdict(list)
        for batch in self._left_costs:
            if batch.scopes.shape[1] > 1:
                mentions[batch.scopes] = -1
                continue
            try:
                term = self._plain(batch)
            except UnknownError:
                mentions[batch.scopes] = -1
                continue
            assert batch.factors is not None
            for [x], factor in zip(batch.scopes.tolist(), batch.factors.tolist(), strict=True):
                prices[x].append(Use(term, factor))
        for counter in self._structure.deadline.paced(counters):
            sources = [*{*counter.sources}]
            scopes = [self._arrays.scopes.row(c) for c in sources]
            is_private = not self._is_left[sources].any() and all(
                mentions[x] == sum(x in scope for scope in scopes) and x not in computed
                for x in counter.others
            )
            for place, x in enumerate(counter.others if is_private else (), 1):
                counter.uses += [Use(_terms.renamed(term, [place]), k) for term, k in prices[x]]
            tariff, terms = counters.tariff(counter)
            found.append((counter, tariff))
            computed |= terms if is_private else {}
            self._is_left[sources] |= not is_private
        is_open = ~np.isin(np.arange(count), [*computed])
        kept = (batch.part(is_open[batch.scopes].all(axis=1)) for batch in self._left_costs)
        self._left_costs = [batch for batch in kept if len(batch.scopes)]
        return found, computed
