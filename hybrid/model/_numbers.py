"""Prices and other decimals, taken exactly. A float stands for the decimal that it prints as."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from hybrid._errors import HybridError, warn
from hybrid._scalars import native
from hybrid.model._domain import as_integer, is_number
from hybrid.model._times import is_time

if TYPE_CHECKING:  # importing these takes a share of a small solve
    from decimal import Decimal
    from fractions import Fraction

Exact: TypeAlias = "int | Fraction"
Number: TypeAlias = "int | float | Decimal | Fraction"
MOST_PLACES = 9


def is_decimal(value: Any) -> bool:
    """Whether it is a number other than an integer."""
    return is_number(value) and as_integer(value) is None


def refuse_as_number(value: Any) -> None:
    """Raise a helpful error for a time or a missing value, which data often has for a number."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        raise HybridError(f"a number is missing: it is {value!r}; fill it in, or leave it out")
    if is_time(value):
        raise HybridError(
            f"{value!r} is a time, and a number is needed; count in a unit of your choice, as in "
            "duration // timedelta(minutes=1) or (moment - first) // timedelta(minutes=1)"
        )


def exact(value: Any) -> Exact:
    if (whole := as_integer(value)) is not None:
        return whole
    from fractions import Fraction

    refuse_as_number(value := native(value))
    if not is_decimal(value) or not math.isfinite(value):
        raise HybridError(f"{value!r} is not a finite number")
    fraction = Fraction(repr(value) if isinstance(value, float) else value)
    if isinstance(value, float) and 10**MOST_PLACES % fraction.denominator:
        raise HybridError(
            f"{value!r} has over {MOST_PLACES} decimal places, so it is probably not exact; "
            f"round it, as in round({value!r}, 2), or give a fractions.Fraction"
        )
    if isinstance(value, float) and fraction.denominator % 8 == 0:
        _check_widened(value)
    return fraction


def _check_widened(value: float) -> None:
    """Warn if a float's digits show a float32 that NumPy or pandas has widened on the way."""
    narrow = np.float32(value)
    if float(narrow) == value and native(narrow) != value:
        warn(
            f"{value!r} is taken as it stands, but it looks like the float32 {narrow!s}; "
            "convert such data with .astype(str).astype(float)"
        )


def in_common_units(values: Sequence[Any]) -> tuple[list[int], int]:
    """The values' numerators over their least common denominator, and that denominator."""
    exacts = [exact(value) for value in values]
    denominator = math.lcm(*{number.denominator for number in exacts})
    return [int(number * denominator) for number in exacts], denominator


def as_given(numerator: int, denominator: int, kind: type) -> Any:
    """A fraction as the `kind` of number that the user gave decimals in. A float is the nearest."""
    if denominator == 1:
        return numerator
    return numerator / denominator if kind is float else kind(numerator) / denominator
