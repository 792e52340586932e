from typing import Any

from hybrid._arrays import Ints
from hybrid.engine.invariants._side_rules import SideRules
from hybrid.engine.network._codes import Codes

class PlanRules:
    def __init__(self, rules: SideRules, genome: Any, codes: Codes, watched: Ints) -> None: ...
