"""The genes of routes, and the way between them and an assignment.

A *slot* is a node, or after the nodes a vehicle, and its gene is its successor. A route's last stop
points to its vehicle, and a stop that is left out to itself.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from hybrid._arrays import Longs
from hybrid.engine.routes._tables import RouteTables
from hybrid.model.routes._fleet import NONE
from hybrid.runtime._workspace import Workspace
from hybrid.structure.routes._recognition import routing_of
from hybrid.structure.routes._routing import Quantity, Routing


class RouteGenome:
    def __init__(self, routing: Routing) -> None:
        self.routing, self.tables = routing, RouteTables(routing)
        self.nodes, self.slots = routing.nodes, routing.nodes + len(routing.depots)
        self.sources = self.tables.sources(routing.rest.searched.tolist())
        self._node_of = np.append(np.arange(self.nodes), routing.depots)

    @staticmethod
    def of(workspace: Workspace) -> "RouteGenome":
        routing = routing_of(workspace.structure)
        assert routing
        return workspace.shared(RouteGenome, lambda: RouteGenome(routing))

    def routes(self, genes: Longs) -> list[list[int]]:
        successors, routes = genes.tolist(), list[list[int]]()
        for slot in range(self.nodes, self.slots):
            routes.append(route := [])
            while (slot := successors[slot]) < self.nodes:
                route.append(slot)
        return routes

    def successors(self, routes: Sequence[Sequence[int]]) -> Longs:
        successors = np.arange(self.slots)
        for home, route in enumerate(routes, self.nodes):
            successors[[home, *route]] = [*route, home]
        return successors

    def score(self, genes: Longs) -> tuple[int, int]:
        """How many stops are missing and legs banned, and the cost, which is exact."""
        routing, tables, vehicle = self.routing, self.tables, np.full(self.slots, -1)
        for k, route in enumerate(self.routes(genes)):
            vehicle[[self.nodes + k, *route]] = k
        stops, driven = tables.stops, np.flatnonzero(vehicle >= 0)
        legs = self._node_of[driven], self._node_of[genes[driven]]
        broken = np.count_nonzero(~routing.allowed[stops, 1 + vehicle[stops]])
        broken += 0 if routing.banned is None else np.count_nonzero(routing.banned[legs])
        cost = routing.fixed_cost + routing.stop_costs[stops, 1 + vehicle[stops]].sum()
        cost += routing.vehicle_costs[genes[self.nodes : self.slots] < self.nodes].sum()
        matrix_of, rates = np.array(routing.rates)[vehicle[driven]].T
        for number, matrix in enumerate(routing.leg_costs):
            cost += (rates * matrix[legs])[matrix_of == number].sum()
        return int(broken), int(cost)

    def routes_in(self, codes: Mapping[int, int]) -> list[list[int]]:
        """What some variables' codes say of the routes. They need not agree, or make routes."""
        given: dict[Quantity, dict[int, int]] = {quantity: {} for quantity in Quantity}
        for x, (quantity, item, first) in self.routing.sources.items():
            if x in codes and quantity in (Quantity.SUCCESSOR, Quantity.NODE):
                given[quantity][item] = self._node_by_code.get((first, codes[x]), -1)
            elif x in codes and codes[x] != NONE:
                given[quantity][item] = first + codes[x]
        routes: list[list[int]] = [[] for _ in self.routing.depots]
        unplaced, vehicles = {*self.tables.stops.tolist()}, given[Quantity.VEHICLE]

        def add(stop: int, vehicle: int) -> bool:
            if is_new := stop in unplaced:
                unplaced.remove(stop)
                routes[vehicle].append(stop)
            return is_new

        for _, stop in sorted(given[Quantity.NODE].items()):
            add(stop, 0)
        for stop in sorted(vehicles, key=lambda stop: given[Quantity.POSITION].get(stop, 0)):
            add(stop, vehicles[stop])
        for vehicle, slot in enumerate(range(self.nodes, self.slots)):
            while add(slot := given[Quantity.SUCCESSOR].get(slot, -1), vehicle):
                pass
        return routes

    @cached_property
    def _node_by_code(self) -> dict[tuple[int, int], int]:
        """The key is the first vehicle of a node's fleet, and the node's code there."""
        routing = self.routing
        codes = range(self.nodes) if routing.node_codes is None else routing.node_codes.tolist()
        pairs = zip(routing.vehicles_of, codes, strict=False)
        return {(vehicles.start, code): node for node, (vehicles, code) in enumerate(pairs)}
