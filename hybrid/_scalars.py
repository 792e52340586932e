"""NumPy's scalars as Python's own."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_R = TypeVar("_R")


def native(value: Any) -> Any:
    """Python's own number, truth value or string for NumPy's, which wraps around and is no JSON."""
    if type(value) is tuple:
        return tuple(map(native, value))
    is_scalar = isinstance(value, np.generic | np.ndarray) and not value.ndim
    return value.item() if is_scalar and value.dtype.kind in "biufU" else value


def takes_numpy(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Makes each of a function's arguments `native`."""

    @wraps(function)
    def call(*arguments: _P.args, **named: _P.kwargs) -> _R:
        return function(*map(native, arguments), **{k: native(v) for k, v in named.items()})

    return call
