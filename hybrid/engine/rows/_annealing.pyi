from hybrid._arrays import Longs
from hybrid.engine.rows._plan import Plan
from hybrid.engine.rows._rules import RowRules
from hybrid.engine.rows._tables import RowTables

class RowAnnealing:
    steps: int
    def __init__(
        self,
        plan: Plan,
        rules: RowRules | None,
        own_variables: Longs,
        tables: RowTables,
        parameters: object,
        seed: int,
    ) -> None: ...
    def best_genes(self) -> Longs: ...
    def begin(self, work: int, hot: float, cold: float) -> None: ...
    def run(self, work: int) -> bool: ...
