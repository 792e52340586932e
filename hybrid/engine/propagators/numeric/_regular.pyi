from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hybrid.engine.propagators._domains import Domains, Propagator

class Regular(Propagator):
    def __init__(
        self,
        domains: Domains,
        scope: Sequence[int],
        codes: Sequence[int],
        following: NDArray[np.int64],
        accepts: NDArray[np.bool_],
    ) -> None: ...
