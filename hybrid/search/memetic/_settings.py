"""The options that the memetic search shares with its islands."""

from dataclasses import dataclass
from typing import Any

from hybrid._errors import HybridError
from hybrid._options import option
from hybrid.search._method import Method

CROSSOVERS = ("classes", "components", "psc", "order", "position", "agreement", "uniform")
OPERATORS = ("select", "mate", "mutate")


@dataclass(frozen=True, kw_only=True)
class Settings(Method):
    """What is None is chosen to suit the model."""

    population: int | None = option(None, 1, 10_000, kind=int)  # of each island
    crossover: str | None = option(None, kind=str, choices=CROSSOVERS)
    mutation: float | None = option(None, 0, 1, kind=float)  # its chance
    toolbox: Any = None  # DEAP's, with any of the OPERATORS
    max_generations: int | None = option(None, kind=int)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.toolbox == "none":
            object.__setattr__(self, "toolbox", None)
        if self.toolbox is not None and not self.operators:
            raise HybridError(
                "toolbox must be a DEAP Toolbox on which select, mate or mutate is registered"
            )
        if self.crossover and "mate" in self.operators:
            raise HybridError("give a crossover or a toolbox with mate, not both")

    @property
    def operators(self) -> dict[str, Any]:
        found = {name: getattr(self.toolbox, name, None) for name in OPERATORS}
        return {name: operator for name, operator in found.items() if callable(operator)}
