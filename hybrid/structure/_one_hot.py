"""Groups of 0/1 variables of which one is true. Such a group is one choice, spelled out."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from hybrid._arrays import Longs
from hybrid.model import _terms
from hybrid.model._formula import Formula
from hybrid.structure._structure import Structure, recogniser


class OneHot(NamedTuple):
    """Groups of one size that share no variable, in the order of their declaration."""

    variables: Longs  # a row for each group
    constraints: Longs  # the one that says so of each
    may_be_empty: bool  # at most one is true

    @property
    def rank(self) -> tuple[int, bool, int]:
        """Of two ways to group an array, that along its last axis is the likelier to be meant."""
        are_adjacent = bool((np.diff(self.variables) == 1).all())
        return self.variables.size, are_adjacent, len(self.variables)


@recogniser
def one_hot_of(structure: Structure) -> OneHot | None:
    """The groups that take in the most variables."""
    stated, fewest = defaultdict(list), cache(_fewest_true)
    for c, each in enumerate(structure.deadline.paced(structure.model.constraints)):
        arity = len(each.scope)
        if arity > 1 and each.scope[0].domain.is_boolean and isinstance(each.relation, Formula):
            least = fewest(each.relation, arity) if each.cost is None else None
            if least is not None and all(x.domain.is_boolean for x in each.scope):
                stated[arity, least].append((c, sorted([x.index for x in each.scope])))
    found = []
    for (_, least), groups in stated.items():
        taken, chosen = set[int](), []
        for c, members in structure.deadline.paced(groups):
            if taken.isdisjoint(members):
                taken.update(members)
                chosen.append((*members, c))
        table = np.array(sorted(chosen))
        found.append(OneHot(table[:, :-1], table[:, -1], not least))
    return max(found, key=lambda each: each.rank, default=None)


def _fewest_true(formula: Formula, arity: int) -> int | None:
    """1 if a formula says that just one of its variables is 1, and 0 if at most one is."""
    term = formula.term
    if formula.has_kinds or isinstance(term, int) or term[0] not in _terms.COMPARISONS:
        return None
    atoms, constant = _terms.linear_form(_terms.difference(term))
    if len(atoms) != arity or {*atoms.values()} not in ({1}, {-1}):
        return None
    tests = (_terms.as_test(("eq", x, 1) if _terms.is_variable(x) else x) for x in atoms)
    if len({test[0] for test in tests if test and test[1:] in ((1, True), (0, False))}) < arity:
        return None
    sign = next(iter(atoms.values()))
    forms = {("eq", 1, -1): 1, ("eq", -1, 1): 1, ("le", 1, -1): 0, ("ge", -1, 1): 0}
    return (forms | {("lt", 1, -2): 0, ("gt", -1, 2): 0}).get((term[0], sign, constant))
