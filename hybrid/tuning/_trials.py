"""Single runs, at fixed work or by the clock, and how two of them compare."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from hybrid._deadline import Deadline, Expired, WorkClock
from hybrid._errors import HybridError
from hybrid.model._model import Model
from hybrid.runtime._run import Run
from hybrid.search.portfolio._auto import Auto

FINISHED = -math.inf  # in place of a cost: a final answer is better than any solution
SLACK = 0.25  # of the mean time of a run; see `slowdown`
_CLIP = math.log(8)  # so that one lucky run cannot outweigh the others
_DEFEAT = math.log(2)  # the slowdown that a worse solution counts as


class Trace(NamedTuple):
    costs: list[float]  # of each better solution
    seconds: float  # until the last of them, or else the limit
    parts: Collection[str] = ()  # of `auto`, that have had a turn
    finder: str | None = None

    @property
    def cost(self) -> float:
        return self.costs[-1] if self.costs else math.inf

    def repeats(self, other: "Trace") -> bool:
        """Whether both runs have found the same, and if they have finished, as soon."""
        is_as_soon = self.cost != FINISHED or self.seconds == other.seconds
        return self.costs == other.costs and is_as_soon


class Budget(NamedTuple):
    """The work that so many cores do in about so many seconds."""

    seconds: float
    cores: int = 1
    cut_off: float = math.inf  # the run ends here, though it has planned for all the seconds


def slowdown(ours: Trace, theirs: Trace, slack: float) -> float:
    """The logarithm of how many times longer we take to get as far as they do.

    The `slack` is added to both times, because the shortest runs are mostly luck.
    """
    if ours.cost != theirs.cost:
        return _DEFEAT if ours.cost > theirs.cost else -_DEFEAT
    return max(-_CLIP, min(_CLIP, math.log((ours.seconds + slack) / (theirs.seconds + slack))))


def at_fixed_work(
    deadline: Deadline, models: Sequence[Model], place: int, method: Auto, seed: int, budget: Budget
) -> Trace:
    """A task: one run on the model at that place, without CP-SAT."""
    clock = WorkClock(budget.seconds, deadline, budget.cores, budget.cut_off)
    run = Run(models[place], clock, seed=seed, workers=1)
    with suppress(HybridError):  # the model may be one that only CP-SAT can take
        return _traced(run, method, deadline)
    return Trace([], budget.seconds)


def by_the_clock(
    deadline: Deadline, model: Model, method: Auto, seed: int, seconds: float, workers: int
) -> Trace:
    """As a user would run it."""
    run = Run(model, deadline.child(seconds), seed=seed, workers=workers)
    return _traced(run, method, deadline)


def _traced(run: Run, method: Auto, deadline: Deadline) -> Trace:
    with suppress(Expired):
        method.execute(run)
    deadline.check()  # a run that this has cut short says nothing
    costs: list[float] = [cost for _, broken, cost in run.curve if not broken]
    seconds = run.curve[-1][0] if costs else run.deadline.seconds
    if run.is_finished:
        costs, seconds = [*costs, FINISHED], run.deadline.elapsed
    return Trace(costs, seconds, run.parts, run.found_by)
