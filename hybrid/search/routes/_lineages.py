"""The population for edge assembly: a child competes only with its own parent."""

from hybrid.search.memetic._individual import Individual
from hybrid.search.memetic._narrowing import Paced
from hybrid.search.memetic._population import Distances

_PATIENCE = 2  # generations for each member, in none of which a child has got in
_GROWTH = 3  # from one round to the next
_LARGEST = 1000
_SAFETY = 0.6  # of the time that is left, which the next round is planned to take


class Lineages(Paced):
    """Once it stalls, the best tours of earlier rounds and other islands join it.

    When it stalls again a new round begins, as large as the time that is left allows.
    """

    def __init__(self, size: int, may_grow: bool) -> None:
        super().__init__(size)
        self._may_grow, self._began = may_grow, 0.0
        self._elites: list[Individual] = []
        self._are_back = False

    @property
    def has_room(self) -> bool:
        return len(self.members) < self.size

    def admit(self, newcomer: Individual, distances: Distances) -> bool:
        if self.parent is None:
            is_migrant = len(self.members) >= self.size
            (self._elites if is_migrant else self.members).append(newcomer)
            del self._elites[:-_GROWTH]
            return True
        self._refused += 1
        if newcomer.fitness.wvalues <= self.parent.fitness.wvalues:
            return False
        self.members = [newcomer if each is self.parent else each for each in self.members]
        self._refused = 0
        return True

    def end_generation(self, distances: Distances) -> None:
        if self._refused < _PATIENCE * max(self.size, 20):
            return
        self._refused, self._are_back = 0, not self._are_back and bool(self._elites)
        if self._are_back:
            self.members += self._elites
            return
        self._elites.append(max(self.members, key=lambda each: each.fitness.wvalues))
        took, self._began, self.members = self.elapsed - self._began, self.elapsed, []
        if self._may_grow:
            growth = min(_GROWTH, _SAFETY * (self.seconds - self.elapsed) / max(took, 1e-3))
            self.size = max(4, min(round(growth * self.size), _LARGEST))
