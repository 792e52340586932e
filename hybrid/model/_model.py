"""A problem as the rest of the package sees it. `Problem` is its face toward users."""

import math
import numbers
from collections import Counter
from collections.abc import Collection, Container, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count
from operator import attrgetter, is_
from typing import Any, NamedTuple
from unicodedata import normalize

from hybrid import _limits
from hybrid._deadline import Deadline
from hybrid._errors import HybridError, UnsupportedError
from hybrid.model import _terms
from hybrid.model._bounds import bounds, validate
from hybrid.model._domain import Domain, Symbols, domain_of
from hybrid.model._formula import Formula, Relation
from hybrid.model._lowering import Lowering
from hybrid.model._numbers import Exact, exact
from hybrid.model._objective import Objective
from hybrid.model._origin import Origin
from hybrid.model._terms import Term
from hybrid.model.constraints._counting import NValues
from hybrid.model.constraints._element import Element, Lookup
from hybrid.model.constraints._table import Table
from hybrid.model.expressions._derived import Derivation
from hybrid.model.expressions._expression import Event, Variable

# The names of the constraints that an objective and an upper bound add.
DEFINED = "the objective has a value"
WITHIN_BOUND = "the total cost is below the upper bound"


class Constraint:
    """A relation on distinct variables. It has a `cost` if it is soft."""

    __slots__ = ("cost", "name", "relation", "scope")

    def __init__(
        self, name: str, scope: tuple[Variable, ...], relation: Relation, cost: Any
    ) -> None:
        self.name = name
        self.scope = scope
        self.relation = relation
        self.cost = cost  # an int, a Fraction or None

    @property
    def domains(self) -> tuple[Domain, ...]:
        return tuple([variable.domain for variable in self.scope])

    @property
    def is_definition(self) -> bool:
        """Whether it is no rule of the user's, but gives variables their meaning."""
        term = self.relation.term if isinstance(self.relation, Formula) else 0
        return isinstance(term, tuple) and isinstance(term[0], _terms.Defining)

    def subject(self) -> str:
        """What a message about it begins with."""
        return f"constraint {self.name!r}"

    def __repr__(self) -> str:
        shown = ", ".join(variable.name for variable in self.scope[:8])
        return f"{self.name} on {shown or 'no variable'}{', ...' if self.scope[8:] else ''}"


class DeclaredArray(NamedTuple):
    name: str
    first: int  # the number of its first variable; the others follow, row by row
    shape: tuple[int, ...]


class Model:
    def __init__(self) -> None:
        self.variables_by_name: dict[str, Variable] = {}
        self.constraints_by_name: dict[str, Constraint] = {}
        self.arrays: list[DeclaredArray] = []
        self.symbols = Symbols()
        self.objective: Objective | None = None
        self.number_type: type = float  # in which the user gave decimals
        self.scale = 1  # by which `in_whole_numbers` has multiplied costs and objective
        self.origin = Origin()
        self._domains: dict[Hashable, Domain] = {}
        self._relations: dict[Hashable, Any] = {}
        self._derived: dict[Hashable, list[Variable]] = {}

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(self.variables_by_name.values())

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(self.constraints_by_name.values())

    def __getitem__(self, name: str) -> Variable:
        if (found := spelling_in(self.variables_by_name, name)) is None:
            raise HybridError(f"there is no variable named {name!r}")
        return self.variables_by_name[found]

    def copy(self, constraints: Iterable[Constraint] | None = None) -> "Model":
        """A copy on the same variables, with these constraints or else with the same ones."""
        copy = Model()
        vars(copy).update(
            variables_by_name=dict(self.variables_by_name),
            arrays=list(self.arrays),
            symbols=Symbols(self.symbols.values),
            objective=self.objective,
            number_type=self.number_type,
            scale=self.scale,
            origin=self.origin,
            _domains=dict(self._domains),
            _derived=dict(self._derived),
        )
        if constraints is None:
            copy.constraints_by_name = dict(self.constraints_by_name)
        else:
            copy.constraints_by_name = {constraint.name: constraint for constraint in constraints}
        return copy

    @property
    def optimises(self) -> bool:
        constraints = self.constraints_by_name.values()
        return bool(self.objective) or any(c.cost is not None for c in constraints)

    def softened(self, deadline: Deadline) -> "Model":
        constraints = deadline.paced(self.constraints)
        copy = self.copy(
            c if c.is_definition else Constraint(c.name, c.scope, c.relation, 1)
            for c in constraints
        )
        copy.objective = None
        copy.constraints_by_name.pop(DEFINED, None)
        return copy

    def hard_only(self, constraints: Iterable[Constraint] | None = None) -> "Model":
        """A copy without costs or objective, and with only these constraints if they are given."""
        listed = self.constraints if constraints is None else constraints
        copy = self.copy(constraint for constraint in listed if constraint.cost is None)
        copy.objective = None
        return copy

    def in_whole_numbers(self, deadline: Deadline) -> "Model":
        """The model with its costs and objective multiplied up to integers, by its `scale`."""
        costs = Counter(map(attrgetter("cost"), deadline.paced(self.constraints)))
        del costs[None]
        goal = self.objective
        scale = math.lcm(goal.denominator if goal else 1, *[cost.denominator for cost in costs])
        size = sum(cost * scale * count for cost, count in costs.items())
        whole = self
        if scale > 1:
            whole = self.copy(
                Constraint(c.name, c.scope, c.relation, c.cost and int(c.cost * scale))
                for c in deadline.paced(self.constraints)
            )
            whole.scale = self.scale * scale
            if goal:
                term = "mul", scale // goal.denominator, goal.term
                whole.objective = goal = replace(goal, term=term, denominator=1)
        if goal:
            size += max(map(abs, bounds(goal.term, [x.domain for x in goal.scope])))
        if size > _limits.INTEGER:
            raise UnsupportedError(
                "integer overflow: the costs and the objective can add up to over 2^61"
            )
        return whole

    def optimise(self, objective: Objective) -> None:
        """Replace the objective. Where it has no value, an assignment is no solution."""
        domains = tuple([x.domain for x in objective.scope])
        _terms.check_size(objective.term)
        if validate(objective.term, domains) is None:
            raise HybridError("its values are not all numbers; price them with hybrid.element")
        guards: list[Term] = []
        Lowering(domains, [Element, Lookup, NValues]).total(objective.term, guards)
        self.objective = objective
        self.constraints_by_name.pop(DEFINED, None)
        if guards:
            self.post(Formula(("eq", objective.term, objective.term)), objective.scope, DEFINED)

    def domain(self, values: Iterable[Hashable]) -> Domain:
        return self.shared(domain_of(values, self.symbols))

    def shared(self, domain: Domain) -> Domain:
        """The one object that stands for domains equal to this."""
        kinds = domain.labels and tuple(map(type, domain.labels))  # True is not quite 1
        return self._domains.setdefault((domain.codes, kinds, domain.duration), domain)

    def formula(self, term: Term) -> Formula:
        """The one formula for this term."""
        known: Formula | None = self._relations.get(term)
        return known or self._relations.setdefault(term, Formula(term))

    def table(self, table: Table) -> Table:
        """The one object that stands for tables equal to this."""
        known: Table = self._relations.setdefault(table.content, table)
        return known

    def make_room(self, count: int) -> None:
        _limits.at_most(len(self.variables_by_name) + count, _limits.VARIABLES, "variables")

    def check_name(self, name: str) -> None:
        if not isinstance(name, str) or not name:
            raise HybridError(f"a variable's name must be a string that is not empty: {name!r}")
        if name in self.variables_by_name:
            raise HybridError(f"there is already a variable named {name!r}; choose another name")

    def declare(self, name: str, domain: Domain) -> Variable:
        self.check_name(name)
        self.make_room(1)
        kind = Variable if domain.duration is None else Event
        variable = self.variables_by_name[name] = kind(name, domain, len(self.variables_by_name))
        return variable

    def keep_first(self, count: int) -> None:
        """Take back the constraints that were posted after the first `count`, but no definition."""
        known = self.constraints_by_name
        later = [known.popitem() for _ in range(len(known) - count)]
        known.update(each for each in reversed(later) if each[1].is_definition)

    def define(self, name: str, kind: _terms.Defining, scope: Sequence[Variable]) -> None:
        self.post(Formula((kind, *[("var", i) for i in range(len(scope))])), tuple(scope), name)

    def derive(self, derivation: Derivation) -> list[Variable]:
        """The variables for a derivation's outputs, which the first call declares."""
        measure, inputs, outputs = derivation.measure, derivation.inputs, derivation.outputs
        if (key := (measure, inputs[0])) not in self._derived:
            self.check_own(inputs)
            self.make_room(len(outputs))
            for suffix in chain([""], count(2)):
                name = f"{derivation.name}{suffix}"
                names = [f"{array}{suffix}[{place}]" for array, place, _ in outputs]
                is_taken = any(each in self.variables_by_name for each in names)
                if not is_taken and name not in self.constraints_by_name:
                    break
            domains = [self.domain(output.codes) for output in outputs]
            self._derived[key] = variables = [*map(self.declare, names, domains)]
            self.define(name, measure, [*inputs, *variables])
        return self._derived[key]

    def owns(self, variables: Collection[Variable]) -> bool:
        found = map(self.variables_by_name.get, map(attrgetter("name"), variables))
        return all(map(is_, found, variables))

    def check_own(self, scope: Iterable[Variable]) -> None:
        known = self.variables_by_name
        for variable in scope:
            if known.get(variable.name) is not variable:
                raise HybridError(f"{variable.name} is a variable of another problem")

    def next_name(self) -> str:
        name = f"#{len(self.constraints_by_name)}"
        while name in self.constraints_by_name:
            name += "'"
        return name

    def post(
        self,
        relation: Relation,
        scope: tuple[Variable, ...],
        name: str | None = None,
        cost: "Exact | None" = None,
    ) -> None:
        """Add a constraint whose variables are known to be this model's."""
        if name is None:
            name = self.next_name()
        elif name in self.constraints_by_name:
            raise HybridError(f"there is already a constraint named {name!r}; choose another name")
        if isinstance(relation, Formula):
            relation.validate(tuple([variable.domain for variable in scope]))
        elif len(set(scope)) < len(scope):
            positions = {variable: i for i, variable in enumerate(dict.fromkeys(scope))}
            relation, scope = relation.folded([positions[x] for x in scope]), tuple(positions)
        self.constraints_by_name[name] = Constraint(name, scope, relation, cost)


def spelling_in(names: Container[str], name: Any) -> str | None:
    """`name` as it stands among `names`, where it may be in the other of Unicode's two forms."""
    if not isinstance(name, str) or name in names:
        return name if isinstance(name, str) else None
    return next(filter(names.__contains__, (normalize("NFC", name), normalize("NFD", name))), None)


def checked_cost(cost: Any) -> Exact:
    if not isinstance(cost, numbers.Number) or not 0 <= (number := exact(cost)) <= _limits.INTEGER:
        raise HybridError(f"a cost must be a number from 0 to 2^61, not {cost!r}")
    return number
