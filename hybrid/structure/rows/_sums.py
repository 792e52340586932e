"""A rule or a cost as a function of one sum, such as the number of people on a shift."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from hybrid.model import _terms
from hybrid.model._terms import Term
from hybrid.structure._rest import UnknownError

TOTAL = "var", 0


class OverSum(NamedTuple):
    outer: Term  # it reads the sum at position 0, and the other variables from 1 on
    atoms: dict[Term, int]  # of the sum, with their factors
    others: list[int]  # the positions that those variables had


def over_one_sum(term: Term, is_summand: Callable[[Term], bool], others: list[int]) -> OverSum:
    """The sum may stand several times, and multiplied. `others` are no part of it."""
    found: list[dict[Term, int]] = []

    def of_linear(part: Term) -> Term:
        atoms, constant = _terms.linear_form(part)
        summed = {atom: factor for atom, factor in atoms.items() if is_summand(atom)}
        parts = [("mul", k, of_atom(atom)) for atom, k in atoms.items() if atom not in summed]
        if summed:
            times = math.gcd(*summed.values()) * (1 if next(iter(summed.values())) > 0 else -1)
            found.append({atom: factor // times for atom, factor in summed.items()})
            parts.append(("mul", times, TOTAL))
        return _terms.join("add", [*parts, constant])

    def of_atom(atom: Any) -> Term:
        head, *operands = atom
        if head == "var":
            return "var", 1 + others.index(operands[0])
        if head in _terms.COMPARISONS:
            return head, of_linear(_terms.difference(atom)), 0
        if head in ("and", "or") and all(map(is_summand, operands)):
            truths = _terms.join("add", [*map(_terms.condition, operands)])
            return "ge", of_linear(truths), 1 if head == "or" else len(operands)
        return head, *map(of_linear, operands)

    outer = of_atom(term)
    if not found or any(atoms != found[0] for atoms in found):
        raise UnknownError
    return OverSum(outer, found[0], others)
