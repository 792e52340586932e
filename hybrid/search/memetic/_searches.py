"""`cbls` and `lns`, made to start from a child and to end soon."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from hybrid.engine._arrays import Longs
from hybrid.engine.tree._setup import Pause
from hybrid.search.optimisation._bnb import BRIEF
from hybrid.search.optimisation._cbls import WeightedAnnealing
from hybrid.search.optimisation._improver import Incumbent
from hybrid.search.optimisation._lns import NeighbourhoodSearch

_UNPRICED = 1 << 62
_HEATS = 0.15, 0.6  # how far up its range of temperatures a child is taken
_SEEKING_PERIOD = 30
_FAILURES = 300  # of a sub-solve


class Annealer(WeightedAnnealing):
    _temperatures: tuple[float, float] | None = None

    @property
    def lowers_cost(self) -> bool:
        cost, movable = self._landscape.cost, self._landscape.lines.movable
        return bool(cost.parts and len(movable) and not self._landscape.has_goals)

    def improve(self, codes: Sequence[int], work: float) -> Generator[None, None, int]:
        """Returns the number of constraints that `best` then breaks."""
        self.best, self._first_length = Incumbent(codes, _UNPRICED), round(work)
        self._load(indices := self._best_indices())
        if self._state.violated and len(self._landscape.lines.movable):
            yield from self._mend()
            indices = self._state.array["value"][: len(indices)].copy()
        self._keep(indices)
        if self._state.violated or not self.lowers_cost:
            return self._state.violated
        self._temperatures = self._temperatures or self._begin_optimising()
        self._price_the_cost()
        self._load(indices)
        yield from self._anneal(0, *self._temperatures, self.random.uniform(*_HEATS))
        return 0

    def _mend(self) -> Iterator[None]:
        weights = self._weights.copy()
        self._ignore_the_cost()
        for _ in self._seeking_round(0, _SEEKING_PERIOD):
            if not self._state.violated:
                break
            yield
        self._weights[:] = weights


class Repairer(NeighbourhoodSearch):
    def improve(self, values: Longs, work: float) -> Iterator[None]:
        """`best` is then a solution near these values, or None."""
        end = self.work + work
        yield from self._complete(values)
        if not self.best:
            self._tree.prefer(np.append(values, self._cheapest[len(values) :]))
            yield from self._solve(np.empty(0, np.int64), max(_FAILURES, round(work / 20_000)))
        while self.best and self.work < end and not self.has_proof:
            yield from self._propagate_root()
            yield from self._try_one(BRIEF)

    def recombine(self, first: Longs, second: Longs) -> Iterator[None]:
        """`best` is then None, or has what they agree on. Of tasks, that is their order."""
        yield from self._complete(second)
        other = self._values
        yield from self._complete(first)
        decisions, gaps = self._neighbourhoods.decisions, abs(first - second)
        if not self.best:
            self._values = np.append(first, self._cheapest[len(first) :].clip(0))
            fixed = np.flatnonzero(decisions.is_chosen & (gaps == 0))
        else:
            shift = np.median(gaps[decisions.is_start]) if decisions.is_start.any() else 0
            self._fixed(decisions.is_start & (gaps <= shift))
            agreed = np.append(
                np.flatnonzero(decisions.is_chosen & ~decisions.is_start), self._orders[:, 2]
            )
            fixed = agreed[self._values[agreed] == other[agreed]]
        self._values = np.where(self._rng.random(len(other)) < 0.5, self._values, other)
        self._values[: len(first)][gaps == 0] = first[gaps == 0]
        self.best, gain = None, 1
        while True:
            self._tree.prefer(self._guide())
            if not (yield from self._solve(fixed, _FAILURES, gain)):
                break
            gain *= 2
        self._keep_orders(np.zeros(len(self._values), np.bool_))

    def _complete(self, values: Longs) -> Iterator[None]:
        """Take them for `best` if they are a solution, with the helpers' values."""
        self.best, self.has_proof = None, False
        self._values = np.append(values, self._values[len(values) :].clip(0))
        self._tree.prefer(self._cheapest)
        yield from self._solve(np.arange(len(values)), BRIEF)

    def _solve(self, fixed: Longs, failures: int, gain: int = 1) -> Generator[None, None, bool]:
        most = self.best.cost - gain if self.best else self._graph.domains[self._cost].high
        yield from self._assume(fixed, self._values[fixed], most)
        pause = yield from self._run(failures)
        self._tree.restart()
        return pause == Pause.SOLUTION
