from hybrid._arrays import Longs
from hybrid.engine.invariants._state import State
from hybrid.engine.network._codes import Codes

class Penalties:
    state: State
    total: float
    def __init__(self, state: State, cost: int, codes: Codes, seed: int) -> None: ...
    def load(self, indices: Longs) -> None: ...
    def suspects(self, count: int) -> list[int]: ...
