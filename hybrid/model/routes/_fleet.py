"""What it means that variables describe routes.

A *slot* is a node, or after the nodes a vehicle. Each slot has a successor: a stop's is the next
stop, or its vehicle's slot if it is the last; a vehicle's is its first stop. A depot, a stop that
is left out and a vehicle that is not used are their own successors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from hybrid import _limits
from hybrid.model._terms import Context, Defining, Term, join
from hybrid.model.constraints._circuit import Circuit
from hybrid.model.constraints._element import Element

NONE = -1  # the vehicle and the position of a node that is on no route
_T = TypeVar("_T")


@dataclass(frozen=True)
class OnFleet(Defining):
    """A kind whose first operands are the slots' successors and the nodes' vehicles."""

    nodes: int
    depots: tuple[int, ...]  # of each vehicle

    @property
    def slots(self) -> int:
        return self.nodes + len(self.depots)

    @property
    def hidden_size(self) -> int:
        return self.slots**2

    def split(self, operands: Sequence[_T]) -> tuple[Sequence[_T], Sequence[_T], Sequence[_T]]:
        """The successors, the vehicles, and the kind's own operands."""
        end = self.slots + self.nodes
        return operands[: self.slots], operands[self.slots : end], operands[end:]

    def route(self, successors: Sequence[int], vehicle: int) -> Iterator[int]:
        """A vehicle's stops. It ends even if the successors go round."""
        slot = self.nodes + vehicle
        for _ in range(self.nodes):
            if (slot := successors[slot]) >= self.nodes:
                return
            yield slot

    def check_size(self) -> None:
        _limits.to_decompose(self.slots, _limits.FLEET_SLOTS, "nodes and vehicles")


@dataclass(frozen=True)
class Fleet(OnFleet):
    """Its own operands are the nodes' positions. Their domains say which nodes must be visited."""

    name = "routes"

    def holds(self, values: Sequence[int]) -> bool:
        wanted = [*range(self.slots)], [NONE] * self.nodes, [NONE] * self.nodes
        successors, vehicles, positions = wanted
        for vehicle in range(len(self.depots)):
            slot = self.nodes + vehicle
            for position, stop in enumerate(self.route(values, vehicle)):
                if vehicles[stop] != NONE:
                    return False
                successors[slot], vehicles[stop], positions[stop] = stop, vehicle, position
                slot = stop
            successors[slot] = self.nodes + vehicle
        return [*values] == successors + vehicles + positions

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        """One tour through all the routes in turn, along which vehicles and positions carry on."""
        self.check_size()
        successors, vehicles, positions = self.split(operands)
        count, firsts = len(self.depots), successors[self.nodes :]
        # A last slot, between the last route and the first, keeps the tour from being empty.
        tour = Circuit(True), *successors[: self.nodes], *firsts[1:], self.slots, firsts[0]
        conditions: list[Term] = [tour]
        vehicles, positions = [*vehicles, *range(count)], [*positions, *[NONE] * count]
        for slot, after in enumerate(successors):
            is_on_a_route: Term = 1 if slot >= self.nodes else ("ne", after, slot)
            goes_on = "and", is_on_a_route, ("lt", after, self.nodes)
            following = "if", goes_on, ("add", positions[slot], 1), NONE
            conditions += [
                ("eq", (Element(), after, *vehicles), vehicles[slot]),
                ("eq", (Element(), after, *positions), following),
            ]
            if slot < self.nodes:
                conditions.append(("eq", is_on_a_route, ("ne", vehicles[slot], NONE)))
        return join("and", conditions)
