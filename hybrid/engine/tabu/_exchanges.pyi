from hybrid._arrays import Longs
from hybrid.engine.invariants._side_rules import SideRules
from hybrid.engine.tabu._exchange_tables import ExchangeTables

class ExchangeSearch:
    steps: int
    work: int
    def __init__(
        self, tables: ExchangeTables, rules: SideRules | None, tenure: float, seed: int
    ) -> None: ...
    @property
    def best_genes(self) -> Longs: ...
    def load(self, places: Longs) -> None: ...
    def run(self, last_step: int, work: int) -> bool: ...
