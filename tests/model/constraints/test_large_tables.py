"""A table that is looked up many times is read once, and again whenever it has changed."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import hybrid
from hybrid.model._numbers import in_common_units
from hybrid.model.constraints import _element

pd = pytest.importorskip("pandas")
SIZE = 20
GRID = np.arange(SIZE * SIZE).reshape(SIZE, SIZE) / 10  # cell (3, 4) is 6.4


def by_pair(table, value):
    table[3, 4] = value


def by_row(table, value):
    table[3][4] = value


def by_loc(table, value):
    table.loc[3, 4] = value


TABLES = {
    "floats": (GRID.copy, by_pair),
    "float32": (lambda: GRID.astype(np.float32), by_pair),
    "strided": (lambda: GRID.repeat(2, axis=1)[:, ::2], by_pair),
    "array": (lambda: hybrid.array(GRID), by_pair),
    "labelled array": (lambda: hybrid.array(pd.DataFrame(GRID)), by_pair),
    "lists": (GRID.tolist, by_row),
    "rows": (lambda: list(GRID.copy()), by_row),
    "dict": (lambda: dict(np.ndenumerate(GRID)), by_pair),
    "dicts": (lambda: pd.DataFrame(GRID).to_dict("index"), by_row),
    "frame": (lambda: pd.DataFrame(GRID)[::-1].copy(), by_loc),
    "nullable": (lambda: pd.DataFrame(GRID).convert_dtypes(), by_loc),
    "stacked": (lambda: pd.DataFrame(GRID).stack(), by_loc),
}


def values_of(p, expressions):
    result = hybrid.solve(p, method="mac")
    return [result[expression] for expression in expressions]


@pytest.mark.parametrize(("make", "change"), TABLES.values(), ids=TABLES)
def test_a_table_is_read_once_for_each_state(make, change):
    p, table = hybrid.Problem(), make()
    row, column = p.var("row", [3]), p.var("column", [4])
    first, again = (hybrid.element(table, row, column) for _ in range(2))
    change(table, 0.5)
    changed = hybrid.element(table, row, column)
    assert first.operator is again.operator
    assert values_of(p, [first, again, changed]) == [6.4, 6.4, 0.5]


def test_an_array_of_indices_shares_one_reading():
    p = hybrid.Problem()
    x = p.array("x", 3, range(SIZE))
    p.add(x == [1, 2, 3])
    legs = hybrid.array(pd.DataFrame(GRID)[::-1].sort_index())[x[:-1], x[1:]]
    assert legs[0].operator is legs[1].operator
    assert values_of(p, legs) == [2.2, 4.3]


def test_new_labels_a_transpose_and_a_new_variable_are_changes():
    p, frame, rows = hybrid.Problem(), pd.DataFrame(GRID), GRID.tolist()
    at = p.var("row", [3]), p.var("column", [4])
    found = [hybrid.element(table, *at) for table in (GRID, GRID.T, frame, rows)]
    frame.index = frame.index[::-1]
    rows[3][4] = p.var("cell", [7])
    found += [hybrid.element(table, *at) for table in (frame, rows)]
    assert values_of(p, found) == [6.4, 8.3, 6.4, 6.4, 32.4, 7]


def test_each_index_decides_between_labels_and_positions():
    p = hybrid.Problem()
    table = hybrid.array(pd.Series(range(300), index=range(1000, 1300)))
    indices = p.var("label", [1005]), p.var("position", [7])
    assert values_of(p, [hybrid.element(table, index) for index in indices]) == [5, 7]


def test_each_problem_has_its_own_codes():
    prices = pd.Series({f"item {i}": i / 4 for i in range(300)})
    for names in (["item 9", "item 2"], ["item 2", "item 299"]):
        p = hybrid.Problem()
        price = hybrid.element(prices, p.var("item", names))
        p.minimize(price)
        assert hybrid.solve(p, method="bnb").objective == 0.5
        assert repr(pickle.loads(pickle.dumps(price))) == repr(price)


def test_equal_tables_keep_their_own_types():
    p = hybrid.Problem()
    x = p.var("x", [0])
    found = [hybrid.element([half] * 300, x) for half in (0.5, Decimal("0.5"), Fraction(1, 2))]
    assert [*map(type, values_of(p, found))] == [float, Decimal, Fraction]


def test_decimals_all_at_once_are_those_one_by_one():
    random = np.random.default_rng(0)
    for places in range(10):
        values = [*(random.integers(-(10**12), 10**12, 50) / 10**places).tolist(), 3, 0.0]
        assert _element.short_decimals(values) == in_common_units(values)
    assert _element.short_decimals([0.25, 1.5]) == ([1, 6], 4)
    for odd in (0.1 + 0.2, float("nan"), float("inf"), 2**60):
        assert _element.short_decimals([1.5, odd]) is None
