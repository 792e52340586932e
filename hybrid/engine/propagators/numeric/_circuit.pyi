from collections.abc import Sequence

from hybrid.engine.propagators._domains import Domains, Propagator

class Circuit(Propagator):
    def __init__(self, domains: Domains, scope: Sequence[int], skips: bool) -> None: ...
