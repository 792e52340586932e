"""`array.loc[...]`: cells by their labels."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hybrid._errors import HybridError
from hybrid._scalars import native
from hybrid.model._data import faithful, is_pandas, members
from hybrid.model._domain import as_integer
from hybrid.model._times import is_time
from hybrid.model.expressions._axes import places_of
from hybrid.model.expressions._cells import is_unknown
from hybrid.model.expressions._labels import Labels, Marked, as_text, repeats, shown


class ByLabel:
    """Each axis takes a label, a list of them, a slice from one up to and with another, or a mask.

    As in pandas, lists for two axes give all their combinations.
    """

    def __init__(self, array: Any, at_labels: Callable[[Any, tuple[Any, ...]], Any]) -> None:
        """`at_labels` indexes an array by variables whose values are labels."""
        self._array, self._at_labels = array, at_labels

    def __getitem__(self, key: Any) -> Any:
        array = self._array
        axes = array.axis_labels or (None,) * array.ndim
        keys = key if isinstance(key, tuple) and not _is_one_label(key, axes) else (key,)
        if len(keys) > array.ndim:
            raise HybridError(f"an array of shape {array.shape} cannot take {len(keys)} labels")
        indices = [_index(own, axes[i] or [*range(array.shape[i])]) for i, own in enumerate(keys)]
        if all(type(index) is int for index in indices):
            return array[*indices]
        unknown = [slice(None) if not is_unknown(x) else x for x in indices if type(x) is not int]
        for axis in reversed(range(len(indices))):
            if not is_unknown(indices[axis]):
                array = array[*[slice(None)] * axis, indices[axis]]
        for labels in getattr(array, "axis_labels", None) or ():
            if isinstance(labels, Marked) and not any(labels is own for own in axes):
                labels.is_moved = False  # what was picked by label is paired by label
        return self._at_labels(array, tuple(unknown)) if is_unknown(unknown) else array


def refuse_labels(keys: tuple[Any, ...]) -> None:
    """Raise a helpful error if plain indexing is given what can only be a label."""
    for key in keys:
        items = key[:1] if type(key) is list else [key]
        for item in (key.start, key.stop) if isinstance(key, slice) else items:
            if isinstance(item, str) or is_time(item):
                raise HybridError(f"{item!r} is no position; to go by labels, write .loc[...]")


def _is_one_label(key: tuple[Any, ...], axes: tuple[Labels | None, ...]) -> bool:
    """Whether a tuple is a label of the first axis, as in a MultiIndex."""
    with suppress(TypeError):
        return bool(axes and axes[0]) and not is_unknown(key) and key in _places(axes[0] or [])
    return False


def _index(key: Any, labels: Labels) -> Any:
    if is_unknown(key):
        return key
    if isinstance(key, slice):
        return _slice(key, labels)
    if not np.iterable(key) or isinstance(key, str | tuple):
        return _place(key, labels)
    listed = [*map(native, faithful(key) if isinstance(key, np.ndarray) else members(key))]
    if not (listed and all(type(item) is bool for item in listed)):
        return np.array([_place(label, labels) for label in listed], np.intp)
    if len(listed) != len(labels) and not is_pandas(key):
        raise HybridError(f"a mask of {len(listed)} does not fit an axis of {len(labels)}")
    return key if is_pandas(key) else np.array(listed)


def _slice(key: slice, labels: Labels) -> slice:
    if key.step is not None and not as_integer(key.step):
        raise HybridError(f"the step of a slice is a whole number other than 0, not {key.step!r}")
    start, last = (None if end is None else _place(end, labels) for end in (key.start, key.stop))
    stop = None if last is None else last + (-1 if (key.step or 1) < 0 else 1)
    return slice(start, None if stop == -1 else stop, key.step)


def _place(label: Any, labels: Labels) -> int:
    places = _places(labels)
    with suppress(TypeError):
        label = native(label)
        place = places.get(label)
        if (
            place is None
            and not isinstance(label, int | float)
            and not getattr(label, "tzinfo", None)
        ):
            text = as_text(label)
            place = places.get(text, places.get(text.replace(" ", "T")))
        if place is not None:
            if not isinstance(labels, Marked) and labels[place] in repeats(labels):
                raise HybridError(f"the label {label!r} stands twice on its axis")
            return place
    raise HybridError(f"there is no label {label!r} among {shown(labels)}")


def _places(labels: Labels) -> Mapping[Hashable, int]:
    if not isinstance(labels, Marked):
        return places_of(labels)
    if labels.places is None:
        labels.places = places_of(labels)
    return labels.places
