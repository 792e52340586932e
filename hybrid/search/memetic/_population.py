"""Who survives. Each kind of population has its own way to keep its members apart."""

from collections.abc import Callable

from deap import tools

from hybrid._arrays import Longs
from hybrid.search.memetic._individual import Individual

Distances = Callable[[Individual, list[Individual]], Longs]
_GROWTH = 0.25  # of the effort, at each restart

_CYCLE = 10  # generations
_APART = 0.01  # of the genes, in which the members must differ
_EFFORTS = 1, 10, 2  # in turn: short searches converge soon, and some graphs need long ones
_STALL = 1000  # generations without a gain, at an effort of 1

_NICHE = 0.4  # of the usual distance, within which only the fittest survives
_PATIENCE = 10  # children for each member, of which none may have got in


class Population:
    is_shared = False  # its children are for the other islands too

    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Individual] = []
        self.parent: Individual | None = None  # in whose place the next newcomer was bred
        self.progress = 0.0  # the part of its time that has gone, if it keeps pace
        self._restarts = 0
        self._refused = 0  # newcomers in a row
        self._newcomers = 0  # since the latest generation

    @property
    def effort(self) -> float:
        """How long a newcomer's local search is to be, against the usual."""
        return 1 + _GROWTH * self._restarts

    @property
    def has_room(self) -> bool:
        """Whether to seek another founder. A small problem may not have so many local optima."""
        has_given_up = self._refused >= self.size or self._newcomers >= 3 * self.size
        return len(self.members) < self.size and not has_given_up

    def keep_pace(self, elapsed: float, seconds: float) -> None:
        """Take note of the time that has gone, and of the limit."""

    def admit(self, newcomer: Individual, distances: Distances) -> bool:
        """Returns whether it has got in."""
        raise NotImplementedError

    def end_generation(self, distances: Distances) -> None:
        raise NotImplementedError


class Generational(Population):
    """Children replace the oldest, and each cycle's elite comes back a cycle later, as in HEAD."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._begin()

    def _begin(self) -> None:
        self.members = []
        self._generations = self._gained_at = 0
        self._fittest: list[Individual] = []
        self._elite: list[Individual] = []  # of this cycle
        self._earlier: list[Individual] = []

    @property
    def effort(self) -> float:
        rounds, turn = divmod(self._restarts, len(_EFFORTS))
        return _EFFORTS[turn] * (1 + _GROWTH * rounds)

    def admit(self, newcomer: Individual, distances: Distances) -> bool:
        self.members = [*self.members, newcomer][-self.size :]
        self._elite = tools.selBest([newcomer, *self._elite], 1)
        if all(newcomer.fitness > each.fitness for each in self._fittest):
            self._fittest, self._gained_at = [newcomer], self._generations
        return True

    def end_generation(self, distances: Distances) -> None:
        self._generations += 1
        if self.size > 1 and not self._generations % _CYCLE:
            for elite in self._earlier:
                if self._is_apart(elite, self.members[1:], distances):
                    self.members[0] = elite
            self._earlier, self._elite = self._elite, []
        patience = _STALL * (1 + self._restarts // len(_EFFORTS)) / self.effort
        if self._generations > 2 * self._gained_at + patience:
            self._restarts += 1
            self._begin()
        elif not self._is_apart(self.members[0], self.members[1:], distances):
            del self.members[0]  # a random one takes its place

    @staticmethod
    def _is_apart(one: Individual, others: list[Individual], distances: Distances) -> bool:
        return bool((distances(one, others) > _APART * len(one)).all())


class SteadyState(Population):
    """A child must beat its near neighbours, or else the worst.

    Once none does, the elites of earlier populations come back. The next time, it starts afresh.
    """

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._elites: list[Individual] = []
        self._are_back = False
        self._spread = 0.0  # the mean distance among the founders

    def admit(self, newcomer: Individual, distances: Distances) -> bool:
        away, members = distances(newcomer, self.members), self.members
        if 0 < len(members) < self.size:
            self._spread = max(self._spread, away.mean())
        rivals = [m for m, d in zip(members, away, strict=True) if d <= _NICHE * self._spread]
        if not rivals and len(members) >= self.size:
            rivals = tools.selWorst(members, 1)
        self._refused += 1
        self._newcomers += 1
        if any(rival.fitness > newcomer.fitness for rival in rivals):
            return False
        if is_new := all(newcomer.fitness > rival.fitness for rival in rivals):
            self._refused = 0
        self.members = [m for m in members if all(m is not rival for rival in rivals)] + [newcomer]
        return is_new

    def end_generation(self, distances: Distances) -> None:
        self._newcomers = 0
        if self._refused < _PATIENCE * max(self.size, 10):
            return
        best = tools.selBest(self.members, 1)
        if self._elites and not self._are_back and self.size > 1:
            for elite in self._elites:
                self.admit(elite, distances)
        else:
            self.members = []
            self._restarts += 1
        if all(elite.fitness != best[0].fitness for elite in self._elites):
            self._elites = tools.selBest(self._elites + best, max(1, self.size // 2))
        self._are_back, self._refused = bool(self.members), 0
