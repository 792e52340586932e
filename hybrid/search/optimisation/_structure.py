"""What is worked out about a problem once, for all the searches that optimise it."""

from hybrid.engine._arrays import Ints
from hybrid.engine.invariants._definitions import Definitions
from hybrid.engine.invariants._groups import Group, groups_of
from hybrid.engine.invariants._landscape import Landscape
from hybrid.engine.invariants._statements import Statement, statements_of
from hybrid.engine.network._grids import grids_of
from hybrid.engine.propagators._factor_graph import FactorGraph
from hybrid.runtime._workspace import Workspace


def priced_graph(workspace: Workspace) -> FactorGraph:
    return workspace.shared("priced", lambda: FactorGraph.of(workspace.network, priced=True))


def _statements(workspace: Workspace) -> list[Statement]:
    return workspace.shared(
        "statements", lambda: statements_of(workspace.model, workspace.deadline)
    )


def definitions(workspace: Workspace) -> Definitions:
    return workspace.shared(
        "definitions",
        lambda: Definitions(workspace.model, _statements(workspace), workspace.deadline),
    )


def groups(workspace: Workspace) -> list[Group]:
    return workspace.shared(
        "groups",
        lambda: groups_of(_statements(workspace), definitions(workspace), workspace.deadline),
    )


def grids(workspace: Workspace) -> list[Ints]:
    names = workspace.model.variables_by_name
    return workspace.shared("grids", lambda: grids_of(workspace.deadline.paced(names)))


def landscape_of(workspace: Workspace) -> Landscape:
    def build() -> Landscape:
        parts = _statements(workspace), definitions(workspace), groups(workspace), grids(workspace)
        return Landscape(workspace.model, *parts, workspace.deadline)

    return workspace.shared("landscape", build)
