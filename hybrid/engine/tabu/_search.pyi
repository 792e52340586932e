from numpy.typing import ArrayLike

from hybrid.engine._arrays import Ints

class TabuSearch:
    price: int
    best_price: int
    steps: int
    work: int
    @property
    def best_values(self) -> Ints: ...
    def load(self, values: ArrayLike) -> None: ...
    def run(self, last_step: int, work: int) -> bool: ...
