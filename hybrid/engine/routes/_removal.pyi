from typing import Any

from hybrid.engine.routes._plan import Plan

class Removal:
    def __init__(self, plan: Plan, parameters: Any, seed: int) -> None: ...
