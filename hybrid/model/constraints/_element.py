"""A table, a list or a dict indexed by variables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybrid import _limits
from hybrid._errors import HybridError
from hybrid._scalars import native
from hybrid.model._bounds import bounds
from hybrid.model._domain import as_integer, is_number, is_symbol_code
from hybrid.model._numbers import MOST_PLACES, exact, in_common_units, is_decimal
from hybrid.model._terms import Bounds, Context, Function, Term, UndefinedError, join
from hybrid.model.constraints._keys import ABSENT, LabelChoices, check_keys, has_keys, keyed_cells
from hybrid.model.expressions._cells import as_cells, operand
from hybrid.model.expressions._expression import Expression, Unbound
from hybrid.model.expressions._snapshots import Snapshot

Axis = range | tuple[int, ...]
_Picker = Callable[..., Expression]
_FLOAT_DIGITS = 10**15  # decimals with fewer digits than this are all different floats
_FEWEST_CELLS_KEPT = 200
_MOST_CELLS_KEPT = 4_000_000  # beside those of the latest table
_MOST_TABLES_KEPT = 16
_readings: "list[_Reading]" = []  # the latest first
_lookups: "WeakValueDictionary[str, Lookup]" = WeakValueDictionary()


def element(table: Any, *indices: Any) -> Any:
    """`table[indices]`, for a list, an array or a dict of constants or variables.

    An index outside the table makes the comparison around it false. So does a negative one.
    pandas' tables go by their labels. Arrays of indices give an array, cell by cell.

    >>> p = hybrid.Problem()
    >>> size = p.var("size", ["S", "L"])
    >>> p.minimize(hybrid.element({"S": 12, "L": 9}, size))
    >>> hybrid.solve(p)[size]
    'L'
    """
    if not indices:
        raise HybridError("hybrid.element needs an index")
    if not any(isinstance(index, list) or getattr(index, "ndim", 0) for index in indices):
        return _picker(table, [[index] for index in indices])(*indices)
    # A tuple is one key, and must not be broadcast as a row.
    arrays = [np.fromiter([x], object).reshape(()) if isinstance(x, tuple) else x for x in indices]
    pick = _picker(table, [operand(array).ravel().tolist() for array in arrays])
    return Expression.array_type.broadcast(pick, *arrays)


def _picker(table: Any, indices: list[list[Any]]) -> _Picker:
    """A function from indices to their cell. `indices` lists all that each axis will be given."""
    reading = _remembered(table, indices) or _Reading(table, indices)
    for along, axis in zip(indices, reading.keys, strict=True):
        for index in along:
            check_keys(index, axis, table)
    return reading.pick


class _Reading:
    """A table as it was read, which is kept because a model often looks it up many times."""

    def __init__(self, table: Any, indices: list[list[Any]]) -> None:
        self._choices = LabelChoices(indices)
        self.keys: list[Any]
        if is_keyed := has_keys(table, len(indices)):
            cells, self.keys = keyed_cells(table, len(indices), self._choices)
        else:
            cells = as_cells(table, len(indices), copy=False)
            self.keys = [range(size) for size in cells.shape]
        if not cells.size:
            raise HybridError("hybrid.element needs a table that is not empty")
        _limits.at_most(cells.size, _limits.TABLE_CELLS, "cells in a table")
        self.size = cells.size
        self.pick = _picker_of_cells(self.keys, cells, is_keyed)
        if self.size >= _FEWEST_CELLS_KEPT:
            self._snapshot = Snapshot(table)
            _remember(self)

    def serves(self, table: Any, indices: list[list[Any]]) -> bool:
        is_same = len(indices) == len(self.keys) and self._snapshot.matches(table)
        return is_same and self._choices.hold_for(indices)


def _remembered(table: Any, indices: list[list[Any]]) -> _Reading | None:
    for reading in tuple(_readings):
        if reading.serves(table, indices):
            _remember(reading)
            return reading
    return None


def _remember(latest: _Reading) -> None:
    """Keep a reading, and earlier ones while there is room: a model may use tables in turns."""
    earlier = [reading for reading in _readings if reading is not latest][: _MOST_TABLES_KEPT - 1]
    while sum(reading.size for reading in earlier) > _MOST_CELLS_KEPT:
        earlier.pop()
    _readings[:] = latest, *earlier


def _picker_of_cells(keys: list[Any], cells: NDArray[Any], is_keyed: bool) -> _Picker:
    if cells.dtype.kind in "bi":
        return partial(Expression, Lookup.of(keys, cells))
    if not any(issubclass(kind, Expression) for kind in set(map(type, cells.flat))):
        return partial(Expression, _Constants(keys, cells).unbound())
    if len(keys) == 1 and not is_keyed:
        return lambda index: Expression(Element(), index, *cells)
    present = _present(cells)
    places = np.where(present, np.cumsum(present).reshape(cells.shape).astype(object) - 1, cells)
    place = Unbound("element", _Constants(keys, places).bind)
    return lambda *chosen: Expression(Element(), Expression(place, *chosen), *cells[present])


def _present(cells: NDArray[Any]) -> NDArray[np.bool_]:
    return np.array([cell is not ABSENT for cell in cells.flat]).reshape(cells.shape)


class _Constants:
    """A table in the user's keys and values, to which each problem gives its own codes."""

    def __init__(self, keys: list[Any], cells: NDArray[Any]) -> None:
        self._keys, self._present = keys, _present(cells)
        self._values = cells[self._present].tolist()
        self._symbols: list[Any] = []  # the distinct values, unless all are numbers
        if not set(map(type, self._values)) <= {int, float}:
            self._values = [*map(native, self._values)]
            if not all(map(is_number, distinct := _distinct(self._values))):
                self._symbols = distinct
        self._latest: tuple[list[list[int]], Lookup] | None = None

    def unbound(self) -> Unbound:
        return Unbound(
            "element",
            self.bind,
            is_flag=all(as_integer(value) in (0, 1) for value in self._values),
            decimal=next((x for x in self._values if type(x) is not int and is_decimal(x)), None),
            labels=tuple(value for value in self._symbols if not is_number(value)),
        )

    def bind(self, code: Callable[[Any], int]) -> "Lookup":
        """The lookup in a problem's codes."""
        codes = [[*map(code, values)] for values in (self._symbols, *self._keys)]
        latest = self._latest
        if latest is None or latest[0] != codes:
            self._latest = latest = codes, self._lookup(*codes)
        return latest[1]

    def _lookup(self, symbol_codes: list[int], *key_codes: list[int]) -> "Lookup":
        if self._symbols:
            code_of = dict(zip(self._symbols, symbol_codes, strict=True))
            numbers, denominator = [code_of[value] for value in self._values], 1
        else:
            numbers, denominator = short_decimals(self._values) or in_common_units(self._values)
        if max(map(abs, numbers)) > _limits.INTEGER:
            raise HybridError("integer overflow: a table's values go beyond ±2^61")
        table = np.full(self._present.shape, numbers[0], np.int64)
        table[self._present] = numbers
        order = np.ix_(*map(np.argsort, key_codes))
        axes = [tuple(sorted(axis)) for axis in key_codes]
        return Lookup.of(axes, table[order], self._present[order], bool(self._symbols), denominator)


def _distinct(values: list[Any]) -> list[Any]:
    try:
        return list(dict.fromkeys(values))
    except TypeError:  # the problem refuses such a value, under the name of its constraint
        return values


def short_decimals(values: list[Any]) -> tuple[list[int], int] | None:
    """What `in_common_units` gives, all at once, for numbers that a float tells apart."""
    if not set(map(type, values)) <= {int, float} or max(map(abs, values)) >= _FLOAT_DIGITS:
        return None
    floats = np.array(values, float)
    for unit in (10**places for places in range(MOST_PLACES + 1)):
        scaled = np.rint(floats * unit)
        if np.abs(scaled).max() < _FLOAT_DIGITS and np.array_equal(scaled / unit, floats):
            # Only these can be float32s that were widened, of which `exact` warns.
            fits_float32 = (floats.astype(np.float32) == floats) & (floats % 1 > 0)
            for value in np.unique(floats[fits_float32]):
                exact(value)
            numerators = scaled.astype(np.int64)
            common = math.gcd(unit, int(np.gcd.reduce(numerators)))
            return (numerators // common).tolist(), unit // common
    return None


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
        """Make a Lookup. Equal tables give one object, so that terms can be compared quickly."""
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
            cell = tuple([axis.index(v) for axis, v in zip(self.axes, values, strict=True)])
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
        _refuse_too_many_comparisons(self.table)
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
    """The conditions for `index` to be one of `codes`."""
    low, high = bounds(index, context.domains)
    if isinstance(codes, range):
        ends = {("ge", index, codes[0]): low < codes[0], ("le", index, codes[-1]): high > codes[-1]}
        return [guard for guard, is_needed in ends.items() if is_needed]
    if isinstance(index, tuple) and index[0] == "var":
        domain = context.domains[index[1]]
        if len(domain) <= len(codes) and set(domain.codes) <= set(codes):
            return []
    return [join("or", [("eq", index, code) for code in codes if low <= code <= high])]


def _refuse_too_many_comparisons(table: NDArray[Any]) -> None:
    """Building a term that is too large can take a minute, and no deadline interrupts that.

    Each distinct row needs a comparison wherever two neighbours differ. With its `if`, a comparison
    has seven parts.
    """
    rows = {row.tobytes(): row for row in table.reshape(-1, table.shape[-1])}.values()
    changes = sum(int(np.count_nonzero(row[1:] != row[:-1])) for row in rows)
    _limits.at_most(7 * changes, _limits.EXPRESSION_NODES, "parts in an expression")


def _selected(index: Term, keys: Sequence[int], options: Sequence[Term]) -> Term:
    """A binary search for the option whose key is `index`, or one nearby."""
    if all(a == b for a, b in pairwise(options)):
        return options[0]
    half = len(options) // 2
    lower = _selected(index, keys[:half], options[:half])
    return "if", ("le", index, keys[half - 1]), lower, _selected(index, keys[half:], options[half:])
