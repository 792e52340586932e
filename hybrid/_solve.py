"""Solve a problem, or learn which of its constraints are hard."""

from collections.abc import Callable
from typing import Any

from hybrid._assume import Hint, charge_for_changes, hinted_codes, one_call, snapshot
from hybrid._deadline import Deadline, Stop
from hybrid._errors import HybridError
from hybrid._scalars import takes_numpy
from hybrid.learn._learner import LearnerLike
from hybrid.learn._registry import as_learner
from hybrid.model._problem import Problem
from hybrid.runtime._enough import Enough
from hybrid.runtime._result import Result
from hybrid.runtime._run import Run
from hybrid.search._method import Method
from hybrid.search._registry import as_method


@takes_numpy
def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_improve: Callable[[Result], object] | None = None,
    cluster: str | None = None,
    hint: Hint = None,
    assume: Any = None,
    change_cost: Any = None,
    stop: Stop | None = None,
    gap: float | None = None,
    patience: float | None = None,
) -> Result:
    """Find an assignment that keeps every hard constraint, and is best by objective and costs.

    `workers` is the number of cores to use: by default, all. `on_improve` is called, in this
    thread, with each better assignment. The time limit and Ctrl-C both return the best so far,
    and so does, with a warning, the failure of any part once there is a solution.
    `cluster` is the address of a Dask scheduler, whose workers then do the searching.
    `hint` has values to try first, and `assume` constraints for this solve only. With a
    `change_cost`, each variable that leaves its hinted value costs that much, at priority 0.

    It also ends once another thread sets the event `stop`, once the bound is within the share `gap`
    of the objective, or once a solution has not been beaten for `patience` seconds.

    >>> hybrid.solve(hybrid.generate.queens(8), time_limit=10)
    <Result: SAT, finished>
    """
    if change_cost is not None and hint is None:
        raise HybridError("change_cost is the price of leaving a hint, and there is no hint")
    with one_call(time_limit, stop) as deadline:
        chosen = as_method(method)
        run = Run(
            snapshot(problem, assume),
            deadline,
            method=str(method),
            seed=seed,
            workers=workers,
            cluster=cluster,
            on_improve=on_improve,
            enough=Enough(gap, patience),
        )
        with run.until_stopped():
            run.hint = hinted_codes(run.model, hint)
            if change_cost is not None:
                charge_for_changes(run.model, run.hint, change_cost)
                run.stays_near_hint = not change_cost
            chosen.execute(run)
        return run.result()


@takes_numpy
def learn_weights(
    problem: Problem, learner: LearnerLike = "coevolution", *, seed: int = 0
) -> dict[str, float]:
    """A weight for each constraint, by name. The higher it is, the harder the constraint.

    >>> len(hybrid.learn_weights(hybrid.generate.queens(5), "wndi"))
    10
    """
    run = Run(snapshot(problem), Deadline(), seed=seed)
    run.prepare()
    weights = as_learner(learner).weights_for(run)
    return dict(zip(run.model.constraints_by_name, weights.tolist(), strict=True))
