"""The subsolvers of `auto` as its coordinator sees them: what each does next, and what it deserves.

Shares depend on structure and on progress, measured in the kernels' own work. No clock is read, so
with one worker a seed decides the whole run.
"""

import math
from typing import Any

from hybrid.engine.tree import _branches
from hybrid.learn._learner import Learner
from hybrid.runtime._pool import Pool
from hybrid.search._local import LocalMethod
from hybrid.search.optimisation._improver import Improver, Incumbent
from hybrid.search.portfolio import _tasks, _tree_tasks
from hybrid.search.portfolio._blackboard import LEARNED, SECOND, Blackboard
from hybrid.search.portfolio._tasks import TaskResult


class Subsolver:
    name: str
    part: str  # its name among the Shares
    most: float = 1  # of its tasks at once
    is_complete = False

    def __init__(self, blackboard: Blackboard, delay: float = 0) -> None:
        """`delay` is about the work that it takes to set up, which others get to do first."""
        self.blackboard = blackboard
        self.spent = 0
        self.running = 0
        self.gained_at = 0  # what it had spent when it last found a better solution
        self.is_retired = False
        self._factor = float(getattr(blackboard.shares, self.part))
        self.began = delay / self._factor  # its latest task's place in time
        # And its work. One whose share has been cut waits for its first turn too.
        self.latest = _tasks.FIRST_SLICE * max(0, 1 - self._factor)

    def turn(self) -> float:
        """Weighted fair queueing: the ready subsolver with the earliest turn goes next."""
        return self.began + self.latest / (self._factor * self.share())

    def share(self) -> float:
        """How much of the time it should get, against the others. 0 for none."""
        raise NotImplementedError

    def freshness(self, grace: float) -> float:
        """1 when it has just gained, and towards 0 as it goes on without a gain."""
        return (self.gained_at + grace) / (self.spent + grace)

    def is_ready(self) -> bool:
        return self.running < self.most and not self.is_retired and self.share() > 0

    def task(self, work: int) -> tuple[Any, ...]:
        """The function to call, and its arguments after the workspace."""
        raise NotImplementedError

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        if result.weights is not None:
            self.blackboard.weights[self.name] = result.weights


class Learning(Subsolver):
    name, part = LEARNED, "local"

    def __init__(self, blackboard: Blackboard, learner: Learner) -> None:
        super().__init__(blackboard, delay=0.01 * SECOND)
        self._learner = learner

    def share(self) -> float:
        blackboard = self.blackboard
        if blackboard.is_random and blackboard.tree_work < 2 * SECOND:
            return 0  # looking for a hidden core would cost a good part of the whole refutation
        return float(not self.spent and not blackboard.run.is_feasible)

    def task(self, work: int) -> tuple[Any, ...]:
        return _tasks.learn, self._learner, self.blackboard.run.new_seed()


class Restarts(Subsolver):
    name, part = "mac", "restarts"
    is_complete = True
    _informed = 0  # work given to it since the learner finished

    def _has_fresh_weights(self) -> bool:
        """If the learner has found a small core, a short search in its order refutes it."""
        return LEARNED in self.blackboard.weights and self._informed < 0.01 * SECOND

    def share(self) -> float:
        blackboard = self.blackboard
        if blackboard.run.is_feasible:
            return 0
        if not blackboard.is_random:
            return 1
        return 10 if self._has_fresh_weights() else 0.1

    def task(self, work: int) -> tuple[Any, ...]:
        blackboard = self.blackboard
        self._informed += work * (LEARNED in blackboard.weights)
        return (
            _tree_tasks.restart,
            work,
            blackboard.branching,
            blackboard.advice(),
            blackboard.guide if blackboard.exchange else None,
        )


class Tree(Subsolver):
    """One tree without restarts, split over as many workers as ask for a branch."""

    name, part = "mac", "tree"
    is_complete = True
    most = math.inf

    def __init__(self, blackboard: Blackboard, pool: Pool) -> None:
        super().__init__(blackboard)
        self._pool = pool
        self._branches = [_branches.WHOLE_TREE]
        self._done = 0.0  # the share of the tree that is refuted

    def is_ready(self) -> bool:
        return bool(self._branches) and super().is_ready()

    def share(self) -> float:
        blackboard = self.blackboard
        if blackboard.run.is_feasible:
            return 0
        if blackboard.is_tree_due:
            return 20 if blackboard.is_random else 0.5
        return 1 if self.spent < 0.01 * SECOND else 0.1

    def task(self, work: int) -> tuple[Any, ...]:
        return _tree_tasks.refute, work, self.blackboard.branching, self._branches.pop()

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        blackboard, rest = self.blackboard, result.rest
        self._done += _branches.share(task[-1]) - (0 if rest is None else _branches.share(rest))
        if rest is not None:
            # Some branches wait in reserve, so that no worker goes without when its own ends.
            self._branches.append(rest)
            for _ in range(3 * (self._pool.slots - 1) - len(self._branches)):
                self._branches.sort(key=_branches.share)
                self._branches += _branches.split(self._branches.pop())
        if not self._branches and not self.running and result.solution is None:
            blackboard.run.proven = not blackboard.run.is_feasible
        if self._done > 1e-12:
            blackboard.tree_work = self.spent / self._done
            blackboard.tree_left = blackboard.tree_work - self.spent


class LocalSubsolver(Subsolver):
    part = "local"
    most = math.inf

    def __init__(
        self, blackboard: Blackboard, name: str, method: LocalMethod, weight: float, delay: float
    ) -> None:
        super().__init__(blackboard, delay)
        self.name, self._method, self._weight = name, method, weight
        self._best = math.inf
        self._improved_at = 0

    def share(self) -> float:
        blackboard, grace = self.blackboard, 0.05 * SECOND
        if blackboard.is_random and not blackboard.run.is_feasible:  # there, a plateau says nothing
            return self._weight * (0.05 if blackboard.is_tree_due else 1)
        freshness = (self._improved_at + grace) / (self.spent + grace)
        return self._weight * max(0.2, freshness)

    def task(self, work: int) -> tuple[Any, ...]:
        return _tasks.search_locally, work, self._method, self.blackboard.run.new_seed()

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        super().take(result, task)
        assert result.best
        if result.best[1] < self._best:
            self._best, self._improved_at = result.best[1], self.spent


class Improving(Subsolver):
    """One of the searches for better solutions. Its share fades once it finds none."""

    def __init__(
        self, blackboard: Blackboard, kind: type[Improver], delay: float, waits: bool = False
    ) -> None:
        """One that `waits` starts from another's solution."""
        self.name = self.part = kind.name
        super().__init__(blackboard, delay)
        self._kind, self._waits = kind, waits
        self.is_complete = kind.is_complete
        self.most = 1 if self.is_complete else math.inf

    def share(self) -> float:
        run = self.blackboard.run
        if not run.is_feasible:
            return float(not self._waits)
        return 0.25 + 0.75 * (run.found_by == self.name) + 2 * self.freshness(0.05 * SECOND)

    def task(self, work: int) -> tuple[Any, ...]:
        blackboard, run = self.blackboard, self.blackboard.run
        start = run.new_seed(), run.hint, blackboard.branching
        advice = blackboard.advice(but=self.name)
        return _tasks.improve, work, self._kind, *start, Incumbent.of(run), advice

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        super().take(result, task)
        self.is_retired |= result.is_over
