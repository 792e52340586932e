"""A term's value on every combination of its variables' values at once."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid.model._domain import Domain
from hybrid.model._terms import CONDITIONS, Term, is_condition


def _divisor(b: Any) -> Any:
    return b + (b == 0)


FOLDS: dict[str, Callable[[Any, Any], Any]] = {
    "add": np.add,
    "mul": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
    "eq": np.equal,
    "ne": np.not_equal,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "pow": np.power,
    "div": lambda a, b: (a - np.fmod(a, _divisor(b))) // _divisor(b),
    "mod": lambda a, b: np.fmod(a, _divisor(b)),
    "floordiv": lambda a, b: a // _divisor(b),
    "floormod": lambda a, b: a % _divisor(b),
}
_OTHERS: dict[str, Callable[..., Any]] = {
    "not": np.logical_not,
    "neg": np.negative,
    "abs": np.abs,
    "if": np.where,
}
_MOST_KEPT = 8
MAX_AXES = 32  # NumPy's own limit on broadcasting


def tabulate(
    term: Term, domains: Mapping[int, Domain], definitions: Sequence[Term] = ()
) -> NDArray[Any]:
    """The values of a lowered term, with one axis for each position in `domains`."""
    shape = tuple(map(len, domains.values()))
    known: dict[Term, Any] = {
        ("var", position): domain.array.reshape([-1] + [1] * (len(shape) - axis - 1))
        for axis, (position, domain) in enumerate(domains.items())
    }
    for position, definition in enumerate(definitions, len(domains)):
        known["var", position] = _apply(definition, known).astype(np.int64)
    grid = np.asarray(_apply(term, known))
    return grid if grid.shape == shape else np.broadcast_to(grid, shape)


def _apply(term: Term, known: dict[Term, Any]) -> Any:
    if isinstance(term, int):
        return np.int64(term)
    if term in known:
        return known[term]
    name = term[0]
    # NumPy adds truth values as if with `or`, so arithmetic gets them as integers.
    operands = (
        _apply(operand, known).astype(np.int64)
        if name not in CONDITIONS and is_condition(operand)
        else _apply(operand, known)
        for operand in term[1:]
    )
    if name in FOLDS:
        grid = reduce(FOLDS[name], operands)
    else:
        grid = _OTHERS[name](*operands) if isinstance(name, str) else name.at(*operands)
    if name not in CONDITIONS and len(known) < _MOST_KEPT:  # a difference is often compared twice
        known[term] = grid
    return grid


def shorter_side(holds: NDArray[Any]) -> tuple[NDArray[np.intp], bool]:
    """The indices of the true cells or of the false ones, whichever are fewer, and which it is."""
    allowed = 2 * np.count_nonzero(holds) <= holds.size
    return np.argwhere(holds if allowed else np.logical_not(holds)), bool(allowed)


def codes_of(indices: NDArray[np.intp], domains: Sequence[Domain]) -> NDArray[np.int64]:
    """Rows of value indices as rows of codes."""
    return np.stack([domain.array[indices[:, i]] for i, domain in enumerate(domains)], axis=1)
