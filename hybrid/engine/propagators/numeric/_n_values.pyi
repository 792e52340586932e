from collections.abc import Sequence

from hybrid.engine.propagators._domains import Domains, Propagator

class NValues(Propagator):
    def __init__(self, domains: Domains, scope: Sequence[int], span: range) -> None: ...
