"""Rows in lexicographic order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

from hybrid._errors import HybridError
from hybrid.model._terms import Context, Global, Term, join
from hybrid.model.expressions._expression import Expression
from hybrid.model.expressions._nested import contents, ordered

_T = TypeVar("_T")


def lex_increasing(rows: Any, *, strict: bool = False) -> Expression:
    """Each row is at most the next, or with `strict` less than it, as Python compares lists.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", (2, 2), range(2))
    >>> p.add(hybrid.lex_increasing(x, strict=True))
    >>> hybrid.count(p)
    6
    """
    listed = [ordered(row) for row in contents(rows)]
    if len(lengths := set(map(len, listed))) > 1 or 0 in lengths:
        raise HybridError(f"hybrid.lex_increasing needs rows of one length, not {sorted(lengths)}")
    kind = Lex(max(lengths, default=1), bool(strict))
    return Expression(kind, *[item for row in listed for item in row])


@dataclass(frozen=True)
class Lex(Global):
    """Its operands are the rows, one after another."""

    width: int
    strict: bool
    name = "lex_increasing"
    takes_decimals = True

    def rows(self, operands: Sequence[_T]) -> list[Sequence[_T]]:
        return [operands[i : i + self.width] for i in range(0, len(operands), self.width)]

    def holds(self, values: Sequence[int]) -> bool:
        pairs = pairwise(self.rows(values))
        return all(list(a) < list(b) if self.strict else list(a) <= list(b) for a, b in pairs)

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        conditions: list[Term] = []
        for first, second in pairwise(self.rows(operands)):
            differed: list[Term] = []  # at an earlier place
            for place, (a, b) in enumerate(zip(first, second, strict=True), 1):
                is_last = place == self.width
                order = "lt" if is_last and self.strict else "le"
                conditions.append(join("or", [*differed, (order, a, b)]))
                if not is_last:
                    differed = [("eq", context.define(join("or", [*differed, ("lt", a, b)])), 1)]
        return join("and", conditions)
