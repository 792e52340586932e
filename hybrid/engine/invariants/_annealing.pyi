from hybrid.engine._arrays import Longs, Weights
from hybrid.engine.invariants._moves import Moves
from hybrid.engine.invariants._state import State

class Annealing:
    cost: int
    temperature: float
    period: int
    increment: float
    growth: float
    raises: Longs
    feasible_periods: int
    steps: int
    fewest: int
    best_cost: int
    least_rise: float
    def __init__(self, state: State, moves: Moves, units: Weights) -> None: ...
    def forget(self) -> None: ...
    @property
    def mean_rise(self) -> float: ...
    @property
    def has_solution(self) -> bool: ...
    def best_indices(self) -> Longs: ...
    def run(self, work: int) -> None: ...
