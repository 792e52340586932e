from hybrid.engine.invariants._lines import Lines
from hybrid.engine.invariants._state import State
from hybrid.engine.network._codes import Codes

class Moves:
    def __init__(self, state: State, codes: Codes, lines: Lines, seed: int) -> None: ...
