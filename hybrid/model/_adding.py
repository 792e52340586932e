"""What `Problem.add` does: the user's conditions become a model's constraints."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count, islice, repeat
from typing import Any

import numpy as np

from hybrid._errors import HybridError, warn
from hybrid._limits import INTEGER
from hybrid._scalars import native
from hybrid.model._collector import collector_paused
from hybrid.model._formula import Relation
from hybrid.model._model import Constraint, Model, checked_cost
from hybrid.model.constraints._extension import Tabled
from hybrid.model.expressions._alike import FEWEST, Alike, alike
from hybrid.model.expressions._axes import has_declared_labels, subscripts
from hybrid.model.expressions._cells import as_cells, with_labels
from hybrid.model.expressions._expression import Expression, Variable
from hybrid.model.expressions._labels import aligned, as_text, has_labels
from hybrid.model.expressions._nested import contents, flatten, parallel
from hybrid.model.expressions._translate import Translation

_CHUNK = 2048  # constraints that are compared with each other
_UNNAMED_FAMILIES = count(-1, -1)  # below the numbers that the constraints of a file have
_Entry = tuple[Any, Any, str]  # a condition, its cost, and what follows the name in its own


class Addition:
    """One call of `add`."""

    def __init__(self, model: Model, name: str | None, priority: int) -> None:
        self._model, self._name, self._priority = model, native(name), priority
        self._family = self._name or next(_UNNAMED_FAMILIES)

    def add(self, constraint: Any, cost: Any) -> None:
        if isinstance(constraint, Expression):
            self._add(constraint, self._name, cost)
            return
        if isinstance(constraint, Mapping) and any(isinstance(x, Expression) for x in constraint):
            warn("a dict gives only its keys as constraints; to fix values, write x == value")
        if not np.iterable(constraint) or isinstance(constraint, str):
            self._add(native(constraint), self._name, cost)
            return
        model = self._model
        before, number_type = len(model.constraints_by_name), model.number_type
        try:
            entries = _entries(constraint, cost)
            while chunk := [*islice(entries, _CHUNK)]:
                with collector_paused(len(chunk)):
                    self._add_several(chunk)
        except Exception:
            model.keep_first(before)  # all or none
            model.number_type = number_type
            raise

    def _add_several(self, entries: list[_Entry]) -> None:
        """Of conditions that differ only in their variables, only the first is translated."""
        model, known = self._model, self._model.constraints_by_name
        name, priority, family = self._name, self._priority, self._family
        groups = alike([entry[0] for entry in entries]) if len(entries) >= FEWEST else ()
        leaders = {group.members[0]: group for group in groups}
        stated: dict[int, tuple[Relation, tuple[Variable, ...]]] = {}
        for place, (item, cost, subscript) in enumerate(entries):
            own = name and f"{name}{subscript}"
            is_plain = cost is None or (type(cost) is int and 0 <= cost <= INTEGER)
            if is_plain and place in stated and own not in known:
                (relation, scope), own = stated[place], own or model.next_name()
                known[own] = Constraint(own, scope, relation, cost, priority, family)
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
            if name is not None and not (isinstance(name, str) and name):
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
            model.post(relation, scope, name, price, self._priority, self._family)
            if price and price.denominator > 1 and model.number_type is float:
                model.number_type = type(cost)
        except HybridError as error:
            raise HybridError(f"{subject()}: {error}") from error.__cause__


def _entries(constraints: Any, cost: Any) -> Iterator[_Entry]:
    if not np.iterable(cost) or isinstance(cost, str):
        return ((item, cost, subscript) for item, subscript in _subscripted(constraints))
    if isinstance(constraints, Iterator):
        constraints = [*contents(constraints)]  # they are gone through twice
    items, costs = _priced(constraints, cost)
    places = [own for _, own in _subscripted(constraints)] if _has_labelled(constraints) else []
    if len(places) != len(items):  # they have no labels, or were stretched to fit the costs
        places = [f"[{place}]" for place in range(len(items))]
    return zip(items, costs, places, strict=True)


def _has_labelled(constraints: Any) -> bool:
    if isinstance(constraints, Mapping):
        constraints = [*constraints.values()]
    items = constraints if isinstance(constraints, list | tuple) else [constraints]
    return any(map(has_declared_labels, items))


def _subscripted(constraints: Any) -> Iterator[tuple[Any, str]]:
    """Each condition with its number, or with its labels if its array was declared with some.

    Such an array among others has its place in the list, or its key in the dict, before them.
    """
    if has_declared_labels(constraints):
        yield from zip(flatten(constraints), subscripts(constraints), strict=True)
        return
    numbers = (f"[{number}]" for number in count())
    if isinstance(constraints, np.ndarray):
        yield from zip(flatten(constraints), numbers, strict=False)
        return
    keys: Iterable[Any] = constraints if isinstance(constraints, Mapping) else count()
    for item, key in zip(contents(constraints), keys, strict=False):
        if isinstance(item, Expression):
            yield item, next(numbers)
        elif has_declared_labels(item):
            yield from ((cell, f"[{as_text(key)}]{own}") for cell, own in _subscripted(item))
        else:
            yield from zip(flatten([item]), numbers, strict=False)


def _priced(constraints: Any, cost: Any) -> list[list[Any]]:
    """The conditions, and the cost of each."""
    if has_labels(cost) and np.size(cost) != getattr(constraints, "size", np.size(cost)):
        # There may be a cost for each column, which is paired first and then broadcast.
        given = [with_labels(constraints), with_labels(cost)]
        (constraints, cost), _ = aligned(given, "add, constraints and costs")
    if isinstance(constraints, np.ndarray) and not (has_labels(cost) or isinstance(cost, Mapping)):
        with suppress(ValueError):
            cost = np.broadcast_to(as_cells(cost), constraints.shape)
    return parallel("add", constraints=constraints, costs=cost)
