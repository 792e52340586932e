"""The solutions of a problem's hard constraints: each one, their number, and their values."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from hybrid import _limits
from hybrid._assume import chosen_variables, snapshot
from hybrid._deadline import Deadline, Expired
from hybrid._errors import TimeLimitError
from hybrid._options import Rule
from hybrid._scalars import takes_numpy
from hybrid.model._formula import Formula
from hybrid.model._model import Model
from hybrid.model._problem import Problem
from hybrid.model._terms import join
from hybrid.model.expressions._expression import Variable
from hybrid.runtime._result import Status
from hybrid.runtime._run import Run
from hybrid.search._enumeration import count_solutions, each_solution
from hybrid.search._tree import MAC
from hybrid.search.portfolio._auto import Auto

Projection = Iterable[Variable | str] | Variable | str | None


@takes_numpy
def solutions(
    problem: Problem,
    limit: int | None = None,
    over: Projection = None,
    *,
    time_limit: float | None = None,
    assume: Any = None,
) -> Iterator[dict[str, Hashable]]:
    """Each solution once, found only when it is asked for. Costs and objective play no part.

    With `over`, a solution is cut down to those variables, and equal ones are given once.
    Asking for one more after `time_limit` seconds raises `TimeLimitError`.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(10))
    >>> p.add(x % 4 == 3)
    >>> list(hybrid.solutions(p))
    [{'x': 3}, {'x': 7}]
    """
    Rule(int, optional=True).check("the limit", limit)
    run = Run(snapshot(problem, assume).hard_only(), Deadline(time_limit))
    return islice(_in_time(each_solution(run, MAC(), _projection(run.model, over))), limit)


@takes_numpy
def count(
    problem: Problem,
    over: Projection = None,
    *,
    time_limit: float | None = None,
    assume: Any = None,
) -> int:
    """How many items `solutions` would give. If time runs out, it raises `TimeLimitError`.

    >>> hybrid.count(hybrid.generate.queens(8))
    92
    """
    run = Run(snapshot(problem, assume).hard_only(), Deadline(time_limit))
    try:
        return count_solutions(run, MAC(), _projection(run.model, over))
    except Expired:
        raise TimeLimitError(run.solutions_found) from None


@takes_numpy
def possible_values(
    problem: Problem,
    over: Projection = None,
    *,
    assume: Any = None,
    time_limit: float | None = None,
) -> dict[str, list[Hashable]]:
    """For each variable, or each of `over`, the values that it has in some solution.

    If time runs out, it raises `TimeLimitError`.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 2, range(3))
    >>> p.add(x[0] < x[1])
    >>> hybrid.possible_values(p)
    {'x[0]': [0, 1], 'x[1]': [1, 2]}
    """
    model, deadline = snapshot(problem, assume).hard_only(), Deadline(time_limit)
    wanted = model.variables if over is None else chosen_variables(model, over)
    sizes = sum(len(x.domain) for x in wanted)
    _limits.at_most(sizes, _limits.EXPRESSION_NODES // 4, "values to try")
    unseen, found = {x: set(x.domain.codes) for x in wanted}, 0
    try:
        while codes := _with_a_new_value(model, unseen, deadline):
            found += 1
            for x, left in unseen.items():
                left.discard(codes[x.index])
    except Expired:
        raise TimeLimitError(found) from None
    return {
        x.name: [x.domain.value(code) for code in x.domain.codes if code not in left]
        for x, left in unseen.items()
    }


def _with_a_new_value(
    model: Model, unseen: dict[Variable, set[int]], deadline: Deadline
) -> Sequence[int] | None:
    """A solution in which some variable has a value that none had before, and at best many do."""
    scope = tuple([x for x, left in unseen.items() if left])
    ways = [
        ("eq", ("var", place), ("symbol", code) if x.domain.is_symbol(code) else code)
        for place, x in enumerate(scope)
        for code in sorted(unseen[x])
    ]
    run = Run(model.copy(), deadline, seed=len(ways))
    run.model.post(Formula(join("or", ways)), scope)
    run.hint = {x.index: run.random.choice(sorted(unseen[x])) for x in scope}
    Auto(repair=False).execute(run)
    return run.best if run.result().status is Status.SAT else None


def _in_time(found: Iterator[dict[str, Hashable]]) -> Iterator[dict[str, Hashable]]:
    given = 0
    try:
        for given, solution in enumerate(found, 1):  # noqa: B007
            yield solution
    except Expired:
        raise TimeLimitError(given) from None


def _projection(model: Model, over: Projection) -> list[Variable] | None:
    return None if over is None else list(dict.fromkeys(chosen_variables(model, over)))
