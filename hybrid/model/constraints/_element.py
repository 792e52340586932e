"""A table, a list or a dict indexed by variables."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybrid import _limits
from hybrid._errors import HybridError, warn
from hybrid._scalars import native
from hybrid.model._bounds import bounds
from hybrid.model._domain import as_integer, is_symbol_code
from hybrid.model._numbers import in_common_units, is_decimal
from hybrid.model._terms import Bounds, Context, Function, Term, UndefinedError, join
from hybrid.model.expressions._expression import Expression, Unbound, Variable

Axis = range | tuple[int, ...]
_ABSENT = ...  # the cell of a key that a dict lacks
_lookups: "WeakValueDictionary[str, Lookup]" = WeakValueDictionary()


def element(table: Any, *indices: Any) -> Expression:
    """`table[indices]`, for a list, an array or a dict of constants or variables.

    An index outside the table makes the comparison around it false. So does a negative one.

    >>> p = hybrid.Problem()
    >>> size = p.var("size", ["S", "L"])
    >>> p.minimize(hybrid.element({"S": 12, "L": 9}, size))
    >>> hybrid.solve(p)[size]
    'L'
    """
    if not indices:
        raise HybridError("hybrid.element needs an index")
    if hasattr(table, "loc"):  # pandas' tables go by their labels
        table = table.to_dict("index") if table.ndim == 2 else table.to_dict()
    if isinstance(table, Mapping):
        cells, keys = _from_mapping(table, len(indices))
    else:
        cells = as_cells(table, len(indices))
        keys = [range(size) for size in cells.shape]
    if not cells.size:
        raise HybridError("hybrid.element needs a table that is not empty")
    _limits.at_most(cells.size, _limits.TABLE_CELLS, "cells in a table")
    for index, axis in zip(indices, keys, strict=True):
        if isinstance(index, Variable) and index.domain.symbolic:
            _check_keys(index, axis)
    if cells.dtype.kind in "bi" and not isinstance(table, Mapping):
        return Expression(Lookup.of(keys, cells), *indices)
    if not any(isinstance(cell, Expression) for cell in cells.flat):
        is_flag = all(cell is _ABSENT or as_integer(cell) in (0, 1) for cell in cells.flat)
        decimal = next(filter(is_decimal, map(native, cells.flat)), None)
        lookup = Unbound("element", partial(_bind, keys, cells), is_flag, decimal=decimal)
        return Expression(lookup, *indices)
    present = np.array([cell is not _ABSENT for cell in cells.flat]).reshape(cells.shape)
    if len(indices) > 1 or isinstance(table, Mapping):
        places = np.where(
            present, np.cumsum(present).reshape(cells.shape).astype(object) - 1, cells
        )
        indices = (Expression(Unbound("element", partial(_bind, keys, places)), *indices),)
    return Expression(Element(), *indices, *cells[present])


def _check_keys(index: Variable, keys: Sequence[Hashable]) -> None:
    known = keys if isinstance(keys, range) else set(keys)
    if not (lacking := [value for value in index.values if value not in known]):
        return
    if len(lacking) == len(index.values):
        raise HybridError(
            f"{index.name} has values such as {lacking[0]!r}, and none is an index of the table; "
            "give hybrid.element a dict with those keys"
        )
    if odd := [key for key in keys if isinstance(key, str) and index.domain.code(key) is None]:
        warn(
            f"hybrid.element: {index.name} is never {odd[0]!r}, and the table lacks {lacking[0]!r}"
        )


def as_cells(table: Any, depth: int | None = None) -> NDArray[Any]:
    """Nested lists as an array, without NumPy's turning numbers into text or tuples into rows."""
    if hasattr(table, "__array__"):
        cells = np.array(table)
        cells = cells if cells.dtype.kind in "bi" else cells.astype(object)
    else:
        shape: list[int] = []
        level = [table]
        while len(shape) != depth and level and all(_is_row(item, depth) for item in level):
            rows = [list(item) for item in level]
            if len(lengths := set(map(len, rows))) > 1:
                raise HybridError(f"its rows differ in length: {sorted(lengths)}")
            shape.append(len(rows[0]))
            level = [native(cell) for row in rows for cell in row]
        is_whole = all(type(cell) is int and abs(cell) <= _limits.INTEGER for cell in level)
        kind = np.int64 if is_whole else bool if {*map(type, level)} == {bool} else object
        cells = np.fromiter(level, kind, len(level)).reshape(shape)
    if depth is not None and cells.ndim != depth:
        raise HybridError(f"a table of shape {cells.shape} cannot take {depth} indices")
    return cells


def _is_row(item: Any, depth: int | None) -> bool:
    if isinstance(item, set | frozenset | Mapping) and depth is None:
        raise HybridError("a set or a dict has no places to be an array's; make a list of it")
    return np.iterable(item) and not isinstance(item, str | bytes | set | frozenset | Mapping)


def _from_mapping(table: Mapping[Any, Any], depth: int) -> tuple[NDArray[Any], list[Any]]:
    """For several indices, keys are tuples, or the values are dicts or lists in turn."""

    def entries(item: Any, left: int) -> list[tuple[tuple[Hashable, ...], Any]]:
        if not left:
            return [((), native(item))]
        if not np.iterable(item) or isinstance(item, str):
            raise HybridError(f"the dict cannot take {depth} indices")
        found = []
        for key, value in item.items() if isinstance(item, Mapping) else enumerate(item):
            head = key if isinstance(key, tuple) and 1 < len(key) <= left else (key,)
            found += [(native(head) + rest, x) for rest, x in entries(value, left - len(head))]
        return found

    listed = entries(table, depth)
    places: list[dict[Hashable, int]] = [{} for _ in range(depth)]
    indices = [
        tuple([axis.setdefault(part, len(axis)) for axis, part in zip(places, key, strict=True)])
        for key, _ in listed
    ]
    _limits.at_most(np.prod([*map(len, places)], dtype=object), _limits.TABLE_CELLS, "cells")
    cells = np.full([*map(len, places)], _ABSENT, object)
    for index, (_, value) in zip(indices, listed, strict=True):
        cells[index] = value
    return cells, [list(axis) for axis in places]


def _bind(keys: list[Any], cells: NDArray[Any], code: Callable[[Any], int]) -> "Lookup":
    """The lookup in a problem's codes."""
    present = np.array([cell is not _ABSENT for cell in cells.flat]).reshape(cells.shape)
    values = [native(value) for value in cells[present]]
    symbolic = not all(as_integer(value) is not None or is_decimal(value) for value in values)
    numbers, denominator = ([*map(code, values)], 1) if symbolic else in_common_units(values)
    if max(map(abs, numbers)) > _limits.INTEGER:
        raise HybridError("integer overflow: a table's values go beyond ±2^61")
    table = np.full(cells.shape, numbers[0], np.int64)
    table[present] = numbers
    codes = [np.array([*map(code, axis)], np.int64) for axis in keys]
    order = np.ix_(*map(np.argsort, codes))
    axes = [tuple(np.sort(axis).tolist()) for axis in codes]
    return Lookup.of(axes, table[order], present[order], symbolic, denominator)


@dataclass(frozen=True, eq=False)
class Lookup(Function):
    """A table of constants. Its operands are the indices."""

    axes: tuple[Axis, ...]  # the codes that index each dimension, in order
    table: NDArray[np.int64]
    present: "Lookup | None"  # which cells have a value, if not all do
    gives_symbols: bool
    denominator: int  # of the decimals that it stands for; the formula around it allows for that
    ends: Bounds
    digest: str
    name = "element"
    takes_symbols = True

    @staticmethod
    def of(
        axes: Sequence[Axis],
        table: ArrayLike,
        present: NDArray[np.bool_] | None = None,
        gives_symbols: bool = False,
        denominator: int = 1,
    ) -> "Lookup":
        """Equal tables give one object, so that terms can be compared quickly."""
        import hashlib

        spans = tuple(range(a[0], a[-1] + 1) if a[-1] - a[0] < len(a) else a for a in axes)
        table = np.array(table, np.int64, order="C")
        holes = None if present is None or present.all() else Lookup.of(spans, present)
        key = hashlib.blake2b(table.data, digest_size=24)
        key.update(repr((spans, holes, gives_symbols, denominator)).encode())
        ends, digest = (int(table.min()), int(table.max())), key.hexdigest()
        lookup = Lookup(spans, table, holes, gives_symbols, denominator, ends, digest)
        return _lookups.setdefault(digest, lookup)

    def __repr__(self) -> str:
        return f"Lookup({self.digest})"

    def value(self, values: Sequence[int]) -> int:
        try:
            cell = tuple(axis.index(value) for axis, value in zip(self.axes, values, strict=True))
        except ValueError:
            raise UndefinedError from None
        if self.present and not self.present.table[cell]:
            raise UndefinedError
        return int(self.table[cell])

    def at(self, *indices: NDArray[np.int64]) -> NDArray[np.int64]:
        """Its values for arrays of indices, with that of a cell nearby for an index outside it."""
        cells = zip(self.axes, indices, strict=True)
        return self.table[tuple(np.searchsorted(axis[:-1], index) for axis, index in cells)]

    def bounds(self, operands: Sequence[Bounds]) -> Bounds:
        return self.ends

    def is_symbolic(self, operands: Sequence[bool]) -> bool:
        return self.gives_symbols

    def guards(self, operands: Sequence[Term], context: Context) -> list[Term]:
        pairs = zip(operands, self.axes, strict=True)
        inside = [guard for index, axis in pairs for guard in _among(index, axis, context)]
        return [*inside, ("eq", (self.present, *operands), 1)] if self.present else inside

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        indices = [context.define(operand) for operand in operands]

        def select(table: Any, depth: int) -> Term:
            if depth == len(indices):
                is_symbol = self.gives_symbols and is_symbol_code(table)
                return ("symbol", table) if is_symbol else int(table)
            options = [select(part, depth + 1) for part in table]
            return _selected(indices[depth], self.axes[depth], options)

        return select(self.table.tolist(), 0)


@dataclass(frozen=True)
class Element(Function):
    """Its operands are an index, and the items from 0 on. Only the chosen one needs a value."""

    name = "element"
    takes_symbols = True
    is_lazy = True

    def value(self, values: Sequence[int]) -> int:
        if not 0 <= values[0] < len(values) - 1:
            raise UndefinedError
        return values[values[0] + 1]

    def bounds(self, operands: Sequence[Bounds]) -> Bounds:
        lows, highs = zip(*operands[1:], strict=True)
        return min(lows), max(highs)

    def is_symbolic(self, operands: Sequence[bool]) -> bool:
        return any(operands[1:])

    def guards(self, operands: Sequence[Term], context: Context) -> list[Term]:
        return _among(operands[0], range(len(operands) - 1), context)

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        return _selected(context.define(operands[0]), range(len(operands) - 1), operands[1:])


def _among(index: Term, codes: Axis, context: Context) -> list[Term]:
    """What it takes for `index` to be one of `codes`."""
    low, high = bounds(index, context.domains)
    if isinstance(codes, range):
        ends = {("ge", index, codes[0]): low < codes[0], ("le", index, codes[-1]): high > codes[-1]}
        return [guard for guard, is_needed in ends.items() if is_needed]
    if isinstance(index, tuple) and index[0] == "var":
        domain = context.domains[index[1]]
        if len(domain) <= len(codes) and set(domain.codes) <= set(codes):
            return []
    return [join("or", [("eq", index, code) for code in codes if low <= code <= high])]


def _selected(index: Term, keys: Sequence[int], options: Sequence[Term]) -> Term:
    """A binary search for the option whose key is `index`, or one nearby."""
    if all(a == b for a, b in pairwise(options)):
        return options[0]
    half = len(options) // 2
    lower = _selected(index, keys[:half], options[:half])
    return "if", ("le", index, keys[half - 1]), lower, _selected(index, keys[half:], options[half:])
