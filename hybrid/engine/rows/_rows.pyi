from typing import Any

import numpy as np

from hybrid._arrays import Longs
from hybrid.engine.rows._tables import RowTables

STEP: np.dtype[Any]

class Rows:
    work: int
    def __init__(self, tables: RowTables) -> None: ...
    def nearest(self, wanted: Longs) -> Longs | None: ...
