"""The memetic search as a part of `auto`: an island for each worker that it gets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from hybrid._deadline import Deadline
from hybrid.runtime._workspace import Workspace
from hybrid.search.optimisation._improver import Incumbent
from hybrid.search.portfolio._subsolvers import SECOND, Blackboard, Subsolver
from hybrid.search.portfolio._tasks import TaskResult, may_refuse

if TYPE_CHECKING:
    from hybrid.search.memetic._island import Island

_DELAY = 0.05 * SECOND  # what it takes to import DEAP's tools
_GRACE = 0.5 * SECOND
_MOST, _LEAST, _BESIDE_A_PROOF = 6, 1.5, 0.3  # shares


class _Founding(NamedTuple):
    """Without evolution, an island has one individual, and only the tabu search is left."""

    evolve: bool
    optimises: bool
    seed: int
    hint: Mapping[int, int]


@dataclass
class _Evolved(TaskResult):
    island: "Island | None" = None


def _found(workspace: Workspace, founding: _Founding) -> "Island | None":
    """None for a problem on which it does not pay."""
    from hybrid.search.memetic._structure import functions_of, graph_of

    if not (graph_of(workspace) or (founding.optimises and functions_of(workspace))):
        return None
    from hybrid.search.memetic._island import Island
    from hybrid.search.memetic._settings import Settings

    return Island(Settings(population=None if founding.evolve else 1), founding.seed, founding.hint)


@may_refuse
def _evolve(
    deadline: Deadline,
    workspace: Workspace,
    start: "Island | _Founding",
    known: Incumbent | None,
    work: int,
    floor: int,
) -> TaskResult:
    if not (island := _found(workspace, start) if isinstance(start, _Founding) else start):
        return TaskResult(is_over=True, unused=work)
    from hybrid.search.memetic._task import evolve

    island, done, counts = evolve(deadline, workspace, island, known, work, floor)
    return _Evolved(improved=island.best, unused=work - done, counts=counts, island=island)


class Evolving(Subsolver):
    most = math.inf

    def __init__(self, blackboard: Blackboard, delay: float) -> None:
        super().__init__(blackboard, _DELAY + delay)
        self.name = "memetic" if blackboard.evolve else "tabu"
        self._idle: list[Island] = []

    def share(self) -> float:
        run = self.blackboard.run
        if not run.is_feasible:
            return _BESIDE_A_PROOF if self.blackboard.is_tree_due else _MOST
        freshness = (self.gained_at + _GRACE) / (self.spent + _GRACE)
        return _LEAST + (_MOST - _LEAST) * freshness

    def task(self, work: int) -> tuple[Any, ...]:
        run = self.blackboard.run
        self._idle.sort(key=lambda island: island.evaluations)  # the furthest on goes on
        founding = _Founding(self.blackboard.evolve, run.optimises, run.new_seed(), run.hint)
        start = self._idle.pop() if self._idle else founding
        return _evolve, start, Incumbent.of(run), work, run.floor

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        self.is_retired |= result.is_over
        if isinstance(result, _Evolved) and result.island:
            self._idle.append(result.island)
