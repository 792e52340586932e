from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hybrid.engine.propagators._binary import Graph
from hybrid.engine.propagators._domains import Domains
from hybrid.engine.propagators._propagation import Propagation
from hybrid.engine.tree._ordering import Ordering

DECISION: np.dtype[np.void]

class TreeSearch:
    propagation: Propagation
    domains: Domains
    ordering: Ordering
    promise: Graph | None
    d_way: bool
    last_conflict: bool
    counting: bool
    nodes: int
    failures: int
    solutions: int
    node_limit: int
    failure_limit: int
    def __init__(
        self, propagation: Propagation, ordering: Ordering, factors: int, refuted: bool
    ) -> None: ...
    @property
    def wipeouts(self) -> NDArray[np.int64]: ...
    def project(self, variables: Sequence[int]) -> None: ...
    def prefer(self, values: NDArray[np.integer]) -> None: ...
    def break_symmetry(self, interchangeable: NDArray[np.bool_]) -> None: ...
    def choose(self, x: int) -> None: ...
    def branch(self) -> NDArray[np.void]: ...
    def restart(self, branch: NDArray[np.void] | None = ...) -> None: ...
    def restart_with_nogoods(self) -> None: ...
    def cap(self, x: int, code: int) -> None: ...
    def assume(self, variables: NDArray[np.int64], values: NDArray[np.int64]) -> None: ...
    def run(self, work: int) -> int: ...
