from hybrid.engine.propagators._binary import Binary, Graph
from hybrid.engine.propagators._domains import Domains, Propagator
from hybrid.engine.propagators._nogoods import Nogoods

class Propagation:
    domains: Domains
    propagators: list[Propagator]
    nogoods: Nogoods
    checks: int

class ArcConsistency(Propagation):
    def __init__(
        self, binary: Binary, propagators: list[Propagator], first_factor: int
    ) -> None: ...

class ForwardChecking(Propagation):
    def __init__(
        self, domains: Domains, graph: Graph, propagators: list[Propagator], first_factor: int
    ) -> None: ...
