from collections.abc import Sequence

from hybrid.engine.propagators._domains import Domains
from hybrid.engine.tree._ordering import Ordering

class Chronological(Ordering):
    def __init__(self, domains: Domains, starts: Sequence[int], then: Ordering) -> None: ...
