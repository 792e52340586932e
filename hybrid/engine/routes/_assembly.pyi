from hybrid._arrays import Longs
from hybrid.engine.routes._cities import Cities

class EdgeAssembly:
    work: int
    def __init__(self, cities: Cities, seed: int) -> None: ...
    def cross(self, first: Longs, second: Longs, children: int) -> Longs | None: ...
