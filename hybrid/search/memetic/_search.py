"""Evolution as a search: each task takes an island through some generations."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hybrid._deadline import Deadline
from hybrid._errors import UnsupportedError
from hybrid.engine._work import SECOND
from hybrid.runtime._workspace import Workspace
from hybrid.search._cooperation import TRANSLATION_WORK, Cooperation
from hybrid.search._search import Order, Pieces, Report, Search, Setup
from hybrid.search._shares import ByProfile, Phases, Share
from hybrid.search.memetic._fit import (
    assignment_fit,
    colouring_fit,
    functions_fit,
    roster_fit,
    routes_fit,
    schedule_fit,
)
from hybrid.search.memetic._options import MemeticOptions
from hybrid.structure._overview import may_have_routes, optimises, places

if TYPE_CHECKING:
    from hybrid.search.memetic._individual import Individual
    from hybrid.search.memetic._island import Island

_IMPORT_WORK = 0.05 * SECOND  # what it takes to import DEAP's tools
_TABU_FIRST = 0.15 * SECOND  # by which evolution starts later on a colouring
_PATIENCE = 0.5 * SECOND
_PROVED_NODES, _PROVED_CITIES = 25, 130  # of a fleet and a tour, at which CP-SAT waits a second
_MOST_WAITING = 200  # children, for an island that has no turn


class Evolution(Search):
    name = part = "memetic"
    shares = ByProfile(Phases(Share(6), Share(0.3), Share(6, 1.5, _PATIENCE)))
    _population: int | None = None  # in place of the encoding's own

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return setup.parameters(Cooperation).evolves and _fit(workspace)

    @classmethod
    def set_up_work(cls, workspace: Workspace) -> float:
        waits = cls._population is None and colouring_fit(workspace.structure) > 0
        translation = TRANSLATION_WORK / 10 * places(workspace.structure)
        return _IMPORT_WORK + translation + _TABU_FIRST * waits

    def __init__(self, workspace: Workspace, setup: Setup, seed: int) -> None:
        from hybrid.search.memetic._choice import encoding_for

        super().__init__(workspace, setup, seed)
        self._options = setup.parameters(MemeticOptions)
        if not setup.is_alone:
            learn = "coevolution" if setup.parameters(Cooperation).learns else "none"
            self._options = replace(self._options, population=self._population, learn=learn)
        self._encoding = encoding_for(workspace, setup, seed, self._options.crossover)

    @property
    def counts(self) -> dict[str, int]:
        return {"steps": self._encoding.steps}

    def _found(self, seed: int) -> "Island":
        from hybrid.search.memetic._island import Island
        from hybrid.search.memetic._side_rules import RuleParameters, RuleWeights

        weights = RuleWeights(self.setup.parameters(RuleParameters), self._options.learn != "none")
        return Island(self._options, weights, seed, {**self.setup.hint})

    def advance(self, deadline: Deadline, order: Order) -> Report:
        island, encoding = order.piece or self._found(order.seed), self._encoding
        spent, generations, evaluations = encoding.work, island.generations, island.evaluations
        encoding.deadline = deadline
        island.take_migrant(order.solution)
        known = island.best
        island.evolve(encoding, order)
        return Report(
            None if island.best is known else island.best,
            stop="max_generations" * island.is_over,
            work=encoding.work - spent,
            piece=island,
            counts={
                "generations": island.generations - generations,
                "evaluations": island.evaluations - evaluations,
            },
        )


class ControlWithoutEvolution(Evolution):
    """Islands of one individual, so that only the tabu search is left. It gets evolution's time."""

    name, _population = "tabu", 1

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return not setup.parameters(Cooperation).evolves and _fit(workspace)


class ColouringTabuSearch(Evolution):
    """The same beside evolution. It tends to succeed early, so its share fades.

    On regular graphs, such as the queens', crossover undoes what one long search achieves.
    """

    name, _population = "tabu", 1
    _fading = Share(6, 0.9, _PATIENCE), Share(0.3, 0.05, _PATIENCE), Share(6, 0.3, _PATIENCE / 2)
    shares = ByProfile(Phases(*_fading))

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return setup.parameters(Cooperation).evolves and colouring_fit(workspace.structure)


class SharedChildren(Pieces):
    """Islands that pass their children on to each other, and so evolve as one population."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[int, deque[Individual]] = {}  # for each island, by its seed

    def take(self) -> tuple[int, Any]:
        work, island = super().take()
        if island:
            island.arrivals += self._waiting[island.seed]
            self._waiting[island.seed].clear()
        return work, island

    def give_back(self, taken: Any, left: Any, work: int, slots: int) -> None:
        super().give_back(taken, left, work, slots)
        self._waiting.setdefault(left.seed, deque(maxlen=_MOST_WAITING))
        for seed, children in self._waiting.items():
            children += left.departures * (seed != left.seed)


class _Specialist(Evolution):
    """It leads on the models that it knows whole. Without evolution it has one individual."""

    pieces, is_specialist = SharedChildren, True
    shares = ByProfile(Phases(Share(12, 6, _PATIENCE), Share(1), Share(60, 30, _PATIENCE)))

    @classmethod
    def set_up_work(cls, workspace: Workspace) -> float:
        return _IMPORT_WORK if cls.fit(workspace, Setup()) < 0.9 else 0

    def __init__(self, workspace: Workspace, setup: Setup, seed: int) -> None:
        self._population = None if setup.parameters(Cooperation).evolves else 1
        super().__init__(workspace, setup, seed)


class ScheduleEvolution(_Specialist):
    name = "schedule"

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return schedule_fit(workspace.structure)


class RouteEvolution(_Specialist):
    name = "routes"

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        from hybrid.structure.routes._misfits import misfit
        from hybrid.structure.routes._recognition import routing_of

        routing = routing_of(workspace.structure) if may_have_routes(workspace.structure) else None
        if routing and (reason := misfit(routing)):
            raise UnsupportedError(reason)
        return routes_fit(workspace.structure)

    @classmethod
    def head_start(cls, workspace: Workspace) -> float:
        """CP-SAT needs a Boolean for each leg, and proves only small tours and smaller fleets."""
        from hybrid.structure.routes._recognition import routing_of

        routing = routing_of(workspace.structure)
        assert routing
        size = routing.nodes / (_PROVED_NODES if len(routing.depots) > 1 else _PROVED_CITIES)
        return SECOND * size**3


class RosterEvolution(_Specialist):
    name = "rows"

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return roster_fit(workspace.structure)


class AssignmentEvolution(_Specialist):
    name = "assignment"

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        return assignment_fit(workspace.structure)


def _fit(workspace: Workspace) -> float:
    """Without costs, other local searches do better on tables. On other models, `cbls` does."""
    fit = colouring_fit(workspace.structure)
    is_open = fit < 0.9 and optimises(workspace.structure)
    return max(fit, functions_fit(workspace.structure)) if is_open else fit
