"""Methods and learners are frozen dataclasses. Each field has a rule that checks it."""

import numbers
from collections.abc import Collection
from dataclasses import dataclass, field, fields
from typing import Any

from hybrid._errors import HybridError
from hybrid._scalars import native

_LARGEST = 2**62
_TRUTHS = {"true": True, "false": False}


@dataclass(frozen=True)
class Rule:
    """What an option may be."""

    kind: type
    low: float = 0
    high: float = _LARGEST
    choices: Collection[str] = ()
    optional: bool = False

    def allows(self, value: Any) -> bool:
        if value is None:
            return self.optional
        if self.kind in (int, float):
            is_number = isinstance(value, numbers.Integral if self.kind is int else numbers.Real)
            return is_number and not isinstance(value, bool) and self.low <= value <= self.high
        return isinstance(value, self.kind) and (not self.choices or value in self.choices)

    def check(self, name: str, value: Any) -> None:
        if not self.allows(value):
            raise HybridError(f"{name} must be {self}, not {value!r}")

    def parse(self, text: str) -> Any:
        """The value that `text` spells, or else the text itself, for `check` to refuse."""
        if self.optional and text.lower() == "none":
            return None
        if self.kind is bool:
            return _TRUTHS.get(text.lower(), text)
        if self.kind not in (int, float):
            return text
        try:
            number = int(text) if text.isdecimal() else float(text)
            return int(number) if self.kind is int and number == int(number) else number
        except (ValueError, OverflowError):
            return text

    def __str__(self) -> str:
        if self.kind not in (int, float):
            return f"one of {', '.join(self.choices or _TRUTHS)}"
        noun = "a whole number" if self.kind is int else "a number"
        if self.high == _LARGEST:
            return f"{noun}, at least {self.low}"
        return f"{noun} from {self.low} to {self.high}"


def option(
    default: Any,
    low: float = 0,
    high: float = _LARGEST,
    *,
    kind: type | None = None,
    choices: Collection[str] = (),
) -> Any:
    """A dataclass field with its lowest and highest value, or its choices."""
    rule = Rule(kind or type(default), low, high, choices, optional=default is None)
    return field(default=default, metadata={"rule": rule})


@dataclass(frozen=True, kw_only=True)
class Options:
    def __post_init__(self) -> None:
        for each in fields(self):
            object.__setattr__(self, each.name, native(getattr(self, each.name)))
            if rule := each.metadata.get("rule"):
                rule.check(each.name, getattr(self, each.name))
