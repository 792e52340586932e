"""What a solve returns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid._errors import HybridError
from hybrid.model._data import faithful, is_frame, is_pandas, members
from hybrid.model._model import spelling_in
from hybrid.model._numbers import Number
from hybrid.model.expressions._expression import Expression, Variable
from hybrid.runtime._log import Line


class Status(StrEnum):
    """How a solve ended. It equals its name as a string.

    >>> hybrid.solve(hybrid.generate.queens(3)).status is hybrid.Status.UNSAT
    True
    """

    SAT = "SAT"  # every hard constraint holds
    OPTIMAL = "OPTIMAL"  # SAT, and no assignment that keeps the hard constraints is better
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of a run. Its assignment has been checked against the problem.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(10))
    >>> p.maximize(x)
    >>> result = hybrid.solve(p)
    >>> print(result.status, result.objective, result[x], result.assignment)
    OPTIMAL 9 9 {'x': 9}
    """

    status: Status
    assignment: dict[str, Hashable] | None = None
    """A value for each variable. With UNKNOWN: the best one seen, if the method keeps one."""
    violated: list[str] = field(default_factory=list)
    """The names of the constraints that the assignment breaks."""
    cost: "Number | None" = None
    """The total cost of the broken soft constraints, and of the penalties."""
    costs: "dict[str, Number]" = field(default_factory=dict)
    """Its parts, by the names that were given to `add` and `penalize`."""
    objective: "Number | None" = None
    """A solution's objective, with `cost` counted against it. None if nothing is optimised."""
    objectives: "list[Number]" = field(default_factory=list)
    """The same for each priority in use, the highest first. `objective` is the first."""
    bound: "Number | None" = None
    """No solution is better than this."""
    stop: str
    """Why it ended: finished, time_limit, interrupt, gap, patience, or an option like max_checks.

    It is running in `on_improve`, and failure if a part failed once there was an answer. A warning
    then says what it was.
    """
    method: str
    found_by: str | None = None
    """The part of the method that found the assignment, such as cbls or cpsat; or hint."""
    seed: int
    stats: dict[str, float] = field(default_factory=dict)
    curve: list[tuple[float, int, "Number"]] = field(default_factory=list)
    """(seconds, hard constraints broken, objective) at each improvement."""
    _log: Sequence[Line] = field(default=(), compare=False)

    @property
    def logbook(self) -> Any:
        """DEAP's Logbook of an evolutionary method or learner, or None if none has run."""
        if not self._log:
            return None
        from deap import tools

        logbook = tools.Logbook()
        for line in self._log:
            logbook.record(**line)
        logbook.header = list(self._log[-1])
        return logbook

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable, a name or an expression; or of a collection of them.

        An array, a dict or a data frame gives one of its kind, and any other collection a list.
        `Routes` give a list of stops for each vehicle.
        """
        if self.assignment is None:
            raise HybridError(f"there is no assignment: the status is {self.status}")
        if isinstance(key, Variable | str):
            name = spelling_in(self.assignment, key if isinstance(key, str) else key.name)
            if name is not None:
                return self.assignment[name]
        elif isinstance(key, Expression):
            from hybrid.model.expressions._reading import value_in

            return value_in(self.assignment, key)
        elif isinstance(key, np.ndarray):
            cells = faithful(key).ravel().tolist()
            return _array([self._cell(cell) for cell in cells]).reshape(key.shape)
        elif isinstance(key, Mapping):
            return {label: self._cell(item) for label, item in key.items()}
        elif is_frame(key):
            return key.apply(self._column)
        elif is_pandas(key):
            return [self._cell(item) for item in members(key)]
        elif np.iterable(key):
            return [self[item] for item in key]
        else:
            from hybrid.model.routes._routes import Routes, stops_in

            if isinstance(key, Routes):
                return stops_in(self.assignment, key)
        raise HybridError(f"{key!r} is not a variable of the problem that was solved")

    def frame(self, array: Any) -> Any:
        """An array's values as a pandas DataFrame with its labels, or a Series if it has one axis.

        >>> p = hybrid.Problem()
        >>> x = p.array("x", ["Ana", "Bo"], range(2))
        >>> p.add(x.loc["Ana"] < x.loc["Bo"])
        >>> hybrid.solve(p).frame(x).to_dict()
        {'Ana': 0, 'Bo': 1}
        """
        from hybrid.runtime._frames import as_frame

        return as_frame(array, self.__getitem__)

    def _column(self, column: Any) -> Any:
        """A frame's column with values for its expressions. Text there is data, never a name."""
        if column.dtype != object:
            return column
        return column.map(lambda cell: self[cell] if isinstance(cell, Expression) else cell)

    def _cell(self, item: Any) -> Any:
        """The value of one cell. A constant among expressions is its own value."""
        is_name = isinstance(item, str) and item in (self.assignment or ())
        is_constant = isinstance(item, str) or not (
            isinstance(item, Expression) or np.iterable(item)
        )
        return item if is_constant and not is_name else self[item]

    def __repr__(self) -> str:
        parts = [str(self.status)]
        if self.violated:
            parts.append(f"{len(self.violated)} violated, cost {self.cost}")
        if self.objectives[1:]:
            parts.append(f"objectives [{', '.join(map(str, self.objectives))}]")
        elif self.objective is not None and (self.objective != self.cost or not self.violated):
            parts.append(f"objective {self.objective}")
        if self.bound not in (None, self.objective):
            parts.append(f"bound {self.bound}")
        return f"<Result: {', '.join(parts)}, {self.stop}>"

    def __str__(self) -> str:
        from hybrid.model._summary import as_text, describe_assignment, describe_costs

        values = as_text(repr(self)[1:-1], describe_assignment(self.assignment or {}))
        return (
            f"{values}\n{as_text('Costs', costs)}"
            if (costs := describe_costs(self.costs))
            else values
        )

    def _repr_html_(self) -> str:
        from hybrid.model._summary import as_html, describe_assignment, describe_costs

        values = as_html(repr(self)[1:-1], describe_assignment(self.assignment or {}))
        return values + as_html("Costs", costs) if (costs := describe_costs(self.costs)) else values


def _array(values: list[Any]) -> NDArray[Any]:
    """The values as an array, of NumPy's own type where that keeps every value as it is."""
    kinds = set(map(type, values))
    is_uniform = kinds <= {int, float} or kinds in ({bool}, {str})
    return np.array(values) if is_uniform else np.fromiter(values, object, len(values))
