from typing import Any

from hybrid._arrays import Weights
from hybrid.engine.routes._plan import Plan
from hybrid.engine.routes._rules import RouteRules

class Insertion:
    def __init__(
        self, plan: Plan, rules: RouteRules | None, orders: Weights, parameters: Any, seed: int
    ) -> None: ...
