from typing import Any

from hybrid._arrays import Longs
from hybrid.engine.routes._plan import Plan
from hybrid.engine.routes._rules import RouteRules
from hybrid.engine.routes._tables import RouteTables

class RouteAnnealing:
    steps: int
    def __init__(
        self,
        plan: Plan,
        rules: RouteRules | None,
        own_variables: Longs,
        tables: RouteTables,
        parameters: Any,
        seed: int,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def best_genes(self) -> Longs: ...
    def complete(self, is_eager: bool = False) -> None: ...
    def begin(
        self, work: int, hot: float, cold: float, missing_price: float, is_shrinking: bool
    ) -> None: ...
    def run(self, work: int) -> bool: ...
