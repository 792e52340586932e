"""Puts annealing together from the moves that a model's structures bring."""

from collections.abc import Callable

from hybrid._arrays import Weights
from hybrid.engine.invariants._landscape import Landscape
from hybrid.engine.invariants._state import State
from hybrid.engine.moves._annealing import Annealing
from hybrid.engine.moves._events import EventTables
from hybrid.engine.moves._lines import Lines
from hybrid.engine.moves._mover import Keeper, Move, Mover
from hybrid.engine.moves._rows import Reverse, Rotate, SwapBlocks
from hybrid.engine.moves._timetable import KempeChain, Relocate
from hybrid.engine.moves._tours import TourKeeper, TwoOpt
from hybrid.engine.moves._values import Chain, Change, Copy, Nudge, Swap

# Whether a landscape has a structure, and the moves that it then gets.
MOVES: list[tuple[Callable[[Landscape], object], list[type[Move]]]] = [
    (lambda _: True, [Change, Nudge, Copy, Swap, Chain]),
    (lambda landscape: landscape.grids or landscape.groups, [Reverse, Rotate]),
    (lambda landscape: landscape.grids, [SwapBlocks]),
    (lambda landscape: any(group.tour for group, _ in landscape.groups), [TwoOpt]),
]


def annealing(
    landscape: Landscape, state: State, costs: State, units: Weights, seed: int
) -> Annealing:
    keepers = [
        TourKeeper(members, group.tour.skips) if group.tour else Keeper()
        for group, members in landscape.groups
    ]
    mover = Mover(state, landscape.codes, Lines(landscape), keepers, seed)
    moves = [move(mover) for is_there, brought in MOVES if is_there(landscape) for move in brought]
    if landscape.timetable:
        tables = EventTables(landscape.timetable, landscape)
        moves += [Relocate(mover, tables), KempeChain(mover, tables)]
    return Annealing(mover, moves, costs, units)
