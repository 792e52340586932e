"""Mistakes in a fleet's data that leave it without any routes."""

import numpy as np

from hybrid._arrays import Longs
from hybrid.structure.routes._routing import Dimension, Routing


def misfit(routing: Routing) -> str | None:
    """Why no routes can keep the limits, if that is plain to see."""
    stops = np.flatnonzero(routing.is_stop & ~routing.allowed[:, 0])
    allowed, codes = routing.allowed[stops, 1:], routing.node_codes
    names = stops if codes is None else codes[stops]
    for stop in names[~allowed.any(axis=1)]:
        return f"stop {stop} must be visited, and allows no vehicle"
    for amounts, most in routing.capacities:
        if amounts.min() < 0:
            continue
        for stop in names[~(allowed & (amounts[stops, None] <= most)).any(axis=1)]:
            return f"stop {stop} alone is over the limit on a total of each vehicle that it allows"
        if amounts[stops].sum() > sum(most.tolist()):
            return "the stops together are over the limits on a total of all the vehicles together"
    for dimension in routing.dimensions:
        if dimension.is_limited and dimension.legs.min() >= 0:
            for stop in names[_earliest(routing, dimension)[stops] > dimension.latest[stops]]:
                return f"no vehicle can reach stop {stop} in time"
    return None


def _earliest(routing: Routing, dimension: Dimension) -> Longs:
    """For each node a time before which no vehicle gets there, or one that is early enough."""
    legs, starts, latest = dimension.legs, dimension.earliest[routing.nodes :], dimension.latest
    times: Longs = (starts[:, None] + legs[routing.depots]).min(axis=0)
    while (times > latest[: routing.nodes]).any():  # a detour may be quicker
        if np.array_equal(sooner := (times[:, None] + legs).min(axis=0), times):
            break
        times = sooner
    return times
