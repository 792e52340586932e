"""The codes of the values of many variables, without spelling a range out."""

from collections.abc import Sequence

import numpy as np

from hybrid._arrays import Ints, Longs
from hybrid._deadline import Deadline
from hybrid.model._domain import Domain


class Codes:
    """Index a of x has the code `first[x] + step[x] * a`, or if listed `pool[listed[x] + a]`."""

    def __init__(self, domains: Sequence[Domain], deadline: Deadline) -> None:
        numbers: dict[Domain, int] = {}
        number_of = [numbers.setdefault(domain, len(numbers)) for domain in deadline.paced(domains)]
        rows, pool = [], [0]
        for codes in (domain.codes for domain in deadline.paced(numbers)):
            is_range = isinstance(codes, range)
            step = codes[1] - codes[0] if is_range and len(codes) > 1 else 1
            rows.append((codes[0], step, -1 if is_range else len(pool), len(codes)))
            pool += () if is_range else codes
        columns = np.array(rows, np.int64).reshape(-1, 4)[number_of].T.copy()
        self.first, self.step, self.listed, self.count = columns
        self.pool = np.array(pool, np.int64)

    def at(self, indices: Ints | Longs) -> Longs:
        codes: Longs = self.first + self.step * indices
        is_listed = self.listed >= 0
        codes[is_listed] = self.pool[(self.listed + indices)[is_listed]]
        return codes

    def nearest(self, codes: Longs) -> Longs:
        """The index of each variable's code, or of one nearby if its domain lacks that."""
        indices: Longs = (codes - self.first) // self.step
        for x in np.flatnonzero(self.listed >= 0).tolist():
            indices[x] = self.pool[self.listed[x] :][: self.count[x]].searchsorted(codes[x])
        return indices.clip(0, self.count - 1)
