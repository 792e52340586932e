"""Where a point may still be missing from a front: the search region of Klamroth et al. (2015).

It is a union of *boxes*. A box has all the points that are below its corner in every goal.
"""

from collections.abc import Sequence

import numpy as np

from hybrid._arrays import Longs, Mask
from hybrid.search.fronts._goals import Point


class Region:
    def __init__(self, lowest: Sequence[int], highest: Sequence[int]) -> None:
        self._lowest = np.array(lowest, np.int64)
        self.corners: Longs = np.array([highest], np.int64) + 1  # of the boxes that are open
        self._empty = self.corners[:0]  # the corners of boxes that are proved to have no solution

    def __len__(self) -> int:
        return len(self.corners)

    def rules_out(self, point: Point) -> bool:
        """Whether a proof says that no solution is there."""
        return bool((self._empty > point).all(axis=1).any())

    def add(self, point: Point) -> None:
        """Split each box that has this point into those that beat it in one goal."""
        has_it = (self.corners > point).all(axis=1)
        split, self.corners = self.corners[has_it], self.corners[~has_it]
        parts = [np.where(is_axis, point, split) for is_axis in np.eye(len(point), dtype=bool)]
        new = np.unique(np.concatenate(parts), axis=0)
        new = new[(new > self._lowest).all(axis=1)]
        is_within_another = _is_within(new, new).sum(axis=1) > 1
        is_covered = _is_within(new, np.concatenate([self.corners, self._empty])).any(axis=1)
        self.corners = np.concatenate([self.corners, new[~is_within_another & ~is_covered]])

    def close(self, corner: Point) -> None:
        """Take note that there is no solution below it."""
        self._empty = np.concatenate([self._empty, [corner]])
        self.corners = self.corners[~(self.corners <= corner).all(axis=1)]


def _is_within(corners: Longs, others: Longs) -> Mask:
    """For each box and each of the others, whether it lies within that one."""
    return np.array((corners[:, None] <= others).all(axis=2))
