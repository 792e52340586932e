from hybrid._arrays import Longs, Mask

class Cities:
    def __init__(self, costs: Longs, banned: Mask | None, neighbours: int) -> None: ...
