"""A term on a few days of one row, as a table."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid._arrays import Longs
from hybrid.model import _terms
from hybrid.model._domain import Domain
from hybrid.model._tabulate import tabulate
from hybrid.model._terms import Term
from hybrid.model.constraints._element import Lookup
from hybrid.structure._rest import UnknownError

MOST_CELLS = 1 << 16


@dataclass(frozen=True, eq=False)
class Window:
    """On each day, the values that a term cannot tell apart are one *class*."""

    classes: Longs  # by day and value
    table: Longs  # the term's value, with an axis of classes for each day

    @property
    def days(self) -> int:
        return len(self.classes)

    @property
    def by_value(self) -> Longs:
        """For a window of one day."""
        return np.array(self.table[self.classes[0]])


def window(term: Term, days: Sequence[int], views: Sequence[Longs]) -> Window:
    """Position i of the lowered term shows day `days[i]`, from 0, through `views[i]`."""
    values, count = Domain(range(len(views[0]))), 1 + max(days)

    def seen(part: Term, chosen: Sequence[Any], domains: dict[int, Domain]) -> Longs:
        """A part's table, if each day takes only its chosen values."""
        lookups: dict[int, Term] = {}
        for i in _terms.positions(part):
            codes = views[i][chosen[days[i]]]
            lookups[i] = Lookup.of([range(len(codes))], codes), ("var", days[i])
        return tabulate(substituted(part, lookups), domains).astype(np.int64)

    readings = [[np.zeros(len(values), np.int64)] for _ in range(count)]
    for day, part in _by_day(term, days):
        readings[day].append(seen(part, [values.array] * count, {day: values}))
    classes, examples = [], []
    for rows in readings:
        numbers: dict[tuple[int, ...], int] = {}
        columns = zip(*[row.tolist() for row in rows], strict=True)
        classes.append(own := [numbers.setdefault(column, len(numbers)) for column in columns])
        examples.append([*map(own.index, range(len(numbers)))])
    if math.prod(map(len, examples)) > MOST_CELLS:
        raise UnknownError
    domains = {day: Domain(range(len(own))) for day, own in enumerate(examples)}
    return Window(np.array(classes), seen(term, examples, domains))


def substituted(term: Term, new: Mapping[int, Term]) -> Term:
    """A term with some of its variables replaced."""
    if isinstance(term, int):
        return term
    if term[0] == "var":
        return new.get(term[1], term)
    return term[0], *[substituted(x, new) for x in term[1:]]


def _by_day(term: Term, days: Sequence[int]) -> list[tuple[int, Term]]:
    """The largest parts of a term that each read one day, with that day."""
    if len(read := {days[i] for i in _terms.positions(term)}) < 2:
        return [(day, term) for day in read]
    assert isinstance(term, tuple)
    if term[0] not in ("add", "and", "or"):
        return [each for operand in term[1:] for each in _by_day(operand, days)]
    found, joined = [], defaultdict(list)
    for operand in term[1:]:
        if len(parts := _by_day(operand, days)) == 1 and parts[0][1] is operand:
            joined[parts[0][0]].append(operand)
        else:
            found += parts
    return found + [(day, _terms.join(term[0], parts)) for day, parts in joined.items()]
