"""Allen's thirteen relations between two events."""

import math
from typing import Any

from hybrid._errors import HybridError
from hybrid.model.expressions._expression import Event, Expression

RELATIONS = (
    "before", "meets", "overlaps", "starts", "during", "finishes", "equals",
    "after", "met_by", "overlapped_by", "started_by", "contains", "finished_by",
)  # fmt: skip


def lags(first: int, second: int) -> dict[str, tuple[float, float]]:
    """For events of these durations, the lags between their starts that give each relation.

    A lag is the second start minus the first. The closed intervals do not overlap, and those of
    relations that the durations rule out are left out.
    """
    same_end = first - second
    spans = {
        "after": (-math.inf, -second - 1),
        "met_by": (-second, -second),
        "overlapped_by": (1 - second, min(0, same_end) - 1),
        "overlaps": (max(0, same_end) + 1, first - 1),
        "meets": (first, first),
        "before": (first + 1, math.inf),
    }
    if first < second:
        spans |= {"finishes": (same_end, same_end), "during": (same_end + 1, -1), "starts": (0, 0)}
    elif first > second:
        spans |= {
            "started_by": (0, 0),
            "contains": (1, same_end - 1),
            "finished_by": (same_end, same_end),
        }
    else:
        spans["equals"] = 0, 0
    return {name: (low, high) for name, (low, high) in spans.items() if low <= high}


def allen(first: Event, second: Event, *relations: str) -> Expression:
    """`first` stands in one of the relations to `second`: `allen(a, b, "before", "meets")`.

    >>> p = hybrid.Problem()
    >>> talk, lunch = p.event("talk", 0, 90, 45), p.event("lunch", 60, 120, 60)
    >>> p.add(hybrid.allen(talk, lunch, "meets"))
    >>> hybrid.solve(p)[talk]
    (15, 60)
    """
    if not (isinstance(first, Event) and isinstance(second, Event)):
        raise HybridError("hybrid.allen relates two events; make them with Problem.event")
    if not relations or any(relation not in RELATIONS for relation in relations):
        raise HybridError(
            f"hybrid.allen({first.name}, {second.name}) needs one or more of "
            f"{', '.join(RELATIONS)}; it was given {list(relations)}"
        )
    possible = lags(first.duration, second.duration)
    merged: list[tuple[float, float]] = []
    for low, high in sorted(possible[name] for name in set(relations) if name in possible):
        touches = merged and merged[-1][1] + 1 == low
        merged.append((merged.pop()[0] if touches else low, high))
    lag = second.start - first.start
    choices = [_within(lag, low, high) for low, high in merged]
    # Even a relation that never or always holds keeps both events in its scope.
    return Expression("or", *choices) if choices[1:] else choices[0] if choices else lag != lag


def _within(lag: Expression, low: float, high: float) -> Any:
    if low == high:
        return lag == int(low)
    if math.isinf(low):
        return lag == lag if math.isinf(high) else lag <= int(high)
    return lag >= int(low) if math.isinf(high) else (lag >= int(low)) & (lag <= int(high))
