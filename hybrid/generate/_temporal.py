"""Random temporal problems."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid._scalars import takes_numpy
from hybrid.generate._parameters import share
from hybrid.generate._random import rb_frame
from hybrid.model._problem import Problem
from hybrid.model.constraints._allen import allen, lags
from hybrid.model.expressions._expression import Event

_CLOSE = 0.02  # how much further from the tightness than the closest a set of relations may be


@takes_numpy
def temporal(
    n: int,
    alpha: float = 0.8,
    r: float = 0.5,
    p: float = 0.35,
    *,
    forced: bool = False,
    seed: int = 0,
) -> Problem:
    """Events and Allen relations in the sizes of Model RB, with a tightness close to p.

    If it is `forced`, a hidden schedule satisfies every constraint.

    >>> hybrid.generate.temporal(30, forced=True)
    <Problem: 30 variables, 51 constraints>
    """
    share(p=p)
    rng, d, scopes = rb_frame(n, alpha, r, seed)
    problem = Problem()
    # Windows overlap widely, or nearly every pair of intervals would be `before` or `after`.
    earliest, durations = (
        rng.integers(0, d // 2 + 1, n).tolist(),
        rng.integers(1, d // 2 + 2, n).tolist(),
    )
    events = [
        problem.event(f"e[{i}]", start, start + d - 1 + duration, duration)
        for i, (start, duration) in enumerate(zip(earliest, durations, strict=True))
    ]
    hidden = earliest + rng.integers(d, size=n)
    subsets = (np.arange(1, 1 << 11)[:, None] >> np.arange(11) & 1).astype(np.float64)
    for x, y in scopes.tolist():
        names, spans, shares = _relation_shares(events[x], events[y], d)
        sets = subsets[: (1 << len(names)) - 1, : len(names)]
        miss = abs(1 - sets @ shares - p)
        if forced:
            miss[sets[:, np.argmax(_holds(spans, hidden[y] - hidden[x]))] == 0] = np.inf
        chosen = sets[rng.choice(np.flatnonzero(miss <= miss.min() + _CLOSE))]
        problem.add(allen(events[x], events[y], *(names[i] for i in np.flatnonzero(chosen))))
    return problem


def _holds(spans: NDArray[np.float64], lag: Any) -> NDArray[np.bool_]:
    return (spans[:, :1] <= lag) & (lag <= spans[:, 1:])  # type: ignore[no-any-return]


def _relation_shares(
    first: Event, second: Event, d: int
) -> tuple[list[str], NDArray[np.float64], NDArray[np.float64]]:
    """The possible relations, their lags, and the share of the pairs of intervals that each has."""
    possible = lags(first.duration, second.duration)
    spans, shift = np.array(list(possible.values()), np.float64), np.arange(1 - d, d)
    lag = second.domain.low - first.domain.low + shift
    return list(possible), spans, _holds(spans, lag) @ (d - abs(shift)) / d**2
