"""The axes of a declared array, each given as a size or as labels; and labels in names."""

import datetime
import numbers
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from hybrid._errors import HybridError
from hybrid._scalars import native
from hybrid.model._data import faithful, is_frame, is_series, members
from hybrid.model.expressions._expression import Expression
from hybrid.model.expressions._labels import Labels, Marked, as_text, is_declared, repeats


def sizes_of(shape: Any) -> list[int] | None:
    """An array's size along each axis, each given as a number or as the range of its indices."""
    is_several = isinstance(shape, Sequence | np.ndarray) and not isinstance(shape, range)
    axes = map(native, shape if is_several else [shape])
    sizes = [len(n) if isinstance(n, range) and n == range(len(n)) else n for n in axes]
    return sizes if sizes and all(isinstance(n, int) and n >= 0 for n in sizes) else None


def axes_of(shape: Any) -> list[int | Marked]:
    """The size or the labels of each axis. Labels that stand alone are those of one axis."""
    if (sizes := sizes_of(shape)) is not None:
        return [*sizes]
    is_listed = isinstance(shape, list | tuple) or (
        isinstance(shape, np.ndarray) and shape.dtype.kind in "biuf"
    )
    items = [*map(native, shape)] if is_listed else []
    are_pairs = isinstance(shape, list) and all(isinstance(item, tuple) for item in items)
    if is_listed and (not items or (not are_pairs and all(map(_is_axis, items)))):
        return [*map(_axis, items or [None])]
    return [_axis(shape)]


def _is_axis(item: Any) -> bool:
    return isinstance(item, numbers.Number) or (np.iterable(item) and not isinstance(item, str))


def _axis(given: Any) -> int | Marked:
    if (not np.iterable(given) or isinstance(given, range)) and (sizes := sizes_of(given)):
        return sizes[0]
    if isinstance(given, set | frozenset):
        raise HybridError("a set has no order to give an axis; pass sorted(labels)")
    if not np.iterable(given) or isinstance(given, str | bytes) or is_frame(given):
        shown = "a data frame" if is_frame(given) else repr(given)
        raise HybridError(f"{shown} is not a size, the labels of an axis, or a tuple of those")
    listed = faithful(given).tolist() if isinstance(given, np.ndarray) else members(given)
    labels = [*map(native, listed)]
    _check(labels)
    titles = [getattr(given, "name", None)] if is_series(given) else getattr(given, "names", None)
    return Marked(labels, is_declared=True, titles=titles and [*titles])


def _check(labels: Labels) -> None:
    for place, label in enumerate(labels):
        if isinstance(label, Expression) or not _is_hashable(label):
            raise HybridError(f"{label!r} cannot be a label; a tuple has an item for each axis")
        if label is None or type(label).__name__ == "NAType" or label != label:
            raise HybridError(f"the label at position {place} is missing: it is {label!r}")
    if twice := repeats(labels) or repeats([*map(as_text, labels)]):
        raise HybridError(f"the label {twice[0]!r} stands twice on one axis")


def _is_hashable(label: Any) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def has_declared_labels(item: Any) -> bool:
    return isinstance(item, np.ndarray) and any(
        map(is_declared, getattr(item, "axis_labels", None) or ())
    )


def subscripts(array: Any) -> Iterator[str]:
    """What follows the name for each cell of an array with labels, such as `[Ana][3]`."""
    return subscripts_of(
        [labels or size for labels, size in zip(array.axis_labels, array.shape, strict=True)]
    )


def subscripts_of(axes: Sequence[int | Labels]) -> Iterator[str]:
    return map("".join, product(*[[f"[{text}]" for text in _texts(axis)] for axis in axes]))


def _texts(axis: int | Labels) -> Sequence[object]:
    """Positions stand in for labels that would not tell the cells apart."""
    if isinstance(axis, int):
        return range(axis)
    texts = [*map(as_text, axis)]
    return texts if len({*texts}) == len(texts) else range(len(texts))


def places_of(labels: Labels) -> Mapping[Hashable, int]:
    """The position of each label, also under its text, so that a date may be given in any form."""
    places: dict[Hashable, int] = {}
    for place, label in enumerate(labels):
        if not isinstance(label, str | numbers.Number | tuple):
            local = label.replace(tzinfo=None) if isinstance(label, datetime.datetime) else label
            places[as_text(local)] = places[as_text(label)] = place
    return places | {label: place for place, label in enumerate(labels)}
