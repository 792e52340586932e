"""Items in increasing order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hybrid.model._terms import Context, Global, Term, join
from hybrid.model.expressions._expression import Expression
from hybrid.model.expressions._nested import ordered


def increasing(*items: Any, strict: bool = False) -> Expression:
    """Each item is at most the next, or with `strict` less than it.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 3, range(3))
    >>> p.add(hybrid.increasing(x, strict=True))
    >>> hybrid.solve(p)[x].tolist()
    [0, 1, 2]
    """
    return Expression(Increasing(bool(strict)), *ordered(*items))


@dataclass(frozen=True)
class Increasing(Global):
    strict: bool
    name = "increasing"
    takes_decimals = True

    def holds(self, values: Sequence[int]) -> bool:
        return all(a < b if self.strict else a <= b for a, b in pairwise(values))

    def decomposed(self, operands: Sequence[Term], context: Context) -> Term:
        return join("and", [("lt" if self.strict else "le", a, b) for a, b in pairwise(operands)])
