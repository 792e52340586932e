"""Expressions that become variables of whichever problem they are added to.

Making one changes no problem, so it can also be read from a result that was found without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid.model._terms import Defining
from hybrid.model.expressions._expression import Expression, Variable


class Measure(Defining):
    """A kind whose last operands, its *outputs*, follow from the others."""

    __slots__ = ()

    def computed(self, inputs: Sequence[int]) -> list[int]:
        raise NotImplementedError


class Output(NamedTuple):
    array: str
    place: int
    codes: range


@dataclass(eq=False)
class Derivation:
    name: str  # of the constraint that it becomes
    measure: Measure
    inputs: tuple[Variable, ...]
    outputs: list[Output]
    _latest: tuple[list[int], list[int]] | None = field(default=None, repr=False)

    def values(self, inputs: list[int]) -> list[int]:
        """The outputs. They are kept, because an array is read cell by cell."""
        latest = self._latest
        if latest is None or latest[0] != inputs:
            self._latest = latest = inputs, self.measure.computed(inputs)
        return latest[1]


class Derived(Expression):
    """One output of a derivation."""

    __slots__ = ("derivation", "number")

    def __init__(self, derivation: Derivation, number: int) -> None:
        super().__init__("derived")
        self.derivation, self.number = derivation, number

    @property
    def name(self) -> str:
        array, place, _ = self.derivation.outputs[self.number]
        return f"{array}[{place}]"
