"""The memetic search as a part of `auto`: an island for each worker that it gets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from hybrid._deadline import Deadline
from hybrid.runtime._workspace import Workspace
from hybrid.search.optimisation._improver import Incumbent
from hybrid.search.portfolio._blackboard import SECOND, Blackboard
from hybrid.search.portfolio._subsolvers import Subsolver
from hybrid.search.portfolio._tasks import TaskResult, may_refuse

if TYPE_CHECKING:
    from hybrid.search.memetic._island import Island

_DELAY = 0.05 * SECOND  # what it takes to import DEAP's tools
_GRACE = 0.5 * SECOND
_MOST, _LEAST, _BESIDE_A_PROOF = 6, 1.5, 0.3  # shares
_FADED = 0.2  # of its share, that the tabu search keeps beside evolution


class _Founding(NamedTuple):
    population: int | None
    takes_functions: bool  # and not only a graph
    seed: int
    hint: Mapping[int, int]


@dataclass
class _IslandResult(TaskResult):
    island: "Island | None" = None


def _found(workspace: Workspace, founding: _Founding) -> "Island | None":
    """None for a problem on which it does not pay."""
    from hybrid.search.memetic._structure import functions_of, graph_of

    if not (graph_of(workspace) or (founding.takes_functions and functions_of(workspace))):
        return None
    from hybrid.search.memetic._island import Island
    from hybrid.search.memetic._settings import Settings

    return Island(Settings(population=founding.population), founding.seed, founding.hint)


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
    return _IslandResult(improved=island.best, unused=work - done, counts=counts, island=island)


class Evolving(Subsolver):
    name = part = "memetic"
    most = math.inf

    def __init__(self, blackboard: Blackboard, delay: float) -> None:
        super().__init__(blackboard, _DELAY + delay)
        self._idle: list[Island] = []

    def share(self) -> float:
        run = self.blackboard.run
        if not run.is_feasible:
            return _BESIDE_A_PROOF if self.blackboard.is_tree_due else _MOST
        return _LEAST + (_MOST - _LEAST) * self.freshness(_GRACE)

    def task(self, work: int) -> tuple[Any, ...]:
        run = self.blackboard.run
        self._idle.sort(key=lambda island: island.evaluations)  # the furthest on goes on
        start = self._idle.pop() if self._idle else self._founding()
        return _evolve, start, Incumbent.of(run), work, run.floor

    def _founding(self) -> _Founding:
        run = self.blackboard.run
        return _Founding(None, run.optimises, run.new_seed(), run.hint)

    def take(self, result: TaskResult, task: tuple[Any, ...]) -> None:
        self.is_retired |= result.is_over
        if isinstance(result, _IslandResult) and result.island:
            self._idle.append(result.island)


class Tabu(Evolving):
    """Islands of one individual, so only the tabu search is left. It stands in for evolution.

    Beside evolution it takes only graphs: on regular ones, such as the queens', crossover undoes
    what one long search achieves. It tends to succeed early, so there its share fades.
    """

    name = "tabu"

    def share(self) -> float:
        if not self.blackboard.evolve:
            return super().share()
        return super().share() * max(_FADED, self.freshness(_GRACE))

    def _founding(self) -> _Founding:
        run = self.blackboard.run
        return _Founding(1, run.optimises and not self.blackboard.evolve, run.new_seed(), run.hint)
