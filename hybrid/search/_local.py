"""Local search at full speed."""

from dataclasses import dataclass

import numpy as np

from hybrid._errors import HybridError
from hybrid._options import option
from hybrid.engine._arrays import SLICE, Ints
from hybrid.engine.local import _breakout, _ulsa
from hybrid.engine.local._construction import Constructor
from hybrid.engine.local._search import LocalSearch
from hybrid.engine.network._evaluator import Evaluator
from hybrid.engine.network._network import Network
from hybrid.runtime._run import Run
from hybrid.runtime._workspace import Workspace
from hybrid.search._method import Method

_SOFT_UNIT, _HARD_UNIT = 8, 24  # breakout's first weights: the dearest soft constraint, a hard one


@dataclass(frozen=True, kw_only=True)
class LocalMethod(Method):
    max_checks: int | None = option(None, kind=int)

    def kernel(self, workspace: Workspace, seed: int) -> LocalSearch:
        raise NotImplementedError

    def search(self, run: Run) -> None:
        search = self.kernel(run.workspace, run.new_seed())
        if self.max_checks is not None:
            search.max_checks = self.max_checks
        steps = -1
        while True:
            run.stats |= {"checks": search.checks, "steps": search.steps}
            run.offer(search.best_values, search.best_price)
            if run.is_finished or search.steps == steps:  # or no move can mend what is broken
                return
            if search.checks >= search.max_checks:
                run.stop = "max_checks"
                return
            run.deadline.check()
            steps = search.steps
            search.run(SLICE)


def _greedy_start(network: Network, seed: int) -> tuple[Evaluator, Ints]:
    evaluator = Evaluator(network)
    return evaluator, Constructor(evaluator, seed + 1).greedy()


def beyond_ulsa(network: Network) -> list[int]:
    """The constraints that are neither unary nor bit matrices."""
    is_wide = (np.diff(network.scopes.start) > 1) & (network.matrix_of < 0)
    return np.flatnonzero(is_wide).tolist()


@dataclass(frozen=True, kw_only=True)
class ULSA(LocalMethod):
    """Rosin's unweighted search for binary constraints: the fastest here on random tables.

    >>> hybrid.solve(hybrid.generate.queens(8), hybrid.search.ULSA())
    <Result: SAT, finished>
    """

    def kernel(self, workspace: Workspace, seed: int) -> LocalSearch:
        if beyond := beyond_ulsa(workspace.network):
            name = workspace.network.constraints[beyond[0]].name
            raise HybridError(
                f"ulsa cannot take the constraint {name!r}: it "
                "has over two variables, or too many pairs of values; use breakout"
            )
        evaluator, values = _greedy_start(workspace.network, seed)
        conflicts = workspace.shared("conflicts", lambda: _ulsa.Conflicts(evaluator))
        return _ulsa.Ulsa(evaluator, conflicts, values, seed)


@dataclass(frozen=True, kw_only=True)
class Breakout(LocalMethod):
    """Conflict-weighted search with incremental scores: the fastest here on colourings.

    >>> hybrid.solve(hybrid.generate.queens(8), hybrid.search.Breakout())
    <Result: SAT, finished>
    """

    patience: float = option(2.0, 0.001, 10**6)

    def kernel(self, workspace: Workspace, seed: int) -> _breakout.Breakout:
        network = workspace.network
        evaluator, values = _greedy_start(network, seed)
        units = np.ones(len(network.constraints))
        if not network.hard.all():
            dearest = max(1, network.prices[~network.hard].max())
            units = np.where(network.hard, _HARD_UNIT, _SOFT_UNIT * network.prices / dearest)
        patience = round(self.patience * int(network.sizes[network.scopes.items].sum()))
        return _breakout.Breakout(evaluator, values, seed, units, patience)
