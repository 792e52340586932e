"""A few good solutions that differ from each other."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hybrid._assume import chosen_variables, one_call, snapshot
from hybrid._deadline import Expired, Stop
from hybrid._errors import HybridError, warn
from hybrid._options import Rule
from hybrid._scalars import takes_numpy
from hybrid.model._problem import Problem
from hybrid.model.expressions._expression import Variable
from hybrid.model.routes._routes import Routes
from hybrid.runtime._enough import Enough
from hybrid.runtime._judge import Judge
from hybrid.runtime._result import Result
from hybrid.runtime._run import Run
from hybrid.search._diversity import Diversity
from hybrid.search.portfolio._auto import Auto

_FIRST_SHARE = 2  # the time for the best solution, against that for each other


@takes_numpy
def alternatives(
    problem: Problem,
    count: int,
    *,
    within: float = 0.05,
    over: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    assume: Any = None,
    stop: Stop | None = None,
) -> list[Result]:
    """Find the best solution, and then others that each differ as much as they can from all before.

    Their objectives are worse than the first's by at most the share `within`. The difference is
    the number of variables with another value, among `over` or else among all. There are fewer
    than `count` if no more differ.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 4, range(2))
    >>> p.add(x.sum() == 2)
    >>> p.minimize(x @ [10, 10, 11, 11])
    >>> [r[x].tolist() for r in hybrid.alternatives(p, 2, within=0.1)]
    [[1, 1, 0, 0], [0, 0, 1, 1]]
    """
    Rule(int, 1).check("the count", count)
    Rule(float).check("within", within)
    with one_call(time_limit, stop) as deadline:
        model = snapshot(problem, assume)
        if isinstance(over, Routes):
            over = [over.vehicle, over.position]
        compared = model.variables if over is None else chosen_variables(model, over)
        if over is not None and not compared:
            raise HybridError("over has no variable, so no two solutions could differ")
        share = _FIRST_SHARE / (_FIRST_SHARE + count - 1)
        first = Run(
            model,
            deadline.child(),
            method="auto",
            seed=seed,
            workers=workers,
            cluster=cluster,
            enough=Enough(seconds=share * deadline.remaining),
        )
        with first.until_stopped(), first.until_enough():
            Auto().execute(first)
        results = [first.result()] if first.is_feasible else []
        has_ended = first.stop == "time_limit"
        if 0 < len(results) < count and first.stop not in ("failure", "interrupt"):
            with first.until_stopped():
                first.stop = "running"
                first.attempt(partial(_add_others, results, count, compared, within))
            has_ended = first.stop == "time_limit"
        if has_ended and len(results) < count:
            warn(f"time ran out with {len(results)} of the {count} alternatives")
        return results


def _add_others(
    results: list[Result], count: int, compared: Sequence[Variable], within: float, first: Run
) -> None:
    best, deadline = results[0], first.deadline
    judge = Judge(first.tariff, first.checker, "auto", first.seed)
    diversity = Diversity(first, compared, within)
    while len(results) < count:
        stop = "interrupt"
        try:
            stop = diversity.find_next(deadline.remaining / (count - len(results)))
        except Expired:
            stop = first.why_expired()
            raise
        finally:
            if diversity.found:
                other = replace(judge.result(*diversity.found), stop=stop, bound=best.bound)
                is_as_good = other.objectives == best.objectives
                results.append(replace(other, status=best.status) if is_as_good else other)
        if not diversity.found:
            return
