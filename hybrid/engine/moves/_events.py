"""A Timetable as the arrays that its moves read."""

import numpy as np

from hybrid._arrays import Ints
from hybrid.engine.invariants._landscape import Landscape
from hybrid.model._domain import Domain
from hybrid.structure.assignments._timetable import Timetable


class EventTables:
    """A *field* is the period, 0, or the room, 1. Each numbers its variables' codes."""

    def __init__(self, timetable: Timetable, landscape: Landscape) -> None:
        self.variables = np.array([timetable.periods, timetable.rooms], np.int32)
        count, domains = len(timetable.periods), landscape.domains
        self.event_of = np.full(len(domains) + 1, -1, np.int32)
        self.event_of[self.variables] = np.arange(count)
        fields = [[domains[x] if x >= 0 else None for x in row] for row in self.variables.tolist()]
        codes = [
            sorted({code for each in {*field} if each for code in each.codes}) for field in fields
        ]
        self.sizes, width = [*map(len, codes)], max(map(len, codes))
        # By field and event: the index of each number, or -1; and the number of each index.
        self.index_of = np.array(
            [_indices(*each, width) for each in zip(fields, codes, strict=True)]
        )
        self.number_of = np.argsort(self.index_of < 0, kind="stable").astype(np.int32)
        conflicts = np.zeros((count, 64 * (1 + count // 64)), np.bool_)
        for events in timetable.conflicts:
            conflicts[np.ix_(events, events)] = True
        rows = (
            conflicts[event].tobytes() + self.index_of[:, event].tobytes() for event in range(count)
        )
        # Events that the rules cannot tell apart, as the lectures of one course, share a number.
        numbers: dict[bytes, int] = {}
        self.twins = np.array([numbers.setdefault(row, len(numbers)) for row in rows], np.int32)
        np.fill_diagonal(conflicts, False)
        self.conflicts = np.packbits(conflicts, axis=1, bitorder="little").view(np.uint64)


def _indices(domains: list[Domain | None], codes: list[int], width: int) -> Ints:
    rows = {domain: np.full(width, -1, np.int32) for domain in domains}
    for domain in filter(None, rows):
        rows[domain][np.searchsorted(codes, domain.array)] = range(len(domain))
    return np.array([rows[domain] for domain in domains])
