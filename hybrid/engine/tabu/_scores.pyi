from hybrid.engine._arrays import Longs
from hybrid.engine.tabu._layout import Layout
from hybrid.engine.tabu._search import TabuSearch

class Scores(TabuSearch):
    def __init__(self, layout: Layout, seed: int) -> None: ...
    @property
    def blame(self) -> Longs: ...
