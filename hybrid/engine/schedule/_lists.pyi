from hybrid._arrays import Longs
from hybrid.engine.schedule._annealing import PlanAnnealing
from hybrid.engine.schedule._rules import PlanRules
from hybrid.engine.schedule._shop import Shop

class ListAnnealing(PlanAnnealing):
    def __init__(
        self,
        shop: Shop,
        mirror: Shop | None,
        rules: PlanRules | None,
        lateness_price: float,
        seed: int,
    ) -> None: ...
    def choose_moves(self, jobs: float, borrowing: float, justifying: float) -> None: ...
    def borrow_from(self, donors: Longs) -> None: ...
