"""A variable's values in JSON, which has neither tuples nor times."""

import datetime
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

_MOMENTS: dict[str, Any] = {
    "datetime": datetime.datetime,
    "date": datetime.date,
    "time": datetime.time,
}
_MICROSECOND = datetime.timedelta(microseconds=1)


def is_writable(value: Hashable) -> bool:
    if isinstance(value, tuple):
        return all(map(is_writable, value))
    if isinstance(value, (*_MOMENTS.values(), datetime.timedelta)):
        return value == value and from_json(time_as_json(value)) == value
    return value is None or isinstance(value, str | int | float)


def has_time(value: Hashable) -> bool:
    if isinstance(value, tuple):
        return any(map(has_time, value))
    return isinstance(value, (*_MOMENTS.values(), datetime.timedelta))


def time_as_json(time: Any) -> dict[str, Any]:
    """For `json.dumps`, as its `default`."""
    if isinstance(time, datetime.timedelta):
        return {"microseconds": time // _MICROSECOND}
    return {
        next(word for word, kind in _MOMENTS.items() if isinstance(time, kind)): time.isoformat()
    }


def from_json(value: Any) -> Any:
    """A value that JSON has carried, with its tuples and times back."""
    match value:
        case list():
            return tuple(map(from_json, value))
        case {"microseconds": int(count)} if abs(count) < 10**19:
            return count * _MICROSECOND
        case {"datetime": str(text)} | {"date": str(text)} | {"time": str(text)} if len(value) == 1:
            with suppress(ValueError):
                return _MOMENTS[next(iter(value))].fromisoformat(text)
    return value
