from hybrid.engine._arrays import Ragged
from hybrid.engine.tabu._search import TabuSearch

MOST_NEIGHBOURS: int

class ColouringTabu(TabuSearch):
    def __init__(self, neighbours: Ragged, colours: int, seed: int) -> None: ...
