from hybrid._arrays import Ints
from hybrid.engine.invariants._side_rules import SideRules
from hybrid.engine.routes._plan import Plan

class RouteRules:
    def __init__(self, rules: SideRules, plan: Plan, sources: Ints, variables: int) -> None: ...
