from hybrid._arrays import Longs, Weights
from hybrid.engine.invariants._state import State
from hybrid.engine.moves._mover import Move, Mover

class Annealing:
    shares: Weights
    gained: Weights
    spent: Weights
    preferences: Weights
    has_cost: bool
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
    def __init__(self, mover: Mover, moves: list[Move], costs: State, units: Weights) -> None: ...
    def load(self, indices: Longs) -> None: ...
    def forget(self) -> None: ...
    @property
    def mean_rise(self) -> float: ...
    @property
    def has_solution(self) -> bool: ...
    def best_indices(self) -> Longs: ...
    def run(self, work: int) -> None: ...
