"""MAC with geometric restarts, nogoods and last-conflict, which takes the others' advice."""

from collections.abc import Mapping

import numpy as np

from hybrid._arrays import Longs
from hybrid._deadline import Deadline
from hybrid.engine.propagators._factor_graph import FactorGraph
from hybrid.engine.tree._setup import Pause, advise, cutoffs, run_until
from hybrid.engine.tree._shelves import shelved
from hybrid.runtime._run import Candidate
from hybrid.runtime._workspace import Workspace
from hybrid.search._cooperation import Cooperation
from hybrid.search._search import Order, Report, Setup
from hybrid.search._shares import NONE, ByProfile, Phases, Share
from hybrid.search.portfolio._mac import MacSearch

_PROBE_SLICE, _LONGEST_PROBE = 3_000_000, 100  # work, and slices of it


class Restarts(MacSearch):
    part = "restarts"
    takes_advice = True
    most_at_once = 1
    shares = ByProfile(
        Phases(Share(1), Share(1), NONE),
        random_tables=Phases(Share(0.1), Share(0.1), NONE),
    )

    def __init__(self, workspace: Workspace, setup: Setup, seed: int) -> None:
        super().__init__(workspace, setup, seed)
        self.tree.last_conflict = True
        self.tree.prefer(self.graph.indices_of(self._first_tries()))
        self._cutoffs = cutoffs(self.branching.cutoff, self.branching.growth)
        self.tree.failure_limit = next(self._cutoffs)
        self._restarts, self._is_guided = 0, False
        self._guide: tuple[tuple[int, int], Longs] | None = None  # a score, and its assignment

    def _first_tries(self) -> dict[int, int]:
        return shelved(self.graph)

    @property
    def counts(self) -> dict[str, int]:
        return super().counts | {"restarts": self._restarts}

    def advance(self, deadline: Deadline, order: Order) -> Report:
        tree, before = self.tree, self._restarts
        end = tree.domains.work + order.work
        while (pause := run_until(tree, deadline, end)) == Pause.CUT_OFF:
            tree.restart_with_nogoods()
            tree.failure_limit = tree.failures + next(self._cutoffs)
            if self._restarts == before and order.advice is not None:
                advise(tree, tree.ordering, self.graph, order.advice)
            if self._restarts == before and order.best:
                self._follow(order.best)
            self._restarts += 1
        return Report(self._solution(pause, deadline), is_proof=pause == Pause.EXHAUSTED)

    def _follow(self, best: Candidate) -> None:
        """Try its values first in every other task, so that the search can also leave it."""
        if self.setup.parameters(Cooperation).exchanges:
            if not self._guide or self._guide[0] != best.score:
                self._guide = best.score, self.graph.network.indices_of(best.codes)
            self._is_guided = not self._is_guided
            self.tree.prefer(np.where(self._is_guided, self._guide[1], -1))


class _Probe(Restarts):
    """A first look, before anything is spent on cliques, learning or other searches."""

    def _graph(self) -> FactorGraph:
        return self.workspace.factor_graph

    def _first_tries(self) -> dict[int, int]:
        return {**super()._first_tries(), **self.setup.hint}


def probe(deadline: Deadline, workspace: Workspace, hint: Mapping[int, int]) -> Report:
    search = _Probe(workspace, Setup(hint), seed=0)
    # A large problem may be easy too: a search that hardly fails is left to get to the bottom.
    # With wide constraints that can take long, and local search is often quicker.
    for _ in range(1 + _LONGEST_PROBE // (30 if search.graph.propagators else 1)):
        report = search.advance(deadline, Order(_PROBE_SLICE))
        if report.best or report.is_proof or search.tree.failures > search.branching.cutoff:
            break
    report.counts |= search.counts
    return report
