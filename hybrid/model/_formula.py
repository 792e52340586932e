"""A condition written as a term. A constraint is a relation on a scope, and many may share one."""

from collections.abc import Collection, Hashable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from hybrid.model import _terms
from hybrid.model._bounds import validate
from hybrid.model._domain import Domain
from hybrid.model._evaluate import evaluate
from hybrid.model._lowering import Lowered, Lowering
from hybrid.model._tabulate import tabulate
from hybrid.model._terms import Term
from hybrid.model.constraints._all_different import AllDifferent
from hybrid.model.constraints._element import Lookup
from hybrid.model.constraints._table import Table


class Formula:
    def __init__(self, term: Term) -> None:
        self.has_kinds = _terms.check_size(term)
        self.term = _terms.condition(term)
        self._valid_on: set[tuple[Domain, ...]] = set()
        self._lowered: dict[Hashable, Lowered] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_valid_on": set(), "_lowered": {}}  # domains hold the user's values

    def validate(self, domains: tuple[Domain, ...]) -> None:
        if domains not in self._valid_on:
            validate(self.term, domains)
            self._valid_on.add(domains)

    def holds(self, codes: Sequence[int]) -> bool:
        return bool(evaluate(self.term, codes))

    def lowered(self, domains: Sequence[Domain], native: Collection[type] = ()) -> Lowered:
        key = (*domains, *native) if self.has_kinds else None
        if key not in self._lowered:
            self._lowered[key] = Lowering(domains, native).lower(self.term)
        return self._lowered[key]

    def tabulate(self, domains: Sequence[Domain]) -> NDArray[Any]:
        """Whether it holds, with an axis for each variable."""
        lowered = self.lowered(domains, [Lookup])
        return tabulate(lowered.term, dict(enumerate(domains)), lowered.definitions)


# A table stands alone, without a term, because problems have them by the million.
Relation: TypeAlias = Table | Formula


def as_term(relation: Relation) -> Term:
    if isinstance(relation, Table):
        return relation, *[("var", i) for i in range(relation.arity)]
    return relation.term


def is_plain_all_different(relation: Relation, arity: int) -> bool:
    """Whether it says just that the variables of its scope differ."""
    match as_term(relation):
        case (AllDifferent(0), *items):
            return len(items) == arity and {*items} == {("var", i) for i in range(arity)}
    return False
