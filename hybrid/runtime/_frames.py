"""An array's values as pandas' data."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid._errors import HybridError
from hybrid.model.expressions._array import Array, array
from hybrid.model.expressions._labels import Labels


def as_frame(cells: Any, read: Callable[[Any], Any]) -> Any:
    """`read` gives the values. The last axis is the columns, and the others make up the rows."""
    import pandas  # it is slow to load, and only this needs it

    if not np.iterable(cells) or isinstance(cells, str):
        raise HybridError(f"frame takes an array, not {cells!r}; result[...] gives one value")
    cells = cells if isinstance(cells, Array) else array(cells)
    values, labels = read(cells), cells.axis_labels or (None,) * cells.ndim
    *rows, last = [_index(*axis) for axis in zip(labels, cells.shape, strict=True)]
    if not rows:
        return pandas.Series(values, last)
    index = pandas.MultiIndex.from_product(rows) if rows[1:] else rows[0]
    return pandas.DataFrame(values.reshape(len(index), len(last)), index, last)


def _index(labels: Labels | None, size: int) -> Any:
    import pandas

    if labels is None:
        return pandas.RangeIndex(size)
    index, titles = pandas.Index([*labels]), getattr(labels, "titles", None)
    return index.set_names(titles) if titles and len(titles) == index.nlevels else index
