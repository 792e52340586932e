"""Finite domains. Below the model every value is an integer, its *code*."""

import numbers
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid import _limits
from hybrid._errors import HybridError, UnsupportedError
from hybrid._scalars import native
from hybrid.model._data import members
from hybrid.model._times import Time, as_time

# An integer is its own code. Any other value is a symbol, whose code is far from the integers that
# people mix with symbols, and yet fits in the 32 bits that CP-SAT's tables need.
FIRST_SYMBOL = -2_000_000_000
SYMBOLS_END = -1_000_000_000


def is_symbol_code(code: int) -> bool:
    """Whether a code is in the symbols' range. Where no symbol can stand, it is an integer."""
    return FIRST_SYMBOL <= code < SYMBOLS_END


def is_number(value: Any) -> bool:
    """Whether it is a real number. NumPy counts a timedelta as one, whatever its unit."""
    return isinstance(value, numbers.Number) and not isinstance(value, complex | np.timedelta64)


def as_integer(value: Any) -> int | None:
    """The integer that equals `value`, if there is one."""
    if isinstance(value, int) or isinstance(value := native(value), int):
        return int(value)
    if is_number(value):
        try:
            whole = int(value)
        except (TypeError, ValueError, OverflowError):
            return None
        return int(whole) if whole == value else None
    return None


class Symbols:
    """A problem's values that are not integers, so that equal values get equal codes."""

    def __init__(self, values: Iterable[Hashable] = ()) -> None:
        self.values = list(values)
        self._codes = {value: code for code, value in enumerate(self.values, FIRST_SYMBOL)}

    def __contains__(self, value: Hashable) -> bool:
        return value in self._codes

    def code(self, value: Hashable) -> int:
        if value not in self._codes:
            self._codes[value] = FIRST_SYMBOL + len(self.values)
            self.values.append(value)
        return self._codes[value]

    def value(self, code: int) -> Hashable:
        return self.values[code - FIRST_SYMBOL]


@dataclass(frozen=True, eq=False)
class Domain:
    """Values in the order of their codes. A problem keeps one object for equal domains."""

    codes: range | tuple[int, ...]
    labels: tuple[Hashable, ...] | None = None  # the values, where they are not plain ints
    symbolic: bool = False
    duration: int | None = None  # of an event, whose values are (start, end) and codes are starts

    def __post_init__(self) -> None:
        if not self.codes:
            raise HybridError("its domain is empty")
        if max(-self.low, self.high) > _limits.INTEGER:
            raise HybridError("integer overflow: its values go beyond ±2^61")

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def low(self) -> int:
        return self.codes[0]

    @property
    def high(self) -> int:
        return self.codes[-1]

    @property
    def is_boolean(self) -> bool:
        return self.low == 0 and self.high == 1

    @cached_property
    def array(self) -> NDArray[np.int64]:
        """The codes spelled out. Check the size first."""
        if isinstance(self.codes, range):
            return self.low + self.codes.step * np.arange(len(self), dtype=np.int64)
        return np.array(self.codes, dtype=np.int64)

    @property
    def values(self) -> Sequence[Hashable]:
        if self.duration is not None:
            return tuple((start, start + self.duration) for start in self.codes)
        return self.labels or self.codes

    def is_symbol(self, code: int) -> bool:
        return self.symbolic and is_symbol_code(code)

    @cached_property
    def has_decimals(self) -> bool:
        """Whether its values are all numbers, and not all integers."""
        return self.symbolic and all(map(is_number, self.labels or [None]))

    @cached_property
    def times(self) -> list[Time]:
        """Its values as times, if all are times of one sort; else none."""
        times = [*takewhile(bool, map(as_time, self.labels or ()))]
        is_uniform = len({time and time.sort for time in times}) == 1
        return [*filter(None, times)] if is_uniform and len(times) == len(self.codes) else []

    def has_kind_of(self, value: Any) -> bool:
        """Whether the domain has an integer if `value` is one, or else any value that is not."""
        if as_integer(value) is None:
            return self.symbolic or self.duration is not None
        return not self.is_symbol(self.high) and self.duration is None

    def index(self, code: int) -> int | None:
        position = bisect_left(self.codes, code)
        return position if position < len(self) and self.codes[position] == code else None

    def value(self, code: int) -> Hashable:
        if self.duration is not None:
            return code, code + self.duration
        return self.labels[bisect_left(self.codes, code)] if self.labels else code

    def code(self, value: Any) -> int | None:
        """The code of `value`, or None if it is not in the domain."""
        if type(value) not in (int, str):
            value = native(value)
        if self.labels:
            try:
                return self._by_label.get(value)
            except TypeError:  # it is not hashable, or is a tuple with such a part
                return None
        is_interval = self.duration is not None and isinstance(value, tuple) and value
        code = as_integer(value[0] if is_interval else value)
        if code is None or self.index(code) is None or self.value(code) != value:
            return None
        return code

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return dict(zip(self.values, self.codes, strict=True))


def integer_domain(codes: Iterable[int]) -> Domain:
    """A domain of integers in any order, kept as a range where it is one."""
    if isinstance(codes, range):
        ascending = codes if codes.step > 0 else codes[::-1]
        return Domain(ascending if ascending[1:] else range(codes.start, codes.start + len(codes)))
    ordered = tuple(sorted(set(codes)))
    if ordered and ordered[-1] - ordered[0] + 1 == len(ordered):
        return Domain(range(ordered[0], ordered[-1] + 1))
    return Domain(ordered)


def domain_of(values: Iterable[Hashable], symbols: Symbols) -> Domain:
    """The domain of a user's values."""
    if isinstance(values, range):
        return integer_domain(values)
    try:
        distinct = list(dict.fromkeys(map(native, members(values))))
    except TypeError:
        raise HybridError(
            "its domain must be a collection of hashable values, such as range(5) or ['a', 'b']"
        ) from None
    if isinstance(values, set | frozenset):
        distinct.sort(key=repr)  # a set's own order changes between processes
    integers: list[Any] = [as_integer(value) for value in distinct]
    if all(type(value) is int for value in distinct):
        return integer_domain(integers)
    symbolic = None in integers
    if symbolic and any(number is not None and number < SYMBOLS_END for number in integers):
        raise UnsupportedError("it mixes integers below -10^9 with values that are not integers")
    by_code = {
        symbols.code(value) if number is None else number: value
        for value, number in zip(distinct, integers, strict=True)
    }
    codes = tuple(sorted(by_code))
    return Domain(codes, tuple(by_code[code] for code in codes), symbolic)
