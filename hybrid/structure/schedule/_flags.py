"""Disjunctions that are spelled with a 0/1 variable for the order of two tasks.

Its values each imply one order, or relax one by a large constant as in a linear program.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from hybrid._deadline import Deadline
from hybrid.model import _terms
from hybrid.model._domain import Domain
from hybrid.model._terms import Term, join
from hybrid.structure._folding import excess, folded
from hybrid.structure.schedule._clauses import Clause


class _Order(NamedTuple):
    """What a clause asks for at one `value` of its flag, and what will do at the other."""

    value: int
    ordering: Term
    pair: tuple[int, ...]  # the variable of the earlier time, and that of the later
    otherwise: Term


def without_order_flags(
    given: list[Clause], domains: Sequence[Domain], deadline: Deadline
) -> tuple[list[Clause], dict[int, Term]]:
    """The clauses with plain disjunctions in place of such flags, and a term for each flag."""
    having = defaultdict(list)
    for number, clause in enumerate(deadline.paced(given)):
        for x in _terms.positions(("or", *clause.ways)):
            if domains[x].is_boolean:
                having[x].append(number)
    clauses, defined = {number: [clause] for number, clause in enumerate(given)}, {}
    for flag, numbers in deadline.paced(having.items()):
        orders = [_order(given[k], flag, domains) for k in numbers] if len(numbers) == 2 else []
        match orders:
            case [_Order() as a, _Order() as b] if a.value != b.value and a.pair == b.pair[::-1]:
                defined[flag] = a.ordering if a.value else ("not", a.ordering)
                for number, own in zip(numbers, (a, b), strict=True):
                    parts = [a.ordering, b.ordering], [own.otherwise]
                    clauses[number] = [Clause(given[number].constraint, ways) for ways in parts]
    return [clause for each in clauses.values() for clause in each], defined


def _order(clause: Clause, flag: int, domains: Sequence[Domain]) -> _Order | None:
    cases: list[Any] = [folded(join("or", clause.ways), {flag: value}) for value in range(2)]
    sums = [None if isinstance(case, int) or case[0] == "eq" else excess(case) for case in cases]
    asking = [(linear[1], value, linear[0]) for value, linear in enumerate(sums) if linear]
    if not asking:
        return None
    _, value, atoms = max(asking)
    match sorted(atoms.items(), key=lambda each: each[1]):
        case [(("var", int(later)), -1), (("var", int(earlier)), 1)]:
            relaxed = sums[1 - value]
            if cases[1 - value] != 1 and not (relaxed and relaxed[0] == atoms):
                return None
            # A relaxed order that holds for the later task's lowest start holds for any.
            otherwise = folded(cases[1 - value], {later: domains[later].low})
            return _Order(value, cases[value], (earlier, later), otherwise)
    return None
