"""The lists of variables along which moves exchange values: groups, and the rows of arrays."""

from collections.abc import Sequence

import numpy as np

from hybrid.engine._arrays import Ints, Ragged
from hybrid.engine.invariants._groups import Group
from hybrid.engine.network._grids import MOST_AXES

NOTHING, MULTISET, TOUR, TOUR_THAT_SKIPS = range(4)  # Keeps in `_moves.pxd`


class Lines:
    def __init__(
        self,
        count: int,
        movable: Sequence[int],
        groups: Sequence[tuple[Group, Sequence[int]]],
        grids: Sequence[Ints],
    ) -> None:
        """Each group comes with its members. A grid has -1 for a variable that does not move."""
        self.movable = np.array(movable, np.int32)
        self.line_of = np.full((count, 1 + MOST_AXES), -1, np.int32)
        self.place_of = np.zeros_like(self.line_of)
        self.axes = np.zeros(count, np.int32)
        self._rows: list[Ints] = []
        for _, members in groups:
            self._add(np.array([members], np.int32), 0)
        for grid in grids:
            self.axes[grid[grid >= 0]] = grid.ndim
            for axis, length in enumerate(grid.shape):
                self._add(np.moveaxis(grid, axis, -1).reshape(-1, length), 1 + axis)
        start = np.cumsum([0, *map(len, self._rows)], dtype=np.int32)
        self.variables = Ragged(start, np.concatenate([np.empty(0, np.int32), *self._rows]))
        self.keeps = np.full(len(self._rows), NOTHING, np.uint8)
        self.keeps[: len(groups)] = [TOUR + g.tour.skips if g.tour else MULTISET for g, _ in groups]

    def _add(self, rows: Ints, axis: int) -> None:
        lines, places = np.nonzero(rows >= 0)
        self.line_of[rows[lines, places], axis] = len(self._rows) + lines
        self.place_of[rows[lines, places], axis] = places
        self._rows += [*rows]
