"""What the searches on rows know of a model."""

from dataclasses import dataclass
from typing import NamedTuple

from hybrid._arrays import Longs, Mask
from hybrid.structure._rest import Rest
from hybrid.structure.rows._automaton import Layer
from hybrid.structure.rows._cells import Cells


@dataclass(frozen=True, eq=False)
class Tariff:
    """What a counter's totals cost, and which are allowed. Many counters share one."""

    least: int  # the first total in its tables
    costs: Longs
    allowed: Mask


class Entries(NamedTuple):
    """Taking a slot adds an amount to a counter."""

    slots: Longs
    counters: Longs
    amounts: Longs


@dataclass(frozen=True, eq=False)
class Roster:
    """Rows that each follow an automaton, tied together by *counters*, which are sums.

    A *slot* is a value of a cell, `cell * cells.size + value`. After those come the *events*:
    steps of an automaton that end a window with a cost, or with an amount for a counter.
    """

    cells: Cells
    layers: list[Layer]  # by cell
    first_event: Longs  # by cell, the slot of its layer's event 0, which is no event
    costs: Longs  # by slot
    allowed: Mask  # by cell and value
    entries: Entries
    tariffs: list[Tariff]  # by counter
    fixed_cost: int
    rest: Rest
