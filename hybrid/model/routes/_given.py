"""What users give to a fleet, checked: nodes, and numbers by node or by pair of nodes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hybrid import _limits
from hybrid._arrays import Longs
from hybrid._errors import HybridError, naming
from hybrid._scalars import native
from hybrid.model._data import members
from hybrid.model._domain import as_integer
from hybrid.model._numbers import exact, in_common_units
from hybrid.model.constraints._element import short_decimals
from hybrid.model.expressions._cells import is_unknown, with_labels
from hybrid.model.expressions._labels import check_positions


class Numbers(NamedTuple):
    numerators: Longs
    denominator: int


def checked_count(count: Any, what: str) -> int:
    if type(count := native(count)) is not int or count < 1:
        raise HybridError(f"{what} must be a whole number from 1 on, and not {count!r}")
    return count


def checked_nodes(given: Any, nodes: int, what: str) -> list[int]:
    """One node or a collection of them, as a list."""
    listed = [*map(native, members(given) if np.iterable(given) else [given])]
    for node in listed:
        if type(node) is bool:
            raise HybridError(f"{what} takes numbers of nodes; for a mask, write np.flatnonzero")
        if type(node) is not int or not 0 <= node < nodes:
            raise HybridError(f"{what} has {node!r}, and the nodes are 0 to {nodes - 1}")
    return listed


def by_node(given: Any, nodes: int, what: str, unread: Sequence[int] = ()) -> Numbers:
    """A number for each node, or one for all. A dict may leave out the nodes that are `unread`."""
    if isinstance(given, Mapping):
        given = dict.fromkeys(unread, 0) | {**given}
        if missing := {*range(nodes)} - {*checked_nodes(given.keys(), nodes, what)}:
            raise HybridError(f"{what} has nothing for node {min(missing)}")
        given = [given[node] for node in range(nodes)]
    with naming(lambda: what):
        cells, axes, _ = with_labels(given)
    if cells.shape not in ((), (nodes,)):
        raise HybridError(
            f"{what} needs a number for each of the {nodes} nodes, depots included, "
            f"and has the shape {cells.shape}"
        )
    check_positions(axes[0] if axes else None, what)
    return _numbers(np.broadcast_to(cells, nodes), what)


def by_leg(given: Any, nodes: int, what: str) -> Numbers:
    """A number from each node to each other. No leg goes from a node to itself, so those are 0."""
    if isinstance(given, Mapping):
        raise HybridError(f"{what} must be a matrix, such as a list of rows, and not a dict")
    with naming(lambda: what):
        data = with_labels(given)
    if data.cells.shape != (nodes, nodes):
        raise HybridError(
            f"{what} needs a row and a column for each of the {nodes} nodes, depots included, "
            f"and has the shape {data.cells.shape}"
        )
    check_positions(data.axes[0], what)
    cells = np.array(data.matching(1, data, 0, what).cells)
    np.fill_diagonal(cells, 0)
    return _numbers(cells, what)


def in_one_unit(**times: Numbers) -> tuple[list[Longs], int]:
    """Times over their common denominator. Each has the name by which an error calls it."""
    common = math.lcm(*[each.denominator for each in times.values()])
    for what, (numerators, denominator) in times.items():
        for place in np.argwhere(numerators < 0)[:1].tolist():
            shown = numerators[*place] / denominator
            raise HybridError(f"{what}{place} is {shown:g}, and a time cannot be negative")
        _check_sums(int(numerators.max()) * (common // denominator), len(numerators), what)
    return [each.numerators * (common // each.denominator) for each in times.values()], common


def _numbers(cells: Any, what: str) -> Numbers:
    denominator = 1
    if cells.dtype.kind not in "biu":
        values = cells.ravel().tolist()
        try:
            numerators, denominator = short_decimals(values) or in_common_units(values)
        except HybridError:
            _blame_a_cell(cells, what)
            raise
        cells = np.array(numerators).reshape(cells.shape)
    _check_sums(max(-int(cells.min()), int(cells.max())), len(cells), what)
    return Numbers(cells.astype(np.int64), denominator)


def _blame_a_cell(cells: Any, what: str) -> None:
    for place, cell in np.ndenumerate(cells):
        with naming(lambda: f"{what}{[*place]}"):  # noqa: B023 - it is called at once, or never
            if is_unknown(cell):
                raise HybridError("it must be a constant")
            if as_integer(cell) is None:
                exact(cell)


def _check_sums(largest: int, nodes: int, what: str) -> None:
    if 8 * largest * nodes > _limits.INTEGER:
        raise HybridError(f"integer overflow: {what} has numbers that could add up to over 2^58")
