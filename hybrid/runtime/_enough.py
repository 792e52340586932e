"""When a solution will do, though it has not been proved best."""

import math
from dataclasses import dataclass

from hybrid._options import Rule


@dataclass(frozen=True)
class Enough:
    gap: float | None = None  # between its cost and the bound, as a share of the cost
    patience: float | None = None  # the seconds without a better one
    seconds: float = math.inf  # from the start, after which any will do

    def __post_init__(self) -> None:
        Rule(float, optional=True).check("the gap", self.gap)
        Rule(float, optional=True).check("the patience", self.patience)

    def horizon(self, limit: float) -> float:
        """The seconds to plan for, given the time limit.

        A search that fits its cooling to a limit gains little until the end, which would use up
        any patience.
        """
        seconds = min(limit, self.seconds)
        return math.inf if self.patience is not None and self.patience < seconds else seconds

    def end(self, cost: float, bound: float, found_at: float) -> tuple[float, str]:
        """After how many seconds a run with this solution is to end, and why.

        One that meets the bound is left to finish its proof, which takes only a moment more.
        """
        if self.gap is not None and 0 < cost - bound <= self.gap * abs(cost):
            return 0, "gap"
        if self.patience is not None and found_at + self.patience < self.seconds:
            return found_at + self.patience, "patience"
        return self.seconds, "time_limit"


ONLY_A_PROOF = Enough()
