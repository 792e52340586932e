"""The solutions of a problem's hard constraints: each one, and their number."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Any

from hybrid._assume import chosen_variables, snapshot
from hybrid._deadline import Deadline, Expired, Stop
from hybrid._errors import TimeLimitError
from hybrid._options import Rule
from hybrid._scalars import takes_numpy
from hybrid.model._model import Model
from hybrid.model._problem import Problem
from hybrid.model.expressions._expression import Variable
from hybrid.runtime._run import Run
from hybrid.search._enumeration import count_solutions, each_solution
from hybrid.search._tree import MAC

Projection = Iterable[Variable | str] | Variable | str | None


@takes_numpy
def solutions(
    problem: Problem,
    limit: int | None = None,
    over: Projection = None,
    *,
    time_limit: float | None = None,
    assume: Any = None,
    stop: Stop | None = None,
) -> Iterator[dict[str, Hashable]]:
    """Each solution once, found only when it is asked for. Costs and objective play no part.

    With `over`, a solution is cut down to those variables, and equal ones are given once.
    Asking for one more after `time_limit` seconds, or once `stop` is set, raises `TimeLimitError`.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(10))
    >>> p.add(x % 4 == 3)
    >>> list(hybrid.solutions(p))
    [{'x': 3}, {'x': 7}]
    """
    Rule(int, optional=True).check("the limit", limit)
    run = Run(snapshot(problem, assume).hard_only(), Deadline(time_limit, stop))
    return islice(_in_time(run, _projection(run.model, over)), limit)


@takes_numpy
def count(
    problem: Problem,
    over: Projection = None,
    *,
    time_limit: float | None = None,
    assume: Any = None,
    stop: Stop | None = None,
) -> int:
    """How many items `solutions` would give. If time runs out, it raises `TimeLimitError`.

    >>> hybrid.count(hybrid.generate.queens(8))
    92
    """
    run = Run(snapshot(problem, assume).hard_only(), Deadline(time_limit, stop))
    try:
        return count_solutions(run, MAC(), _projection(run.model, over))
    except Expired:
        raise TimeLimitError(run.solutions_found, run.why_expired()) from None


def _in_time(run: Run, over: list[Variable] | None) -> Iterator[dict[str, Hashable]]:
    given = 0
    try:
        for given, solution in enumerate(each_solution(run, MAC(), over), 1):  # noqa: B007
            yield solution
    except Expired:
        raise TimeLimitError(given, run.why_expired()) from None


def _projection(model: Model, over: Projection) -> list[Variable] | None:
    return None if over is None else list(dict.fromkeys(chosen_variables(model, over)))
