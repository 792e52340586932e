from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hybrid.engine.propagators._domains import Domains, Propagator

class KeptOrder(Propagator):
    def __init__(self, domains: Domains, scope: Sequence[int]) -> None: ...
    def keep(
        self, kept: NDArray[np.bool_], starts: NDArray[np.int64], lengths: NDArray[np.int64]
    ) -> None: ...
