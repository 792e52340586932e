"""The end of work that pauses over breaks."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np

from hybrid import _limits
from hybrid._arrays import Longs
from hybrid._errors import HybridError, naming
from hybrid.model._bounds import bounds
from hybrid.model._domain import as_integer
from hybrid.model._numbers import refuse_as_number
from hybrid.model._terms import Bounds, Context, Function, Term, UndefinedError
from hybrid.model.expressions._expression import Expression
from hybrid.model.expressions._nested import contents


def end_time(start: Any, duration: Any, breaks: Any = ()) -> Any:
    """When work of that `duration` ends, if it pauses from the begin to the end of each break.

    All are whole numbers. Work that starts in a break waits for its end, and a duration of 0 ends
    where it starts. Arrays are taken cell by cell.

    >>> p = hybrid.Problem()
    >>> start = p.var("start", [10])
    >>> hybrid.solve(p)[hybrid.end_time(start, 3, breaks=[(12, 14)])]
    15
    """
    with naming(lambda: "hybrid.end_time"):
        ends = partial(Expression, EndTime(_merged(breaks)))
    if np.iterable(start) or np.iterable(duration):
        return Expression.array_type.broadcast(ends, start, duration)
    return ends(start, duration)


def _merged(breaks: Any) -> tuple[Bounds, ...]:
    """A user's breaks in order, with those that touch or overlap as one."""
    if not np.iterable(breaks):
        raise HybridError(f"breaks is a list of (begin, end), and not {breaks!r}")
    merged: list[Bounds] = []
    for begin, end in sorted(map(_checked, contents(breaks))):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif begin < end:
            merged.append((begin, end))
    return tuple(merged)


def _checked(pair: Any) -> Bounds:
    # A range of two steps would be read as a break of one.
    given = list(pair) if np.iterable(pair) and not isinstance(pair, range) else []
    for time in given:
        refuse_as_number(time)
    match [*map(as_integer, given)]:
        case [int(begin), int(end)] if max(-begin, end) <= _limits.INTEGER:
            if end < begin:
                raise HybridError(f"the break ({begin}, {end}) ends before it begins")
            return begin, end
    raise HybridError(f"a break is (begin, end) in whole numbers, and not {pair!r}")


@dataclass(frozen=True)
class EndTime(Function):
    """Its operands are the start and the duration. It has no value if that is negative.

    It counts in *working time*, which is a clock that stands still during the breaks.
    """

    breaks: tuple[Bounds, ...]
    name = "end_time"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.breaks)  # terms are hashed often, and a calendar can be long

    @cached_property
    def paused(self) -> list[int]:
        """The time lost before each break, and lastly that of them all."""
        return [*accumulate((end - begin for begin, end in self.breaks), initial=0)]

    @cached_property
    def worked(self) -> list[int]:
        """The working time at each break."""
        return [begin - lost for (begin, _), lost in zip(self.breaks, self.paused, strict=False)]

    @property
    def hidden_size(self) -> int:
        return 3 * len(self.breaks)

    def value(self, values: Sequence[int]) -> int:
        start, duration = values
        if duration < 0:
            raise UndefinedError
        over = bisect_right(self.breaks, start, key=lambda each: each[1])
        done = min([start - self.paused[over], *self.worked[over : over + 1]]) + duration
        return max(start, done + self.paused[bisect_left(self.worked, done)])

    def at(self, starts: Longs, durations: Longs) -> Longs:
        """Its values for arrays of operands."""
        paused, worked = np.array(self.paused), np.array([*self.worked, _limits.INTEGER])
        over = np.searchsorted([end for _, end in self.breaks], starts, side="right")
        done = np.minimum(starts - paused[over], worked[over]) + durations
        return np.maximum(starts, done + paused[np.searchsorted(worked[:-1], done)])  # type: ignore[no-any-return]

    def bounds(self, operands: Sequence[Bounds]) -> Bounds:
        (first, last), (least, most) = operands
        return self.value((first, max(0, least))), self.value((last, max(0, most)))

    def guards(self, operands: Sequence[Term], context: Context) -> list[Term]:
        return [("ge", operands[1], 0)] if bounds(operands[1], context.domains)[0] < 0 else []

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        """Each part rises with the start, so that bounds propagate well in both directions."""
        starts, durations = (bounds(operand, context.domains) for operand in operands)
        latest = self.bounds([starts, durations])[1]
        near = EndTime(tuple((a, b) for a, b in self.breaks if starts[0] < b and a < latest))
        if not near.breaks:
            return ("add", *operands)
        start, paused, worked = context.define(operands[0]), near.paused, near.worked
        clocks = [("min", ("add", start, -paused[k]), at) for k, at in enumerate(worked)]
        done = context.define(("add", ("max", *clocks, ("add", start, -paused[-1])), operands[1]))
        pauses = [("mul", b - a, ("gt", done, worked[k])) for k, (a, b) in enumerate(near.breaks)]
        end: Term = "add", done, *pauses
        return context.define(end if durations[0] > 0 else ("max", start, end))
