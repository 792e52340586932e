"""Tasks that take turns, and boxes that do not overlap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeVar

from hybrid import _limits
from hybrid._errors import HybridError
from hybrid.model._bounds import bounds
from hybrid.model._terms import Context, Global, Term, join
from hybrid.model.expressions._expression import Event, Expression
from hybrid.model.expressions._nested import leaves, parallel

_T = TypeVar("_T")


def no_overlap(starts: Any, durations: Any = None, *, setup: Any = None) -> Expression:
    """No two tasks run at once. One of duration 0 is absent. Events need no `durations`.

    `setup[a][b]` passes between the end of task a and the start of task b, if b is the next.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 2, range(3))
    >>> p.add(hybrid.no_overlap(x, [2, 3]))
    >>> hybrid.solve(p)[x].tolist()
    [0, 2]
    >>> p.add(hybrid.no_overlap(x, [2, 3], setup=[[0, 1], [1, 0]]))
    >>> hybrid.count(p)
    0
    """
    columns = task_columns("hybrid.no_overlap", starts, durations)
    tasks = [x for task in zip(*columns, strict=True) for x in task]
    apart = Expression(NoOverlap(), *tasks)
    if setup is None:
        return apart
    from hybrid.model.constraints._setups import setups_between

    return Expression("and", apart, setups_between(setup, starts, tasks))


def no_overlap_2d(xs: Any, ys: Any, widths: Any, heights: Any) -> Expression:
    """No two boxes overlap. (x, y) is the lowest corner. A box without area takes no room.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", (2, 2), range(2))
    >>> p.add(hybrid.no_overlap_2d(x[0], x[1], widths=[2, 2], heights=[1, 1]))
    >>> hybrid.count(p)
    8
    """
    columns = parallel("hybrid.no_overlap_2d", xs=xs, widths=widths, ys=ys, heights=heights)
    return Expression(NoOverlap(2), *[x for box in zip(*columns, strict=True) for x in box])


def task_columns(function: str, starts: Any, durations: Any, **more: Any) -> list[list[Any]]:
    """The starts, the durations and any other columns of tasks, which may be given as events."""
    if durations is not None:
        return parallel(function, starts=starts, durations=durations, **more)
    events, *others = parallel(function, starts=starts if more else leaves(starts), **more)
    if not all(isinstance(event, Event) for event in events):
        raise HybridError("tasks need their durations, unless they are events")
    return [[x.start for x in events], [x.duration for x in events], *others]


@dataclass(frozen=True)
class NoOverlap(Global):
    """Operands: a start and a length for each dimension of each box. No length may be negative."""

    dimensions: int = 1
    ignores_empty: bool = True  # whether a box with a length of 0 may lie inside another
    name = "no_overlap"
    takes_decimals = True

    def boxes(self, operands: Sequence[_T]) -> list[list[tuple[_T, _T]]]:
        sides = list(zip(operands[::2], operands[1::2], strict=True))
        return [sides[i : i + self.dimensions] for i in range(0, len(sides), self.dimensions)]

    def holds(self, values: Sequence[int]) -> bool:
        if any(length < 0 for length in values[1::2]):
            return False
        counted = sorted(
            box
            for box in self.boxes(values)
            if not self.ignores_empty or all(length for _, length in box)
        )
        for i, first in enumerate(counted):
            for j in range(i + 1, len(counted)):
                if counted[j][0][0] >= sum(first[0]):
                    break
                sides = zip(first, counted[j], strict=True)
                if not any(a + m <= b or b + n <= a for (a, m), (b, n) in sides):
                    return False
        return True

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        boxes = self.boxes(operands)
        most = math.isqrt(_limits.PAIRED_SIDES // self.dimensions)
        what = "tasks" if self.dimensions == 1 else "boxes"
        _limits.to_decompose(len(boxes), most, f"{what} of a no_overlap")
        lowest = {length: bounds(length, context.domains)[0] for length in operands[1::2]}
        conditions: list[Term] = [("ge", length, 0) for length, low in lowest.items() if low < 0]
        for first, second in combinations(boxes, 2):
            ways: list[Term] = []
            for (a, m), (b, n) in zip(first, second, strict=True):
                ways += [("le", ("add", a, m), b), ("le", ("add", b, n), a)]
                ways += [("eq", k, 0) for k in (m, n) if self.ignores_empty and lowest[k] <= 0]
            conditions.append(join("or", ways))
        return join("and", conditions)
