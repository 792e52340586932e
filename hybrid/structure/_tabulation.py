"""The parts of a model's cost and rules that read one or two variables, as tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from numpy.typing import NDArray

from hybrid.model import _terms
from hybrid.model._domain import Domain
from hybrid.model._formula import Relation
from hybrid.model._lowering import Lowering
from hybrid.model._tabulate import tabulate
from hybrid.model._terms import Term
from hybrid.model.constraints._element import Element, Lookup
from hybrid.structure._rest import UnknownError
from hybrid.structure._structure import Structure

_SIMPLE_KINDS = None, Element, Lookup


class Tabulation:
    def __init__(self, structure: Structure) -> None:
        self.domains = [x.domain for x in structure.model.variables]
        self._structure, self._lowering = structure, Lowering(self.domains, [Lookup])
        self.of_shape, self.of_relation = cache(self._of_shape), cache(self._of_relation)

    def plain(self, term: Term, guards: list[Term] | None = None) -> Term:
        """A term in the form that can be tabulated, if it has no kinds but tables of values.

        The conditions for it to have a value go into `guards`.
        """
        if not is_simple(term):
            raise UnknownError
        lowered = self._lowering.total(term, [] if guards is None else guards)
        if self._lowering.definitions:
            self._lowering = Lowering(self.domains, [Lookup])
            raise UnknownError
        return lowered

    def along(self, term: Term, x: int) -> NDArray[Any]:
        """The values of a plain term that reads only x, for each of x's own."""
        return self.of_shape(_terms.renumbered(term, [x]), (self.domains[x],))

    def _of_shape(self, term: Term, domains: Sequence[Domain]) -> NDArray[Any]:
        self._structure.deadline.check()
        return tabulate(term, dict(enumerate(domains)))

    def _of_relation(self, relation: Relation, domain: Domain) -> NDArray[Any]:
        self._structure.deadline.check()
        return relation.tabulate([domain]).astype(bool)


def is_simple(term: Term) -> bool:
    return all(_terms.kind_of(part) in _SIMPLE_KINDS for part in _terms.parts(term))
