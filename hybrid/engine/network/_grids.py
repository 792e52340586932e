"""The arrays that variables belong to, as the numbers in their names tell."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from hybrid.engine._arrays import Ints

_NUMBER = re.compile(r"([0-9]{1,9})")
MOST_AXES = 4
_SPARSEST = 4  # cells for each variable


def grids_of(names: Iterable[str]) -> list[Ints]:
    """Each holds the variables' numbers, and -1 in a cell that has none."""
    arrays = defaultdict(list)
    for x, name in enumerate(names):
        pieces = _NUMBER.split(name)
        arrays[*pieces[::2]].append((x, *map(int, pieces[1::2])))
    grids = []
    for cells in arrays.values():
        if len(cells) > 2:
            variables, *numbers = np.array(cells).T
            axes = [
                np.unique(column, return_inverse=True)[1] for column in numbers if np.ptp(column)
            ]
            shape = [int(axis.max()) + 1 for axis in axes]
            if 0 < len(shape) <= MOST_AXES and math.prod(shape) <= _SPARSEST * len(cells):
                grids.append(grid := np.full(shape, -1, np.int32))
                grid[*axes] = variables
    return grids
