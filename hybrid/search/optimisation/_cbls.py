"""Constraint-based local search, in rounds of annealing that grow ever longer.

Broken constraints gain weight, as in ViolationLS (Davies, Didier and Perron, 2024). With a cost,
all weights fall while there are solutions, so that the walk stays at the edge of what is allowed.
"""

import math
from collections.abc import Generator, Iterator, Mapping
from copy import copy
from itertools import count, cycle

import numpy as np

from hybrid.engine._arrays import Longs, Weights
from hybrid.engine.invariants._annealing import Annealing
from hybrid.engine.invariants._moves import Moves
from hybrid.engine.invariants._state import State
from hybrid.runtime._workspace import Workspace
from hybrid.search._branching import USUAL, Branching
from hybrid.search.optimisation._improver import STEP, Improver, Incumbent
from hybrid.search.optimisation._structure import landscape_of

_ROUND_GROWTH = 1.25
_FEWEST_LEVELS = 16  # of temperature in a round
_HEATS = 1, 0.3, 0.55  # how far up its range of temperatures a round begins
_FROM_THE_BEST = 0.5  # a heat below which a round is worth starting from the best solution
_PERIODS = 30, 0, 1000, 0  # tries between raises, while it seeks a solution; 0 for annealing alone
_MEMORY = 300  # raises, after which a weight has lost most of what it had gained
_GROWTH, _PERIOD = 0.03, 200  # of the weights beside a cost
_NEVER = 1 << 62


class WeightedAnnealing(Improver):
    name = "cbls"

    def __init__(
        self, workspace: Workspace, seed: int, hint: Mapping[int, int], branching: Branching = USUAL
    ) -> None:
        super().__init__(workspace, seed, hint, branching)
        self._landscape = landscape = landscape_of(workspace)
        layout = copy(landscape.layout)
        self._cells = layout.cells = layout.cells.copy() if landscape.has_bans else layout.cells
        self._constraints, self._cost = layout.roots[:-1], int(layout.roots[-1])
        self._state = State(layout, self._constraints)
        self._decoder = State(landscape.decoder, self._constraints[:0])
        self._weights, self._units = self._state.array["weight"], np.zeros(len(layout.nodes))
        self._units[self._constraints] = 1 / layout.steps()[:-1]
        moves = Moves(self._state, landscape.codes, landscape.lines, seed)
        self._kernel = Annealing(self._state, moves, self._units)
        self._first_length = 2 * STEP + 200 * len(layout.inputs)

    @property
    def work(self) -> int:
        return self._state.work + self._decoder.work

    @property
    def counts(self) -> dict[str, int]:
        return {"steps": self._kernel.steps}

    @property
    def weights(self) -> Weights:
        owners, raises = self._landscape.owners, self._kernel.raises[self._constraints]
        size = len(self.workspace.model.constraints_by_name)
        return np.bincount(owners[owners >= 0], raises[owners >= 0], size).astype(np.float64)

    def _search(self) -> Iterator[None]:
        landscape = self._landscape
        if not self.best:
            self._load(landscape.indices(self.hint, self.random))
            yield from self._seek()
        if not landscape.cost.parts or not len(landscape.lines.movable):
            return
        if not landscape.has_goals:
            yield from self._optimise()
        while self.best and self.best.cost > landscape.least_cost:
            self._aim()
            yield from self._seek()

    def _load(self, indices: Longs) -> None:
        self._state.load(indices)
        self._kernel.forget()

    def _best_indices(self) -> Longs:
        assert self.best
        self._state.work += 1000 * len(self.best.codes)
        return self._landscape.indices(dict(enumerate(self.best.codes)), self.random)

    def _shown(self, indices: Longs) -> Longs:
        """The cost, the variables' codes, and what goals need to know."""
        self._decoder.load(indices)
        return self._decoder.array["value"][self._landscape.decoder.roots]

    def _keep(self, indices: Longs) -> None:
        cost, *codes = self._shown(indices).tolist()
        self.keep(Incumbent(codes[: len(self.workspace.model.variables_by_name)], cost))

    def _aim(self) -> None:
        """Go to the best solution, and set goals that only a better one meets."""
        self._load(indices := self._best_indices())
        if not self._state.violated:
            self._keep(indices)  # computed afresh, it may cost less
        self._landscape.aim_below(indices, self._cells, self._shown(indices), self.random)
        self._load(indices)

    def _ignore_the_cost(self) -> None:
        self._kernel.cost, self._kernel.increment, self._kernel.growth = -1, 1, 0

    def _price_the_cost(self) -> None:
        kernel = self._kernel
        kernel.cost, kernel.increment, kernel.growth = self._cost, 0, _GROWTH
        kernel.period, kernel.temperature = _PERIOD, 0

    def _seek(self) -> Iterator[None]:
        """Until no constraint is broken, or another search has got there.

        Rounds take the periods in turn, and every third the one that has come closest.
        """
        kernel, known = self._kernel, self.best
        self._ignore_the_cost()
        fewest = dict.fromkeys(_PERIODS, 0)
        for number, period in enumerate(cycle(_PERIODS)):
            if number % 3 == 2 and number > len(_PERIODS):
                period = min(fewest, key=lambda each: fewest[each] + self.random.random())
            for _ in self._seeking_round(number, period):
                if is_solved := not self._state.violated:
                    self._keep(kernel.best_indices())
                yield
                if is_solved or self.best is not known:
                    return
            if not len(self._landscape.lines.movable):
                return
            fewest[period] = kernel.fewest
            if known and self._landscape.has_bans and number % 2:
                self._aim()  # another value may go more easily
                known = self.best

    def _seeking_round(self, number: int, period: int) -> Iterator[None]:
        kernel = self._kernel
        self._weights[:], kernel.period = self._units, period or _NEVER
        hottest = 0 if period else kernel.mean_rise / 3
        coldest = min(1, kernel.least_rise) / 10
        kernel.forget()
        for work in self._cooling(number, coldest, hottest, heat=1 / (1 + number % 3)):
            steps = kernel.steps
            kernel.run(work)
            lost = 1 - math.exp((steps - kernel.steps) / kernel.period / _MEMORY)
            self._weights -= lost * (self._weights - self._units)
            yield

    def _cooling(self, number: int, coldest: float, hottest: float, heat: float) -> Iterator[int]:
        """Set each temperature of that round in turn, and give the work to do at it."""
        length = self._first_length * _ROUND_GROWTH ** min(number, 40)
        levels, ratio = max(_FEWEST_LEVELS, round(length / STEP)), max(1, hottest / coldest) ** heat
        for level in range(levels):
            self._kernel.temperature = coldest * ratio ** (1 - level / levels)
            self._state.work += 10_000 + 2 * len(self._weights)
            yield round(length / levels)

    def _begin_optimising(self) -> tuple[float, float]:
        """Returns the coldest and the hottest temperature."""
        kernel = self._kernel
        self._price_the_cost()
        self._load(self._best_indices())
        # A first descent among solutions shows how much a move tends to change the cost.
        self._weights[:] = self._units * 1e18
        self._weights[self._cost] = 1
        kernel.run(self._first_length // 4)
        usual = kernel.mean_rise
        self._weights[self._constraints] = 2 * usual * self._units[self._constraints]
        return max(min(kernel.least_rise, usual) / 6, usual / 1000), usual / 2

    def _optimise(self) -> Iterator[None]:
        coldest, hottest = self._begin_optimising()
        for number in count():
            heat = _HEATS[number % len(_HEATS)]
            frozen_at = yield from self._anneal(number, coldest, hottest, heat)
            # Time below where the last gains came is lost, and gains at the very end ask for more.
            if frozen_at is not None:
                coldest = min(coldest * (frozen_at / 1.5 / coldest) ** 0.3, hottest / 4)

    def _anneal(
        self, number: int, coldest: float, hottest: float, heat: float
    ) -> Generator[None, None, float | None]:
        """Returns the temperature of the round's last gain, if it made one after it had begun."""
        kernel, frozen_at = self._kernel, None
        self._keep_if_better()
        if heat < _FROM_THE_BEST or not kernel.has_solution:
            self._load(self._best_indices())
        for level, work in enumerate(self._cooling(number, coldest, hottest, heat)):
            if level == _FEWEST_LEVELS // 8:  # by now it has left its start behind
                kernel.forget()
            before, kernel.feasible_periods = kernel.best_cost, 0
            kernel.run(work)
            eased = self._weights * (1 + _GROWTH) ** -kernel.feasible_periods
            self._weights[:] = eased.clip(self._units * coldest / 10, self._units * hottest * 1e4)
            self._weights[self._cost] = 1
            if kernel.best_cost < before:
                frozen_at = kernel.temperature if heat > _FROM_THE_BEST else None
            self._keep_if_better()
            yield
        return frozen_at

    def _keep_if_better(self) -> None:
        if self.best and self._kernel.best_cost < self.best.cost:
            self._keep(self._kernel.best_indices())
