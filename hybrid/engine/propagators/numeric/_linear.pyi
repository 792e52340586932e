from collections.abc import Sequence

from hybrid.engine.propagators._domains import Domains, Propagator

class Linear(Propagator):
    def __init__(
        self,
        domains: Domains,
        scope: Sequence[int],
        factors: Sequence[int],
        lowest: int,
        highest: int,
        truth: bool,
    ) -> None: ...
