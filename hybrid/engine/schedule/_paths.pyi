from hybrid.engine.schedule._annealing import PlanAnnealing
from hybrid.engine.schedule._rules import PlanRules
from hybrid.engine.schedule._shop import Shop

class PathAnnealing(PlanAnnealing):
    def __init__(
        self, shop: Shop, rules: PlanRules | None, lateness_price: float, seed: int
    ) -> None: ...
