"""Prices and other decimals, taken exactly. A float stands for the decimal that it prints as."""

import math
import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from hybrid._errors import HybridError
from hybrid._scalars import native
from hybrid.model._domain import as_integer

if TYPE_CHECKING:  # importing these takes a share of a small solve
    from decimal import Decimal
    from fractions import Fraction

Exact: TypeAlias = "int | Fraction"
Number: TypeAlias = "int | float | Decimal | Fraction"
MOST_PLACES = 9


def is_decimal(value: Any) -> bool:
    """Whether it is a number other than an integer."""
    is_number = isinstance(value, numbers.Number) and not isinstance(value, complex)
    return is_number and as_integer(value) is None


def exact(value: Any) -> Exact:
    if (whole := as_integer(value)) is not None:
        return whole
    from fractions import Fraction

    value = native(value)
    if not is_decimal(value) or not math.isfinite(value):
        raise HybridError(f"{value!r} is not a finite number")
    fraction = Fraction(repr(value) if isinstance(value, float) else value)
    if isinstance(value, float) and 10**MOST_PLACES % fraction.denominator:
        raise HybridError(
            f"{value!r} has over {MOST_PLACES} decimal places, so it is probably not exact; "
            f"round it, as in round({value!r}, 2), or give a fractions.Fraction"
        )
    return fraction


def in_common_units(values: Sequence[Any]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that."""
    exacts = [exact(value) for value in values]
    denominator = math.lcm(*{number.denominator for number in exacts})
    return [int(number * denominator) for number in exacts], denominator


def as_given(numerator: int, denominator: int, kind: type) -> Any:
    """A number of the `kind` that the user gave decimals in. A float is the nearest."""
    if denominator == 1:
        return numerator
    return numerator / denominator if kind is float else kind(numerator) / denominator
