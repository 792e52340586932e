"""Puts a Roster together from the rules that have been read."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from hybrid._arrays import Longs
from hybrid.structure._rest import Rest
from hybrid.structure.rows._automaton import Automata, Layer
from hybrid.structure.rows._cells import Cells
from hybrid.structure.rows._counters import Counter
from hybrid.structure.rows._reading import Placed, Reading
from hybrid.structure.rows._roster import Entries, Roster, Tariff
from hybrid.structure.rows._windows import Window

_COST = -1  # in place of a counter


def assembled(
    reading: Reading, counters: list[tuple[Counter, Tariff]], fixed_cost: int, rest: Rest
) -> Roster:
    cells, automata = reading.cells, reading.automata
    counters = [(x, own) for x, own in counters if own.costs.any() or not own.allowed.all()]
    windows = [(each, np.full(len(each.cells), _COST)) for each in reading.priced]
    entries = [np.empty((3, 0), np.int64)]
    for shape, numbers, scopes in reading.counters.by_shape([x for x, _ in counters]):
        columns = defaultdict(list)
        for window, factor, column in shape.summands:
            columns[window, factor].append(column)
        for (window, factor), listed in columns.items():
            firsts, owners = cells.cell_of[scopes[:, listed]].ravel(), numbers.repeat(len(listed))
            if window.days > 1:
                windows.append((Placed(window, firsts, np.full(len(firsts), factor)), owners))
                continue
            for value in np.flatnonzero(amounts := factor * window.by_value):
                slots = firsts * cells.size + value
                entries.append(np.array([slots, owners, np.full(len(slots), amounts[value])]))
    outputs = [(automata.of_window(each.window, False), each.cells) for each, _ in windows]
    layers = _layers(cells, automata, reading.rules + outputs)
    first_event = reading.costs.size + np.cumsum([0, *[len(x.outputs) - 1 for x in layers]]) - 1
    entries.append(_of_events(layers, first_event, windows))
    slots, owners, amounts = table = np.hstack(entries)
    costs = np.append(reading.costs, np.zeros(first_event[-1] + 1 - reading.costs.size, np.int64))
    np.add.at(costs, slots[owners == _COST], amounts[owners == _COST])
    tariffs, allowed = [tariff for _, tariff in counters], reading.allowed
    kept = _without_bans(Entries(*table[:, owners != _COST]), tariffs, allowed.reshape(-1))
    return Roster(cells, layers, first_event[:-1], costs, allowed, kept, tariffs, fixed_cost, rest)


def _layers(cells: Cells, automata: Automata, rules: list[tuple[int, Longs]]) -> list[Layer]:
    count = cells.rows * cells.days
    pairs = [np.empty(0, np.int64), *[firsts << 32 | root + 2 for root, firsts in rules]]
    ordered = np.sort(np.concatenate(pairs))
    roots = ((ordered & 0xFFFFFFFF) - 2).tolist()
    ends = np.searchsorted(ordered >> 32, np.arange(count + 1)).tolist()
    starting = [(*roots[begin:end],) for begin, end in pairwise(ends)]
    rows = (starting[first : first + cells.days] for first in range(0, count, cells.days))
    return [layer for row in rows for layer in automata.layers(row)]


def _of_events(
    layers: list[Layer], first_event: Longs, windows: list[tuple[Placed, Longs]]
) -> Longs:
    """The entries of the events, on the days when the windows end."""
    found, firsts = [], first_event.tolist()
    amounts: dict[tuple[Layer, Window], list[tuple[int, int]]] = defaultdict(list)
    for layer in {*layers}:
        for event, outputs in enumerate(layer.outputs):
            for window, amount in outputs:
                amounts[layer, window].append((event, amount))
    for (window, cells, factors), owners in windows:
        lasts = (cells + window.days - 1).tolist()
        for last, factor, owner in zip(lasts, factors.tolist(), owners.tolist(), strict=True):
            found += [
                (firsts[last] + x, owner, factor * k) for x, k in amounts[layers[last], window]
            ]
    return np.array(found, np.int64).reshape(-1, 3).T


def _without_bans(entries: Entries, tariffs: list[Tariff], allowed: Longs) -> Entries:
    """Ban the values that alone are over a limit, and drop the entries of all banned values."""
    slots, counters, amounts = entries
    rooms = {x: int(np.flatnonzero(x.allowed).max(initial=0)) for x in {*tariffs}}
    is_plain = np.array([x.least == 0 for x in tariffs], np.bool_)
    is_plain[counters[amounts < 0]] = False
    is_value = slots < len(allowed)
    room = np.array([rooms[x] for x in tariffs], np.int64)
    allowed[slots[is_value & is_plain[counters] & (amounts > room[counters])]] = False
    is_kept = ~is_value | allowed[np.where(is_value, slots, 0)]
    return Entries(slots[is_kept], counters[is_kept], amounts[is_kept])
