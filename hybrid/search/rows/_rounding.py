"""From the relaxation of a roster to a pattern for each row."""

from collections.abc import Sequence

import numpy as np

from hybrid._arrays import Longs
from hybrid._deadline import Deadline
from hybrid.engine.rows._plan import Plan
from hybrid.engine.rows._relaxation import Relaxation
from hybrid.engine.rows._tables import RowTables
from hybrid.search.rows._parameters import RowParameters

_SETTLING = 12  # sweeps from a fresh start, in which the multipliers would only learn its faults
_EARLY = 0.25  # of a fresh rounding, after which its multipliers are kept for the children


class Rounding:
    def __init__(self, plan: Plan, tables: RowTables, own: RowParameters, seed: int) -> None:
        self._plan, self._tables, self._parameters = plan, tables, own
        self._relaxation = Relaxation(plan, tables, own, seed)
        self._multipliers = np.zeros_like(self._relaxation.multipliers)

    def afresh(self, values: Longs, sweeps: float, deadline: Deadline) -> Longs:
        """Solve the relaxation from these patterns on, and round it."""
        own, days = self._parameters, range(self._tables.days)
        self._begin([values], np.zeros_like(self._multipliers))
        self._sweep(days, [(0, 0)] * _SETTLING, deadline)
        stages = self._stages(sweeps, own.first_reward)
        self._sweep(days, stages[: round(_EARLY * len(stages))], deadline)
        self._multipliers[:] = self._relaxation.multipliers
        self._sweep(days, stages[round(_EARLY * len(stages)) :], deadline)
        return self._plan.best_values()

    def mixed(
        self,
        parents: Sequence[Longs],
        days: range,
        sweeps: float,
        reward: float,
        deadline: Deadline,
    ) -> Longs:
        """Round an even mix of the parents' patterns. Only those days change, from the last's."""
        self._begin(parents, self._multipliers)
        stages = self._stages(sweeps, reward)
        self._sweep(days, stages[:_SETTLING], deadline)
        self._plan.load(self._plan.values())  # or the best so far would be the parent
        self._sweep(days, stages[_SETTLING:], deadline)
        return self._plan.best_values()

    def _begin(self, parents: Sequence[Longs], multipliers: np.ndarray) -> None:
        for count, values in enumerate(parents, 1):
            self._relaxation.mix_in(values, 1 / count)
        self._plan.load(parents[-1])
        self._relaxation.multipliers[:] = multipliers
        self._relaxation.disturb(self._parameters.noise * self._tables.fine)

    def _stages(self, sweeps: float, reward: float) -> list[Sequence[float]]:
        """For each sweep its reward and its rate of learning."""
        own, count = self._parameters, max(2, round(sweeps))
        rewards = (self._tables.coarse * np.geomspace(reward, own.last_reward, count)).tolist()
        return [(reward, own.learning) for reward in rewards]

    def _sweep(self, days: range, stages: Sequence[Sequence[float]], deadline: Deadline) -> None:
        for stage in stages:
            deadline.check()
            self._relaxation.sweep(days.start, days.stop, *stage)
