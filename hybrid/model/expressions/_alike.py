"""Finds the conditions in a list that differ only in their variables.

An array of rules is then translated once. The list is taken apart level by level, a whole column
of operands at a time, which leaves little for Python to do for each rule.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from operator import attrgetter, is_, itemgetter
from typing import Any, NamedTuple

import numpy as np

from hybrid.model._terms import CONDITIONS
from hybrid.model.constraints._extension import Tabled
from hybrid.model.expressions._expression import Expression, Variable

FEWEST = 12  # conditions of one shape, from which on this pays
_MOST_PARTS = 20_000  # of a shape
_OPERATORS = CONDITIONS | {"add", "mul", "neg", "abs", "min", "max", "xor", "floordiv", "floormod"}
_Column = Sequence[Any]


class Alike(NamedTuple):
    members: Sequence[int]  # their places in the list
    variables: list[_Column]  # by place in the shape, each member's. None stands twice in a member.


class _Group(NamedTuple):
    members: _Column
    pending: list[_Column]
    variables: list[_Column]

    def part(self, places: Sequence[int]) -> "_Group":
        pick = itemgetter(*places)
        return _Group(pick(self.members), [*map(pick, self.pending)], [*map(pick, self.variables)])


def alike(items: Sequence[Any]) -> Iterator[Alike]:
    """Their operators, constants and domains are the same. Unusual items are in no group."""
    groups = [_Group(range(len(items)), [items], [])]
    while groups:
        group = groups.pop()
        for _ in range(_MOST_PARTS):
            if not group.pending:
                yield from _with_distinct_variables(group)
                break
            if (keys := _differing_keys(column := group.pending[-1])) is not None:
                groups += _split(group, keys)
                break
            group.pending.pop()
            if type(column[0]) is Variable:
                group.variables.append(column)
            elif type(column[0]) not in (int, str):
                if not _is_usual(column[0]):
                    break
                group.pending.extend(zip(*map(attrgetter("operands"), column), strict=True))


def _differing_keys(column: _Column) -> list[Hashable] | None:
    """Something in which the cells of a column differ, other than their operands; or None."""
    kind = type(column[0])
    readings: list[Any] = [map(type, column)]
    if kind is Variable:
        readings.append(map(attrgetter("domain"), column))
    elif kind in (int, str):
        readings.append(column)
    elif kind is Expression:
        operands = map(attrgetter("operands"), column)
        readings += map(attrgetter("operator"), column), map(len, operands)
    elif kind is Tabled:
        readings.append(map(id, map(attrgetter("table"), column)))
    return next((keys for keys in map(list, readings) if keys.count(keys[0]) < len(keys)), None)


def _is_usual(item: Any) -> bool:
    if type(item) is Expression:
        return isinstance(item.operator, str) and item.operator in _OPERATORS
    return type(item) is Tabled


def _split(group: _Group, keys: list[Hashable]) -> list[_Group]:
    places = defaultdict(list)
    for place, key in enumerate(keys):
        places[key].append(place)
    return [group.part(each) for each in places.values() if len(each) >= FEWEST]


def _with_distinct_variables(group: _Group) -> Iterator[Alike]:
    """Keeps the members in which variables stand twice just where they do in the first."""
    if not group.variables:
        return
    indices = np.array([[*map(attrgetter("index"), column)] for column in group.variables])
    _, firsts, places = np.unique(indices[:, 0], return_index=True, return_inverse=True)
    is_alike = np.array(np.diff(np.sort(indices[firsts], axis=0), axis=0).all(axis=0))
    for again in np.flatnonzero(firsts[places] != range(len(places))).tolist():
        is_alike &= [*map(is_, group.variables[again], group.variables[firsts[places[again]]])]
    group = _Group(group.members, [], [group.variables[first] for first in firsts.tolist()])
    if is_alike[0] and is_alike.sum() >= FEWEST:
        group = group if is_alike.all() else group.part(np.flatnonzero(is_alike).tolist())
        yield Alike(group.members, group.variables)
