"""A problem: variables, and named constraints on them."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice, product, repeat
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybrid._deadline import Deadline
from hybrid._errors import HybridError, warn
from hybrid._limits import INTEGER
from hybrid._scalars import native, takes_numpy
from hybrid.model._collector import collector_paused
from hybrid.model._domain import Domain, as_integer, integer_domain
from hybrid.model._formula import Relation
from hybrid.model._model import DEFINED, Constraint, DeclaredArray, Model, checked_cost
from hybrid.model._numbers import refuse_as_number
from hybrid.model._objective import Objective
from hybrid.model.constraints._extension import Tabled
from hybrid.model.expressions._alike import FEWEST, Alike, alike
from hybrid.model.expressions._array import Array
from hybrid.model.expressions._cells import as_cells, with_labels
from hybrid.model.expressions._expression import Event, Expression, Variable
from hybrid.model.expressions._labels import aligned, has_labels
from hybrid.model.expressions._nested import VariableList, flatten, parallel
from hybrid.model.expressions._translate import Translation

if TYPE_CHECKING:
    from hybrid.model.routes._routes import Routes

_CHUNK = 2048  # constraints that are compared with each other


class Problem:
    """Variables with finite domains, and constraints on them.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(10))
    >>> p.add(x * x == 49)
    >>> hybrid.solve(p)[x]
    7
    """

    def __init__(self) -> None:
        self._model = Model()

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self._model.variables

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self._model.constraints

    def __getitem__(self, name: str) -> Variable:
        """The variable of that name."""
        return self._model[name]

    def __repr__(self) -> str:
        return f"<Problem: {len(self.variables)} variables, {len(self.constraints)} constraints>"

    def __str__(self) -> str:
        from hybrid.model._summary import as_text, describe_model

        return as_text(repr(self)[1:-1], describe_model(self._model))

    def _repr_html_(self) -> str:
        from hybrid.model._summary import as_html, describe_model

        return as_html(repr(self)[1:-1], describe_model(self._model))

    def __iadd__(self, constraint: Expression | bool | Iterable[Any]) -> Self:
        """`problem += constraint` is `problem.add(constraint)`."""
        self.add(constraint)
        return self

    def copy(self) -> Self:
        """The same variables, constraints and objective. Each problem can then change alone.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> other = p.copy()
        >>> other.add(x < 3)
        >>> hybrid.count(p), hybrid.count(other)
        (10, 3)
        """
        copy = object.__new__(type(self))
        copy.__dict__ = self.__dict__ | {"_model": self._model.copy()}
        return copy

    __copy__ = copy

    def var(self, name: str, values: Iterable[Hashable]) -> Variable:
        """Add a variable that takes one of `values`.

        >>> hybrid.Problem().var("shift", ["early", "late"]).name
        'shift'
        """
        return self._model.declare(native(name), self._domain(name, values))

    @takes_numpy
    def vars(
        self, name: str, shape: int | Sequence[int | range], values: Iterable[Hashable]
    ) -> VariableList:
        """Add an array of variables, named `name[0]`, `name[1]`... or `name[0][0]`...

        >>> hybrid.Problem().vars("x", 2, range(9))
        [x[0], x[1]]
        """
        if (sizes := _sizes(shape)) is None:
            raise HybridError(
                f"variable {name!r}: {shape!r} is not a size, a range(size) or a tuple of those; "
                "for other indices, make a dict of Problem.var"
            )
        domain = self._domain(name, values)
        self._model.make_room(math.prod(max(1, size) for size in sizes))
        for cell in product(*[[f"[{i}]" for i in range(size)] for size in sizes]):  # all or none
            self._model.check_name(name + "".join(cell))

        def build(prefix: str, rest: list[int]) -> Any:
            if not rest:
                return self._model.declare(prefix, domain)
            return VariableList(build(f"{prefix}[{i}]", rest[1:]) for i in range(rest[0]))

        first = len(self._model.variables_by_name)
        with collector_paused(math.prod(sizes)):
            variables: VariableList = build(name, sizes)
        self._model.arrays.append(DeclaredArray(name, first, tuple(sizes)))
        return variables

    def array(
        self, name: str, shape: int | Sequence[int | range], values: Iterable[Hashable]
    ) -> Array:
        """Add variables as `vars` does, in an array with NumPy's habits.

        >>> hybrid.Problem().array("x", (2, 3), range(9))[:, 0]
        [x[0][0], x[1][0]]
        """
        cells = np.fromiter(flatten(self.vars(name, shape, values)), object)
        return cells.reshape(_sizes(native(shape)) or ()).view(Array)

    @takes_numpy
    def event(
        self, name: str, earliest_start: int, latest_end: int, duration: int, step: int = 1
    ) -> Event:
        """Add an event: an interval of `duration` within a window, starting every `step`.

        >>> list(hybrid.Problem().event("talk", 0, 60, duration=30, step=15).values)
        [(0, 30), (15, 45), (30, 60)]
        """
        given = earliest_start, latest_end, duration, step
        if not all(isinstance(n, int) for n in given) or min(duration, step) < 1:
            raise HybridError(f"event {name!r}: times are integers, duration and step positive")
        starts = range(earliest_start, latest_end - duration + 1, step)
        if not starts:
            raise HybridError(f"event {name!r}: it does not fit between its start and its end")
        domain = Domain(integer_domain(starts).codes, duration=duration)
        return self._model.declare(name, self._model.shared(domain))  # type: ignore[return-value]

    def routes(
        self,
        name: str,
        nodes: int,
        vehicles: int | None = None,
        depot: int | Sequence[int] = 0,
        optional: Iterable[int] = (),
    ) -> "Routes":
        """Add a fleet. Its `nodes` are numbered from 0, and those that are no depot are stops.

        `depot` is one node for all the vehicles, or a list with one for each. Without `vehicles`,
        there is one for each that is listed. The `optional` stops may be left out.

        >>> p = hybrid.Problem()
        >>> van = p.routes("van", 3)
        >>> p.minimize(van.length([[0, 9, 1], [1, 0, 9], [9, 1, 0]]).sum())
        >>> hybrid.solve(p)[van]
        [[2, 1]]
        """
        from hybrid.model.routes._routes import declare_routes

        return declare_routes(self._model, native(name), nodes, vehicles, depot, optional)

    def add(
        self,
        constraint: Expression | bool | Iterable[Any],
        name: str | None = None,
        cost: Any = None,
    ) -> None:
        """Add a constraint, or each of several. One with a `cost` may be broken at that cost.

        Several may have one cost, or a list or an array with a cost each. Those that have
        labels or keys are paired by them.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.add([x > 2, x < 6])
        >>> p.add(x == 9, name="wish", cost=2)
        >>> hybrid.solve(p).violated
        ['wish']
        """
        if isinstance(constraint, Expression):
            self._add(constraint, name, cost)
            return
        if isinstance(constraint, Mapping) and any(isinstance(x, Expression) for x in constraint):
            warn("a dict gives only its keys as constraints; to fix values, write x == value")
        if not np.iterable(constraint) or isinstance(constraint, str):
            self._add(native(constraint), name, cost)
            return
        before, number_type = len(self._model.constraints_by_name), self._model.number_type
        try:
            pairs, first = iter(_priced(constraint, cost)), 0
            while chunk := [*islice(pairs, _CHUNK)]:
                with collector_paused(len(chunk)):
                    self._add_several(chunk, name, first)
                first += len(chunk)
        except Exception:
            self._model.keep_first(before)  # all or none
            self._model.number_type = number_type
            raise

    def _add_several(self, pairs: list[tuple[Any, Any]], name: str | None, first: int) -> None:
        """Of conditions that differ only in their variables, only the first is translated."""
        model, known = self._model, self._model.constraints_by_name
        groups = alike([item for item, _ in pairs]) if len(pairs) >= FEWEST else ()
        leaders = {group.members[0]: group for group in groups}
        stated: dict[int, tuple[Relation, tuple[Variable, ...]]] = {}
        for place, (item, cost) in enumerate(pairs):
            own = name and f"{name}[{first + place}]"
            is_plain = cost is None or (type(cost) is int and 0 <= cost <= INTEGER)
            if is_plain and place in stated and own not in known:
                (relation, scope), own = stated[place], own or model.next_name()
                known[own] = Constraint(own, scope, relation, cost)
                continue
            self._add(item, own, cost)
            if place in leaders:
                stated |= self._like(next(reversed(known.values())), leaders[place])

    def _like(self, first: Constraint, group: Alike) -> dict[int, tuple[Relation, Any]]:
        """The relation and the scope of each member, given the first one's constraint."""
        columns = {column[0]: column for column in group.variables}
        if not first.scope or not self._model.owns({*chain(*group.variables)}):
            return {}
        scopes = zip(*[columns[x] for x in first.scope], strict=True)
        return dict(zip(group.members, zip(repeat(first.relation), scopes), strict=True))

    def _add(self, item: Any, name: str | None, cost: Any) -> None:
        model = self._model

        def subject() -> str:
            return f"constraint {model.next_name() if name is None else name!r}"

        try:
            if name is not None and not (isinstance(name := native(name), str) and name):
                raise HybridError("a name must be a string that is not empty")
            translation = Translation(model.symbols, subject, model.derive)
            relation: Relation
            if isinstance(item, Tabled):
                relation, scope = model.table(translation.table(item)), item.operands
            elif isinstance(item, Expression) or isinstance(item := native(item), bool):
                relation, scope = model.formula(translation.condition(item)), translation.scope
            else:
                hint = "; wrap a function in hybrid.predicate" if callable(item) else ""
                raise HybridError(f"{item!r} is not a constraint{hint}")
            model.check_own(scope)
            price = None if cost is None else checked_cost(cost := native(cost))
            model.post(relation, scope, name, price)
            if price and price.denominator > 1 and model.number_type is float:
                model.number_type = type(cost)
        except HybridError as error:
            raise HybridError(f"{subject()}: {error}") from error.__cause__

    def remove(self, name: str) -> None:
        """Remove the constraint of that name, or all that were added together under it.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.add(x < 3, name="low")
        >>> p.remove("low")
        >>> hybrid.count(p)
        10
        """
        known = self._model.constraints_by_name
        if isinstance(name, str) and name in known:
            names = [name]
        else:
            member = re.compile(re.escape(f"{name}") + r"\[[0-9]+\]")
            names = list(filter(member.fullmatch, known))
        if not names or name == DEFINED or known[names[0]].is_definition:
            raise HybridError(f"there is no constraint named {name!r} that can be removed")
        for each in names:
            del known[each]

    def minimize(self, objective: Any) -> None:
        """Make this as small as can be, in place of any earlier objective.

        The costs of broken soft constraints are added to it.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.minimize(abs(3 * x - 20))
        >>> hybrid.solve(p).objective
        1
        """
        self._optimise(objective, maximize=False)

    def maximize(self, objective: Any) -> None:
        """Make this as large as can be. The costs of broken soft constraints are taken from it.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.maximize(x * (8 - x))
        >>> hybrid.solve(p).objective
        16
        """
        self._optimise(objective, maximize=True)

    def _optimise(self, objective: Any, maximize: bool) -> None:
        model = self._model
        translation = Translation(model.symbols, lambda: "the objective", model.derive)
        try:
            if np.iterable(objective):
                raise HybridError("it must be one expression; add the items up with sum()")
            if not isinstance(objective, Expression):
                refuse_as_number(objective)
                translation.warn(
                    f"it is the constant {objective!r}, so any solution is optimal"
                    + ("; the sum() of an empty group is 0" if as_integer(objective) == 0 else "")
                )
            term, denominator = translation.number(objective)
            model.check_own(translation.scope)
            model.optimise(Objective(term, translation.scope, maximize, denominator))
        except HybridError as error:
            raise HybridError(f"the objective: {error}") from error.__cause__
        if model.number_type is float:
            model.number_type = translation.number_type

    def softened(self) -> "Problem":
        """A copy in which every constraint is soft, at cost 1, and that has no other objective.

        >>> hybrid.solve(hybrid.generate.queens(3).softened()).cost
        1
        """
        return problem_of(self._model.softened(Deadline()))

    def _domain(self, name: str, values: Iterable[Hashable]) -> Domain:
        try:
            domain = self._model.domain(values)
        except HybridError as error:
            raise HybridError(f"variable {name!r}: {error}") from None
        if any(isinstance(value, Expression) for value in domain.labels or ()):
            warn(f"variable {name!r}: an expression among its values is only a label; use ==")
        return domain


def model_of(problem: Problem) -> Model:
    if not isinstance(problem, Problem):
        raise HybridError(f"expected a hybrid.Problem, not {problem!r}; hybrid.read opens a file")
    return problem._model


def problem_of(model: Model) -> Problem:
    problem = Problem()
    problem._model = model
    return problem


def _priced(constraints: Any, cost: Any) -> Iterable[tuple[Any, Any]]:
    is_several = np.iterable(cost) and not isinstance(cost, str)
    if not is_several:
        return zip(flatten(constraints), repeat(cost))
    if has_labels(cost) and np.size(cost) != getattr(constraints, "size", np.size(cost)):
        # There may be a cost for each column, which is paired first and then broadcast.
        given = [with_labels(constraints), with_labels(cost)]
        (constraints, cost), _ = aligned(given, "add, constraints and costs")
    if isinstance(constraints, np.ndarray) and not (has_labels(cost) or isinstance(cost, Mapping)):
        with suppress(ValueError):
            cost = np.broadcast_to(as_cells(cost), constraints.shape)
    return zip(*parallel("add", constraints=constraints, costs=cost), strict=True)


def _sizes(shape: Any) -> list[int] | None:
    """An array's size along each axis, each given as a number or as the range of its indices."""
    is_several = isinstance(shape, Sequence | np.ndarray) and not isinstance(shape, range)
    axes = map(native, shape if is_several else [shape])
    sizes = [len(n) if isinstance(n, range) and n == range(len(n)) else n for n in axes]
    return sizes if sizes and all(isinstance(n, int) and n >= 0 for n in sizes) else None
