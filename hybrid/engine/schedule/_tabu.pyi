from hybrid._arrays import Ints, Longs
from hybrid.engine.schedule._rules import PlanRules
from hybrid.engine.schedule._shop import Shop
from hybrid.engine.schedule._walk import Walk

class PathTabu(Walk):
    def __init__(
        self,
        shop: Shop,
        rules: PlanRules | None,
        lateness_price: float,
        seed: int,
        deliveries: Longs,
        ends: Ints,
    ) -> None: ...
    def choose_moves(self, tenure: int, mode_tenure: int, load_weight: float) -> None: ...
    def begin(self, patience: int, most_work: int) -> None: ...
    @property
    def is_stuck(self) -> bool: ...
