from hybrid.engine.schedule._annealing import PlanAnnealing
from hybrid.engine.schedule._rules import PlanRules
from hybrid.engine.schedule._shop import Shop

class ListAnnealing(PlanAnnealing):
    justifying: float
    job_moves: float
    def __init__(
        self, shop: Shop, mirror: Shop | None, rules: PlanRules | None, lateness_price: float, seed: int
    ) -> None: ...
