"""How much more or less than usual each part of `auto` gets."""

from dataclasses import dataclass

from hybrid._options import option
from hybrid.search._scale import Factors

LEAST, MOST = 0.01, 100  # never 0, or no complete search might be left
LEAST_CPSAT = 0.001  # which keeps it out of the first few seconds


@dataclass(frozen=True, kw_only=True)
class Shares(Factors):
    tree: float = option(1.0, LEAST, MOST)
    restarts: float = option(1.0, LEAST, MOST)
    local: float = option(1.0, LEAST, MOST)  # breakout, ulsa and the learner
    cbls: float = option(1.0, LEAST, MOST)
    bnb: float = option(1.0, LEAST, MOST)
    lns: float = option(1.0, LEAST, MOST)
    memetic: float = option(1.0, LEAST, MOST)  # tabu and the specialised searches too
    cpsat: float = option(1.0, LEAST_CPSAT, MOST)
