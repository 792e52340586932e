"""The Routing of a fleet that `Problem.routes` has declared, with what its cost is made of."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from hybrid._arrays import Longs
from hybrid.model import _terms
from hybrid.model._formula import as_term as relation_as_term
from hybrid.model._model import Constraint
from hybrid.model._terms import Term
from hybrid.model.routes._fleet import NONE, Fleet, OnFleet
from hybrid.model.routes._measures import Lengths, Times, Totals
from hybrid.structure._constraints import constraint_arrays
from hybrid.structure._folding import as_term, folded
from hybrid.structure._overview import has_fleet
from hybrid.structure._rest import Rest, UnknownError
from hybrid.structure._structure import Structure, recogniser
from hybrid.structure.routes._routing import (
    UNLIMITED,
    Capacity,
    Dimension,
    Quantity,
    Routing,
    Source,
)
from hybrid.structure.routes._rules import FleetRules
from hybrid.structure.routes._tabulation import Tabulation


@recogniser
def fleet_of(structure: Structure) -> Routing | None:
    """Of several fleets, the largest. The others are among its side rules."""
    constraints = structure.model.constraints if has_fleet(structure) else ()
    fleets = [each for each in constraints if isinstance(_definition(each), Fleet)]
    if not fleets:
        return None
    return _Recognition(structure, max(fleets, key=lambda each: len(each.scope))).routing()


def _definition(constraint: Constraint) -> OnFleet | None:
    term: Any = relation_as_term(constraint.relation) if constraint.is_definition else [None]
    return term[0]  # type: ignore[no-any-return]


class _Recognition:
    def __init__(self, structure: Structure, declaration: Constraint) -> None:
        self._structure, self._first = structure, declaration.scope[0]
        fleet = _definition(declaration)
        assert fleet
        self._routing = Routing.free(
            fleet.nodes, [*fleet.depots], [*range(fleet.nodes, fleet.slots)]
        )
        self._tabulation = Tabulation(structure)
        self._rates: dict[int, list[int]] = {}  # for each dimension that is a length, by vehicle

    def routing(self) -> Routing:
        routing, model = self._routing, self._structure.model
        stated, own, others = [], 0, 0
        for c, constraint in enumerate(self._structure.deadline.paced(model.constraints)):
            if (kind := _definition(constraint)) and constraint.scope[0] is self._first:
                self._take_definition(kind, constraint)
                own += kind.hidden_size
            else:
                stated.append((c, constraint))
                others += kind.hidden_size if kind else 0
        rules = FleetRules(routing, self._tabulation, self._structure.deadline)
        left = rules.take([(c, each) for c, each in stated if each.cost is None])
        left += [c for c, each in stated if each.cost is not None and not self._take_wish(each)]
        cost = self._take_objective(rules.constants)
        self._set_rates()
        others += int(constraint_arrays(self._structure).arities[left].sum())
        searched = np.array([*routing.sources], np.int64)
        routing.rest = Rest(np.array(sorted(left), np.int64), cost, searched, own / (own + others))
        return routing

    def _take_definition(self, kind: OnFleet, constraint: Constraint) -> None:
        routing, nodes, count = self._routing, kind.nodes, len(kind.depots)
        successors, vehicles, outputs = kind.split(constraint.scope)
        unlimited, number = np.full(kind.slots, UNLIMITED), len(routing.dimensions)

        def note(variables: Any, quantity: Quantity, first: int = 0, number: int = 0) -> None:
            for item, x in enumerate(variables, first):
                routing.sources[x.index] = Source(quantity, item, number)

        match kind:
            case Fleet():
                note(successors, Quantity.SUCCESSOR)
                note(vehicles, Quantity.VEHICLE)
                note(outputs, Quantity.POSITION)
                routing.allowed[:, 0] = [x.domain.low == NONE for x in vehicles]
            case Totals():
                note(outputs, Quantity.LOAD, 0, len(routing.capacities))
                routing.capacities.append(Capacity(kind.amounts.table, unlimited[:count]))
            case Lengths():
                note(outputs, Quantity.TIME, nodes, number)
                earliest = np.repeat([-UNLIMITED, 0], [nodes, count])
                routing.dimensions.append(Dimension(kind.legs.table, earliest, unlimited))
                self._rates[number] = [0] * count
            case Times():
                note(outputs, Quantity.TIME, 0, number)
                earliest = np.append(kind.earliest.table, kind.earliest.table[[*kind.depots]])
                routing.dimensions.append(Dimension(kind.legs.table, earliest, unlimited))

    def _take_wish(self, constraint: Constraint) -> bool:
        if not constraint.scope:
            self._routing.fixed_cost += constraint.cost * (not constraint.relation.holds(()))
            return True
        with suppress(UnknownError):
            if len(constraint.scope) == 1 and self._is_choice((x := constraint.scope[0]).index):
                holds = self._tabulation.of_relation(constraint.relation, x.domain)
                self._add_costs(x.index, constraint.cost * ~holds)
                return True
        return False

    def _take_objective(self, constants: dict[int, int]) -> Term | None:
        """Returns the part that is left."""
        objective, left = self._structure.model.objective, {}
        atoms, fixed = _terms.linear_form(objective.cost_term() if objective else 0)
        self._routing.fixed_cost += fixed
        for atom, factor in self._structure.deadline.paced(atoms.items()):
            try:
                self._take_atom(folded(self._tabulation.plain(atom), constants), factor)
            except UnknownError:
                left[atom] = factor
        return as_term((left, 0)) if left else None

    def _take_atom(self, atom: Term, factor: int) -> None:
        routing, scope = self._routing, _terms.positions(atom)
        if isinstance(atom, int):
            routing.fixed_cost += factor * atom
        elif len(scope) == 1 and self._is_choice(scope[0]):
            self._add_costs(scope[0], factor * self._tabulation.along(atom, scope[0]))
        else:
            match _terms.is_variable(atom) and routing.sources.get(scope[0]):
                case (Quantity.LOAD, vehicle, number):
                    amounts = routing.capacities[number].amounts
                    routing.stop_costs[:, 1 + vehicle] += factor * amounts
                case (Quantity.TIME, slot, number) if number in self._rates:
                    self._rates[number][slot - routing.nodes] += factor
                case _:
                    raise UnknownError

    def _is_choice(self, x: int) -> bool:
        """Whether it is a stop's vehicle, or a vehicle's first stop."""
        match self._routing.sources.get(x):
            case (Quantity.VEHICLE, node, _):
                return node not in self._routing.depots
            case (Quantity.SUCCESSOR, slot, _):
                return slot >= self._routing.nodes
        return False

    def _add_costs(self, x: int, costs: Longs) -> None:
        routing = self._routing
        quantity, item, _ = routing.sources[x]
        if quantity is Quantity.VEHICLE:
            routing.stop_costs[item, -len(costs) :] += costs
            return
        idle, used = int(costs[item]), costs[: routing.nodes]
        if used.min() < used.max():
            raise UnknownError
        routing.fixed_cost += idle
        routing.vehicle_costs[item - routing.nodes] += used[0] - idle

    def _set_rates(self) -> None:
        """Vehicles whose lengths cost in the same proportions share a matrix."""
        routing, matrices = self._routing, dict[tuple[int, ...], int]()
        for vehicle in range(len(routing.depots)):
            factors = [rates[vehicle] for rates in self._rates.values()]
            rate = math.gcd(*factors) or 1
            mix = tuple([factor // rate for factor in factors])
            routing.rates.append((matrices.setdefault(mix, len(matrices)), rate))
        for mix in matrices:
            costs = np.zeros((routing.nodes, routing.nodes), np.int64)
            for number, factor in zip(self._rates, mix, strict=True):
                costs += factor * routing.dimensions[number].legs
            routing.leg_costs.append(costs)
