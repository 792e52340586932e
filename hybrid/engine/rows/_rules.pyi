from hybrid._arrays import Longs, Ragged
from hybrid.engine.invariants._side_rules import SideRules
from hybrid.engine.rows._plan import Plan
from hybrid.structure.rows._cells import Cells

class RowRules:
    def __init__(
        self, rules: SideRules, plan: Plan, cells: Cells, views: Longs, variables: Ragged
    ) -> None: ...
