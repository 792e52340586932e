"""A problem: variables, and named constraints on them."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybrid._deadline import Deadline
from hybrid._errors import HybridError, naming, warn
from hybrid._scalars import native, takes_numpy
from hybrid.model._adding import Addition
from hybrid.model._collector import collector_paused
from hybrid.model._domain import Domain, as_integer, integer_domain
from hybrid.model._model import DEFINED, Constraint, DeclaredArray, Model, guard_name
from hybrid.model._numbers import refuse_as_number
from hybrid.model._objective import Objective
from hybrid.model.costs._levels import priorities
from hybrid.model.expressions._array import Array
from hybrid.model.expressions._axes import axes_of, sizes_of, subscripts_of
from hybrid.model.expressions._expression import Event, Expression, Variable
from hybrid.model.expressions._labels import Labels
from hybrid.model.expressions._nested import VariableList, leaves
from hybrid.model.expressions._translate import Translation

if TYPE_CHECKING:
    from hybrid.model.routes._routes import Routes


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
        if (sizes := sizes_of(shape)) is None:
            raise HybridError(
                f"variable {name!r}: {shape!r} is not a size, a range(size) or a tuple of those; "
                "for other indices, make a dict of Problem.var, or use Problem.array"
            )
        variables = iter(self._declare(name, sizes, values))

        def nested(size: int, *rest: int) -> VariableList:
            return VariableList(nested(*rest) if rest else next(variables) for _ in range(size))

        with collector_paused(math.prod(sizes)):
            return nested(*sizes)

    @takes_numpy
    def array(self, name: str, shape: Any, values: Iterable[Hashable]) -> Array:
        """Add variables as `vars` does, in an array with NumPy's habits.

        An axis is a size, or its labels. Those stand in the names, and `.loc` goes by them.

        >>> hybrid.Problem().array("x", (2, 3), range(9))[:, 0]
        [x[0][0], x[1][0]]
        >>> hybrid.Problem().array("x", (["Ana", "Bo"], 2), range(9)).loc["Bo"]
        [x[Bo][0], x[Bo][1]]
        """
        with naming(lambda: f"variable {name!r}"):
            axes = axes_of(shape)
        cells = np.fromiter(self._declare(name, axes, values), object)
        array = cells.reshape(self._model.arrays[-1].shape).view(Array)
        if not all(isinstance(axis, int) for axis in axes):
            array.axis_labels = tuple(None if isinstance(axis, int) else axis for axis in axes)
        return array

    def _declare(
        self, name: str, axes: Sequence[int | Labels], values: Iterable[Hashable]
    ) -> list[Variable]:
        model, domain = self._model, self._domain(name, values)
        shape = tuple([axis if isinstance(axis, int) else len(axis) for axis in axes])
        model.make_room(math.prod(max(1, size) for size in shape))
        names = [name + subscript for subscript in subscripts_of(axes)]
        for each in names:  # all or none
            model.check_name(each)
        model.arrays.append(DeclaredArray(name, len(model.variables_by_name), shape))
        with collector_paused(len(names)):
            return [model.declare(each, domain) for each in names]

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
        *,
        priority: int = 0,
    ) -> None:
        """Add a constraint, or each of several. One with a `cost` may be broken at that cost.

        Several may have one cost, or a list or an array with a cost each. Those that have
        labels or keys are paired by them. A cost of a higher `priority` outweighs any of a lower.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.add([x > 2, x < 6])
        >>> p.add(x == 9, name="wish", cost=2)
        >>> hybrid.solve(p).violated
        ['wish']
        """
        if type(priority) is not int or priority:
            priority = _checked(priority)
            if cost is None:
                raise HybridError("a priority ranks a cost, and a hard constraint has none")
        if isinstance(name, str) and name in self._model.penalties and cost is not None:
            raise HybridError(f"there is already a penalty named {name!r}; choose another name")
        Addition(self._model, name, priority).add(constraint, cost)

    def penalize(self, amount: Any, name: str | None = None, *, priority: int = 0) -> None:
        """Count an expression, or the sum of several, as a cost. `Result.costs` has it by `name`.

        >>> p = hybrid.Problem()
        >>> hours = p.array("hours", 2, range(60))
        >>> p.add(hours.sum() == 85)
        >>> p.penalize(20 * hybrid.where(hours > 40, hours - 40, 0), name="overtime")
        >>> hybrid.solve(p).costs
        {'overtime': 100}
        """
        model, name = self._model, native(name)
        if name is None:
            name = next(f"#{n}" for n in count() if f"#{n}" not in model.penalties)
        elif not (isinstance(name, str) and name):
            raise HybridError(f"penalty {name!r}: a name must be a string that is not empty")
        elif name in model.penalties or name in soft_families(model):
            raise HybridError(f"there is already a cost named {name!r}; choose another name")
        if isinstance(amount, Mapping):
            amount = amount.values()
        total = Expression("add", *leaves(amount))
        with naming(lambda: f"penalty {name!r}"):
            for item in total.operands:
                if not isinstance(item, Expression):
                    refuse_as_number(item)
            goal = as_objective(model, total, f"penalty {name!r}", False, _checked(priority))
            model.optimise(goal, penalty=name)

    def remove(self, name: str) -> None:
        """Remove the constraint or the penalty of that name, or all that were added under it.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.add(x < 3, name="low")
        >>> p.remove("low")
        >>> hybrid.count(p)
        10
        """
        model, known = self._model, self._model.constraints_by_name
        if isinstance(name, str) and name in known:
            names = [name]
        else:
            member = re.compile(re.escape(f"{name}") + r"\[[0-9]+\]")
            names = [
                own for own, c in known.items() if member.fullmatch(own) or c.family == f"{name}"
            ]
        if not names and isinstance(name, str) and name in model.penalties:
            del model.penalties[name]
            known.pop(guard_name(name), None)
            return
        is_guard = f"{name}" in (DEFINED, *map(guard_name, model.goals))
        if not names or is_guard or known[names[0]].is_definition:
            raise HybridError(f"there is no constraint named {name!r} that can be removed")
        for each in names:
            del known[each]

    def minimize(self, objective: Any, *, priority: int = 0) -> None:
        """Make this as small as can be, in place of any earlier objective of that `priority`.

        The costs of that priority are added to it. A higher one outweighs any amount of a lower.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.minimize(abs(3 * x - 20))
        >>> hybrid.solve(p).objective
        1
        """
        self._optimise(objective, False, priority)

    def maximize(self, objective: Any, *, priority: int = 0) -> None:
        """Make this as large as can be. The costs of its `priority` are taken from it.

        >>> p = hybrid.Problem()
        >>> x = p.var("x", range(10))
        >>> p.maximize(x * (8 - x))
        >>> hybrid.solve(p).objective
        16
        """
        self._optimise(objective, True, priority)

    def _optimise(self, objective: Any, maximize: bool, priority: int) -> None:
        model, subject = self._model, "the objective"
        try:
            model.optimise(as_objective(model, objective, subject, maximize, _checked(priority)))
        except HybridError as error:
            raise HybridError(f"{subject}: {error}") from error.__cause__

    def softened(self, *, ranked: bool = False) -> "Problem":
        """A copy in which every constraint is soft, at cost 1, and that has no other objective.

        If it is `ranked`, only the hard constraints get that cost, at a priority above all others.
        The wishes and objectives stay.

        >>> hybrid.solve(hybrid.generate.queens(3).softened()).cost
        1
        """
        model = self._model
        if ranked:
            return problem_of(model.softened_at(max(priorities(model), default=-1) + 1))
        return problem_of(model.softened(Deadline()))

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


def as_objective(
    model: Model, expression: Any, subject: str, maximize: bool, priority: int = 0
) -> Objective:
    """The expression on the model's variables. `subject` begins a warning."""
    translation = Translation(model.symbols, lambda: subject, model.derive)
    if np.iterable(expression):
        raise HybridError("it must be one expression; add the items up with sum()")
    if not isinstance(expression, Expression):
        refuse_as_number(expression)
        translation.warn(
            f"it is the constant {expression!r}, so any solution is optimal"
            + ("; the sum() of an empty group is 0" if as_integer(expression) == 0 else "")
        )
    term, denominator = translation.number(expression)
    model.check_own(translation.scope)
    if model.number_type is float:
        model.number_type = translation.number_type
    return Objective(term, translation.scope, maximize, denominator, priority)


def soft_families(model: Model) -> set[str | int]:
    return {c.family for c in model.constraints_by_name.values() if c.cost is not None}


def _checked(priority: Any) -> int:
    if type(priority := native(priority)) is not int:
        raise HybridError(f"a priority must be a whole number, not {priority!r}")
    return priority
