"""What the two MACs of `auto` have in common."""

from hybrid._deadline import Deadline
from hybrid.engine._work import SLICE
from hybrid.engine.propagators._factor_graph import FactorGraph
from hybrid.engine.tree._implied import break_symmetry, clique_propagators
from hybrid.engine.tree._rule import Evolved
from hybrid.engine.tree._setup import Pause, run_until, tree_search
from hybrid.model._check import Checker
from hybrid.runtime._run import Candidate
from hybrid.runtime._workspace import Workspace
from hybrid.search._branching import Branching
from hybrid.search._cooperation import mac_goes_first
from hybrid.search._search import Search, Setup
from hybrid.search._shares import Profile
from hybrid.structure._overview import has_fleet, optimises

LONGEST_SET_UP = 5 * SLICE


def with_cliques(workspace: Workspace) -> FactorGraph:
    def strengthened(graph: FactorGraph) -> FactorGraph:
        root = tree_search(graph, "lex")
        root.node_limit = 0
        # Bounds can creep for minutes, and the cliques hold wherever propagation has got to.
        pause = run_until(root, workspace.deadline, LONGEST_SET_UP)
        is_open = pause in (Pause.CUT_OFF, Pause.OUT_OF_WORK)
        return graph.with_propagators(clique_propagators(graph, root.domains) if is_open else [])

    return workspace.shared("cliques", lambda: strengthened(workspace.factor_graph))


class MacSearch(Search):
    """It seeks a solution of the hard constraints, or refutes them."""

    name = "mac"
    is_complete = True
    _order_on_random_tables: str | Evolved = "dom/wdeg"

    @classmethod
    def fit(cls, workspace: Workspace, setup: Setup) -> float:
        if (goes_first := mac_goes_first(workspace)) and not has_fleet(workspace.structure):
            workspace.factor_graph  # noqa: B018 - building it tells at once if it is too large
        return goes_first

    def __init__(self, workspace: Workspace, setup: Setup, seed: int) -> None:
        super().__init__(workspace, setup, seed)
        self.graph, self.branching = self._graph(), setup.parameters(Branching)
        if not self.graph.propagators and Profile.of(workspace.structure) is Profile.RANDOM_TABLES:
            # There, choosing values by promise would cost a refutation more than it gains.
            self.tree = self.branching.tree(self.graph, self._order_on_random_tables, "lowest")
        else:
            self.tree = self.branching.tree(self.graph, "dom/wdeg", "promise")
        break_symmetry(self.tree, self.graph)

    def _graph(self) -> FactorGraph:
        return with_cliques(self.workspace)

    @property
    def counts(self) -> dict[str, int]:
        return {"nodes": self.tree.nodes}

    def _solution(self, pause: int, deadline: Deadline) -> Candidate | None:
        if pause != Pause.SOLUTION:
            return None
        codes, cost = self.graph.network.codes(self.tree.domains.least_indices()), 0
        if optimises(self.workspace.structure):
            cost = sum(c.cost or 0 for c in Checker(self.workspace.model, deadline).broken(codes))
        return Candidate(codes, cost)
