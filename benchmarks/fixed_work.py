"""One search for a fixed amount of work: what it reaches, and how long each slice of it takes.

Work is the nodes and steps that the search counts. On one worker a seed decides the whole run, so
the same slices come again in every repeat, and each can be given the least time that it has taken.
"""

import math
import random
import time
import zlib
from typing import NamedTuple

import hybrid
from hybrid._assume import snapshot
from hybrid._deadline import Deadline, Expired
from hybrid.runtime._run import Run
from hybrid.search._registry import as_method

_COUNTS = "nodes", "steps", "generations"
_TEXT = bytes(random.Random(0).choices(b"the yardstick is none of our code", k=40_000))


class Outcome(NamedTuple):
    cost: float | None  # the least, or without a solution the fewest constraints broken
    work: int
    seconds: list[float]  # of each slice but the first, which also sets the search up
    yardstick: list[float]  # the seconds that it took after each slice


def yardstick() -> float:
    """The seconds that zlib takes to compress a text. It too has branches and tables."""
    start = time.thread_time()
    zlib.compress(_TEXT)
    return time.thread_time() - start


class _WorkLimit(Deadline):
    """A search looks at its deadline between slices, so that is where they are timed."""

    def __init__(self, work: int) -> None:
        super().__init__()
        self.stats: dict[str, float] = {}
        self.done: list[int] = [0]
        self.slices: list[float] = []
        self.yardstick: list[float] = []
        self._work, self._since = work, time.thread_time()

    def check(self) -> None:
        done = int(sum(self.stats.get(name, 0) for name in _COUNTS))
        if done > self.done[-1]:
            self.slices.append(time.thread_time() - self._since)
            self.done.append(done)
            self.yardstick.append(yardstick())
            self._since = time.thread_time()
        if done >= self._work:
            raise Expired


def advance(problem: hybrid.Problem, method: str, work: int, seed: int) -> Outcome:
    limit = _WorkLimit(work)
    run = Run(snapshot(problem), limit, method=method, seed=seed, workers=1)
    limit.stats = run.stats
    with run.until_stopped():
        as_method(method).execute(run)
    if run.stop != "time_limit" or len(limit.slices) < 2:
        raise ValueError(f"{method} ended before its work was done, so it was not measured")
    run.result()  # which checks the assignment
    return Outcome(_cost(run), limit.done[-1] - limit.done[1], limit.slices[1:], limit.yardstick)


def _cost(run: Run) -> float | None:
    if run.optimises:
        return run.least_cost if run.is_feasible else math.inf
    if run.score:
        return run.score[0]
    return min((line["best"][0] for line in run.log.lines if line["best"]), default=None)
