"""A fleet as users see it."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid import _limits
from hybrid._errors import HybridError, naming
from hybrid.model._domain import as_integer
from hybrid.model._model import Model
from hybrid.model.constraints._element import Lookup
from hybrid.model.expressions._array import Array
from hybrid.model.expressions._derived import Derivation, Derived, Measure, Output
from hybrid.model.expressions._expression import Expression, Variable
from hybrid.model.routes._fleet import NONE, Fleet
from hybrid.model.routes._given import by_leg, by_node, checked_count, checked_nodes, in_one_unit
from hybrid.model.routes._measures import Lengths, Times, Totals


class _OutOfRangeError(HybridError, IndexError):
    """An IndexError too, because that is how a loop over an array ends."""


class _Cells(Array):
    """An array by node or by vehicle, which says so when it is asked for one that it lacks."""

    subject = unit = ""  # NumPy gives neither to the arrays that it makes from this one

    def __getitem__(self, key: Any) -> Any:
        try:
            return super().__getitem__(key)
        except IndexError:
            if not self.subject:
                raise
            known = f"the {self.unit}s are 0 to {len(self) - 1}"
            raise _OutOfRangeError(f"{self.subject} has no {self.unit} {key}: {known}") from None


def _cells(items: Iterable[Any], subject: str, unit: str) -> Array:
    cells = np.fromiter(items, object).view(_Cells)
    cells.subject, cells.unit = subject, unit
    return cells


@dataclass(frozen=True, eq=False)
class Clock:
    """The times along routes, as `Routes.times` gives them."""

    start: Array
    """By node, when its service starts. At a depot or a stop that is left out, its earliest."""
    finish: Array
    """By vehicle, when it is back at its depot."""


class Routes:
    """Vehicles that leave their depots, visit each stop once between them, and come back.

    `Problem.routes` makes one. A result gives each vehicle's stops in order.

    >>> p = hybrid.Problem()
    >>> vans = p.routes("van", 4, vehicles=2)
    >>> p.add([vans.vehicle[1] == 0, vans.total([0, 5, 2, 3]) <= 5])
    >>> p.add(vans.position[3] < vans.position[2])
    >>> hybrid.solve(p)[vans]
    [[1], [3, 2]]
    """

    vehicle: Array
    """By node, the vehicle that visits it, from 0. A depot or a stop that is left out has -1."""
    position: Array
    """By node, how many stops come before it on its route; or -1, as its vehicle is."""
    visited: Array
    """By node, whether it is visited. That is false only for an optional stop that is left out."""
    used: Array
    """By vehicle, whether it has a stop."""

    def __init__(self, name: str, fleet: Fleet, variables: list[Variable]) -> None:
        self._name, self._fleet = name, fleet
        successors, vehicles, positions = fleet.split(variables)
        self._inputs, nodes = (*successors, *vehicles), fleet.nodes
        self.vehicle = _cells(vehicles, f"{name}.vehicle", "node")
        self.position = _cells(positions, f"{name}.position", "node")
        always, depots = Expression("and"), {*fleet.depots}
        visits = (always if node in depots else x != NONE for node, x in enumerate(vehicles))
        self.visited = _cells(visits, f"{name}.visited", "node")
        self.used = _cells((x < nodes for x in successors[nodes:]), f"{name}.used", "vehicle")

    def __repr__(self) -> str:
        fleet = self._fleet
        return f"<Routes {self._name}: {fleet.nodes} nodes, {len(fleet.depots)} vehicles>"

    def total(self, amounts: Any) -> Array:
        """By vehicle, the sum over its stops of an amount for each node, or of one for all."""
        with self._naming("total"):
            numerators, denominator = by_node(
                amounts, self._fleet.nodes, "amounts", self._fleet.depots
            )
        numerators[[*self._fleet.depots]] = 0
        codes = range(int(numerators.clip(max=0).sum()), int(numerators.clip(0).sum()) + 1)
        measure = Totals(self._fleet.nodes, self._fleet.depots, _table(numerators))
        return self._derived(measure, denominator, total=[codes] * len(self.used))[0]

    def length(self, distance: Any) -> Array:
        """By vehicle, the sum of `distance[a][b]` over its legs, from its depot and back to it."""
        with self._naming("length"):
            legs, denominator = by_leg(distance, self._fleet.nodes, "distance")
        codes = range(int(legs.min(axis=1).sum()), int(legs.max(axis=1).sum()) + 1)
        measure = Lengths(self._fleet.nodes, self._fleet.depots, _table(legs))
        return self._derived(measure, denominator, length=[codes] * len(self.used))[0]

    def times(self, travel: Any, service: Any = 0, earliest: Any = 0) -> Clock:
        """The times if each stop starts as early as it can: on arrival, or at its `earliest`.

        A vehicle starts at its depot's earliest time. It leaves each node after that node's
        `service`, and takes `travel[a][b]` from a to b.
        """
        nodes, depots = self._fleet.nodes, self._fleet.depots
        with self._naming("times"):
            (legs, stays, opens), denominator = in_one_unit(
                travel=by_leg(travel, nodes, "travel"),
                service=by_node(service, nodes, "service"),
                earliest=by_node(earliest, nodes, "earliest"),
            )
        legs += stays[:, None]
        np.fill_diagonal(legs, 0)
        end = int(opens.max() + legs.max(axis=1).sum()) + 1
        starts = [range(low, end) for low in opens.tolist()]
        finishes = [starts[depot] for depot in depots]
        for depot in depots:
            starts[depot] = starts[depot][:1]
        measure = Times(nodes, depots, _table(legs), _table(opens))
        return Clock(*self._derived(measure, denominator, start=starts, finish=finishes))

    def _naming(self, method: str) -> AbstractContextManager[None]:
        return naming(lambda: f"{self._name}.{method}")

    def _derived(self, measure: Measure, denominator: int, **arrays: list[range]) -> list[Array]:
        outputs = [
            Output(f"{self._name}.{word}", place, codes)
            for word, ranges in arrays.items()
            for place, codes in enumerate(ranges)
        ]
        derivation = Derivation(f"{self._name}.{measure.name}", measure, self._inputs, outputs)
        wholes = (Derived(derivation, number) for number in range(len(outputs)))
        cells = (whole if denominator == 1 else whole / denominator for whole in wholes)
        return [
            _cells(
                [next(cells) for _ in ranges],
                f"{self._name}.{word}",
                "node" if word == "start" else "vehicle",
            )
            for word, ranges in arrays.items()
        ]


def declare_routes(
    model: Model, name: str, nodes: Any, vehicles: Any, depot: Any, optional: Any
) -> Routes:
    """Add a fleet's variables to a model, with the constraint that gives them their meaning."""
    with naming(lambda: f"routes {name!r}"):
        fleet = _checked_fleet(checked_count(nodes, "nodes"), vehicles, depot)
        may_miss = {*checked_nodes(optional, fleet.nodes, "optional")}
        if both := may_miss.intersection(fleet.depots):
            raise HybridError(f"optional has {min(both)}, which is a depot")
        domains = _domains(fleet, may_miss)
        if not isinstance(name, str) or not name or name in model.constraints_by_name:
            raise HybridError("its name must be a string that no constraint has yet")
        names = {f"{name}.{word}[{i}]": x for word in domains for i, x in enumerate(domains[word])}
        model.make_room(len(names))
        for each in names:  # all or none
            model.check_name(each)
    variables = [model.declare(each, model.domain(codes)) for each, codes in names.items()]
    model.define(name, fleet, variables)
    return Routes(name, fleet, variables)


def stops_in(assignment: Mapping[str, Hashable], routes: Routes) -> list[list[int]]:
    """Each vehicle's stops in order."""
    try:
        visits: Any = [
            (assignment[vehicle.name], assignment[position.name], node)
            for node, (vehicle, position) in enumerate(
                zip(routes.vehicle, routes.position, strict=True)
            )
        ]
    except KeyError:
        raise HybridError(f"{routes!r} is not part of the problem that was solved") from None
    stops: list[list[int]] = [[] for _ in routes.used]
    for vehicle, _, node in sorted(visits):
        if vehicle != NONE:
            stops[vehicle].append(node)
    return stops


def as_values(routes: Routes, stops: Any) -> dict[Variable, int]:
    """The vehicles and positions that a list of stops for each vehicle stands for."""
    with naming(lambda: f"the routes given for {routes!r}"):
        listed = [*stops] if np.iterable(stops) else [stops]
        if not all(map(np.iterable, listed)):
            raise HybridError("they must be a list of stops for each vehicle")
        if len(listed) > len(routes.used):
            raise HybridError(f"there are {len(listed)} of them")
        values: dict[Variable, int] = {}
        for vehicle, route in enumerate(listed):
            for position, stop in enumerate(checked_nodes(route, len(routes.vehicle), "a route")):
                if routes.vehicle[stop] in values:
                    raise HybridError(f"stop {stop} stands twice")
                values |= {routes.vehicle[stop]: vehicle, routes.position[stop]: position}
    return values


def _checked_fleet(nodes: int, vehicles: Any, depot: Any) -> Fleet:
    _limits.at_most(nodes**2, _limits.TABLE_CELLS, "pairs of nodes")
    depots, is_listed = checked_nodes(depot, nodes, "depot"), as_integer(depot) is None
    count = checked_count(len(depots) if vehicles is None else vehicles, "vehicles")
    _limits.at_most(count * nodes, _limits.TABLE_CELLS, "pairs of a node and a vehicle")
    if is_listed and len(depots) != count:
        raise HybridError(f"depot needs a node for each of {count} vehicles, and has {len(depots)}")
    return Fleet(nodes, tuple(depots if is_listed else depots * count))


def _domains(fleet: Fleet, optional: set[int]) -> dict[str, list[range]]:
    """The domains of its operands, array by array."""
    slots, count, depots = range(fleet.slots), len(fleet.depots), {*fleet.depots}

    def by_stop(size: int) -> list[range]:
        return [
            range(NONE, 0) if node in depots else range(NONE if node in optional else 0, size)
            for node in range(fleet.nodes)
        ]

    return {
        "next": [
            slots[node : node + 1] if node in depots else slots for node in range(fleet.nodes)
        ],
        "first": [slots] * count,
        "vehicle": by_stop(count),
        "position": by_stop(fleet.nodes - len(depots)),
    }


def _table(cells: Any) -> Lookup:
    return Lookup.of([range(size) for size in cells.shape], cells)
