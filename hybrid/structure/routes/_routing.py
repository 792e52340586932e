"""What the searches on routes know of a model."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hybrid import _limits
from hybrid._arrays import Longs, Mask
from hybrid.structure._rest import Rest

UNLIMITED = _limits.INTEGER
_FEWEST_IN_A_TOUR = 8  # nodes, for the moves on tours to have room
Pair = tuple[int, int]


class Quantity(IntEnum):
    SUCCESSOR = 0  # of a slot: a node, or after the nodes a vehicle
    VEHICLE = 1  # of a node
    POSITION = 2  # of a node
    LOAD = 3  # of a vehicle
    TIME = 4  # of a slot, in some dimension
    NODE = 5  # at a place on the only route, where the depot has place 0


class Source(NamedTuple):
    """Where a variable's value is read off the routes."""

    quantity: Quantity
    item: int
    number: int = 0  # of the capacity or the dimension; or the first vehicle of the item's fleet


class Capacity(NamedTuple):
    amounts: Longs  # by node
    most: Longs  # by vehicle


class Dimension(NamedTuple):
    """What grows along a route: a time, or a length, which never waits."""

    legs: Longs
    earliest: Longs  # by slot. A vehicle starts at its own.
    latest: Longs  # by slot

    @property
    def is_limited(self) -> bool:
        return bool((self.latest < UNLIMITED).any())


@dataclass(eq=False)
class Routing:
    """All routes that keep its limits and its rest are a solution. It may leave solutions out.

    The tables by node and vehicle have a first column for a stop that is left out.
    """

    depots: list[int]  # by vehicle
    homes: list[int]  # by vehicle, the successor of its last stop
    allowed: Mask  # by node and vehicle
    stop_costs: Longs  # by node and vehicle
    vehicle_costs: Longs  # of using each
    vehicles_of: list[range]  # by node, those of its fleet
    leg_costs: list[Longs] = field(default_factory=list)  # matrices
    rates: list[Pair] = field(default_factory=list)  # by vehicle, its matrix and a factor on that
    fixed_cost: int = 0
    banned: Mask | None = None  # legs
    capacities: list[Capacity] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    groups: list[list[int]] = field(default_factory=list)  # stops that share a vehicle
    apart: list[Pair] = field(default_factory=list)  # stops that do not
    before: list[Pair] = field(default_factory=list)  # stops in order, if they share a vehicle
    sources: dict[int, Source] = field(default_factory=dict)  # by variable
    node_codes: Longs | None = None  # where the variables hold nodes by other numbers
    wished: "Routing | None" = None  # its capacities and dimensions have the soft limits too
    rest: Rest = field(init=False)

    @classmethod
    def free(cls, nodes: int, depots: list[int], homes: list[int]) -> "Routing":
        """One without costs or limits."""
        shape = nodes, 1 + len(depots)
        zeros = np.zeros(shape, np.int64), np.zeros(len(depots), np.int64)
        return cls(depots, homes, np.ones(shape, np.bool_), *zeros, [range(len(depots))] * nodes)

    @property
    def nodes(self) -> int:
        return len(self.allowed)

    def columns(self, node: int) -> list[int]:
        """In the tables by node and vehicle: the first, and those of the node's own fleet."""
        return [0, *[1 + vehicle for vehicle in self.vehicles_of[node]]]

    @property
    def is_stop(self) -> Mask:
        return np.isin(range(self.nodes), self.depots, invert=True)

    @property
    def is_tour(self) -> bool:
        """Whether one vehicle visits all the nodes, and only the rest limits their order."""
        has_limits = self.apart or self.before or any(x.is_limited for x in self.dimensions)
        fits = all(each.amounts.clip(0).sum() <= each.most[0] for each in self.capacities)
        is_whole = len(self.depots) == 1 and (self.allowed[self.is_stop] == [False, True]).all()
        is_worth_it = self.nodes >= _FEWEST_IN_A_TOUR and self.leg_costs[0].any()
        return bool(is_whole and fits and is_worth_it and not has_limits)
