from typing import Any

from hybrid._arrays import Ints
from hybrid.engine.invariants._side_rules import SideRules

class PlanRules:
    def __init__(self, rules: SideRules, genome: Any, watched: Ints) -> None: ...
