"""The kinds of model that have a tabu search of their own."""

from hybrid._errors import TooLargeError
from hybrid.engine.tabu._functions import CostFunctions
from hybrid.engine.tabu._graph import Graph
from hybrid.runtime._workspace import Workspace


def graph_of(workspace: Workspace) -> Graph | None:
    return workspace.shared("graph", lambda: Graph.of(workspace.network))


def functions_of(workspace: Workspace) -> CostFunctions | None:
    try:
        return workspace.shared("cost functions", lambda: CostFunctions(workspace.network))
    except TooLargeError:
        return None
