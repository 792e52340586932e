"""How many items have a value, how many values they have, and what they weigh."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid import _limits
from hybrid._errors import HybridError
from hybrid.model._bounds import values_of
from hybrid.model._terms import Bounds, Context, Function, Term, join
from hybrid.model.expressions._expression import Expression
from hybrid.model.expressions._nested import all_of, any_of, leaves, parallel


def n_values(items: Any) -> Expression:
    """How many different values the items have.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 3, range(3))
    >>> p.add(x[0] != x[1])
    >>> p.minimize(hybrid.n_values(x))
    >>> hybrid.solve(p).objective
    2
    """
    return Expression(NValues(), *leaves(items))


def cardinality(items: Any, counts: Mapping[Hashable, Any], *, closed: bool = False) -> Expression:
    """Each value in `counts` is taken that often: a number, an expression, or a range of numbers.

    If it is `closed`, no item takes another value.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 3, range(3))
    >>> p.add(hybrid.cardinality(x, {0: 2, 1: range(1, 3)}))
    >>> hybrid.count(p)
    3
    """
    if not isinstance(counts, Mapping):
        raise HybridError("hybrid.cardinality takes a dict from values to how often each is taken")
    listed = [_as_expression(item) for item in leaves(items)]
    conditions = [any_of([item == value for value in counts]) for item in listed if closed]
    # An item that has no value is unequal to itself.
    conditions += [item == item for item in listed if item.operator not in ("var", "constant")]
    for value, count in counts.items():
        if isinstance(count, tuple):
            raise HybridError(f"for counts from a to b write range(a, b + 1), not {count!r}")
        taken = Expression("add", *[item == value for item in listed])
        conditions.append(taken.isin(count) if np.iterable(count) else taken == count)
    return all_of(conditions)


def bin_packing(bins: Any, sizes: Any, capacities: Any) -> Expression:
    """Item i, of `sizes[i]`, goes into the bin numbered `bins[i]`, and no bin is over its capacity.

    `capacities` has one for each bin from 0 on, is a dict by bin, or is one for all.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 3, range(2))
    >>> p.add(hybrid.bin_packing(x, [3, 3, 5], [5, 6]))
    >>> hybrid.solve(p)[x].tolist()
    [1, 1, 0]
    """
    items, weights = parallel("hybrid.bin_packing", bins=bins, sizes=sizes)
    items = [_as_expression(item) for item in items]
    if isinstance(capacities, Mapping):
        limits, conditions = dict(capacities), [item.isin(list(capacities)) for item in items]
    elif np.iterable(capacities):
        limits = dict(enumerate(leaves(capacities)))
        conditions = [item.isin(range(len(limits))) for item in items]
    elif all(hasattr(item, "values") for item in items):
        limits, conditions = {bin: capacities for item in items for bin in item.values}, []
    else:
        raise HybridError("hybrid.bin_packing on expressions needs a capacity for each bin")
    for number, limit in limits.items():
        load = [(item == number) * weight for item, weight in zip(items, weights, strict=True)]
        conditions.append(Expression("add", *load) <= limit)
    return all_of(conditions)


def _as_expression(item: Any) -> Any:
    return item if isinstance(item, Expression) else Expression("constant", item)


@dataclass(frozen=True)
class NValues(Function):
    excepted: frozenset[int] = frozenset()  # codes that do not count
    name = "n_values"
    takes_symbols = takes_decimals = True

    def value(self, values: Sequence[int]) -> int:
        return len(set(values) - self.excepted)

    def bounds(self, operands: Sequence[Bounds]) -> Bounds:
        if not operands:
            return 0, 0
        lows, highs = zip(*operands, strict=True)
        return int(not self.excepted), min(len(operands), max(highs) - min(lows) + 1)

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        items = [context.define(operand) for operand in operands]
        choices = [values_of(item, context.domains) for item in items]
        if sum(map(len, choices)) <= max(10_000, len(items) ** 2):  # ask after each value
            takers: dict[int, list[Term]] = {}
            for item, codes in zip(items, choices, strict=True):
                for code in set(codes) - self.excepted:
                    takers.setdefault(code, []).append(("eq", item, code))
            return join("add", [join("or", takers[code]) for code in sorted(takers)])
        _limits.at_most(len(items) ** 2, _limits.EXPRESSION_NODES // 2, "pairs in an n_values")
        others = [[*sorted(self.excepted), *items[:i]] for i in range(len(items))]
        firsts = [[("ne", a, b) for b in earlier] for a, earlier in zip(items, others, strict=True)]
        return join("add", [join("and", differences) for differences in firsts])
