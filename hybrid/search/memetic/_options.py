"""The options that the memetic search shares with its islands."""

from dataclasses import dataclass

from hybrid._errors import HybridError
from hybrid._options import option
from hybrid.learn._operators import Evolutionary
from hybrid.search._method import Method

CROSSOVERS = (
    "classes",
    "components",
    "psc",
    "order",
    "position",
    "agreement",
    "uniform",
    "blend",
    "window",
    "jobs",
    "routes",
    "edges",
    "mixture",
    "days",
)


@dataclass(frozen=True, kw_only=True)
class MemeticOptions(Evolutionary, Method):
    """What is None is chosen to suit the model."""

    population: int | None = option(None, 1, 10_000, kind=int)  # of each island
    crossover: str | None = option(None, kind=str, choices=CROSSOVERS)
    mutation: float | None = option(None, 0, 1, kind=float)  # its chance
    max_generations: int | None = option(None, kind=int)
    learn: str | None = option("coevolution", choices=("coevolution", "none"))  # for side rules

    def __post_init__(self) -> None:
        object.__setattr__(self, "learn", self.learn or "none")
        super().__post_init__()
        if self.crossover and "mate" in self.operators:
            raise HybridError("give a crossover or a toolbox with mate, not both")
