"""The values that variables and expressions have in some solution, as a configurator needs them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from hybrid._assume import chosen_variables, one_call, snapshot
from hybrid._deadline import Deadline, Expired, Stop
from hybrid._errors import HybridError, TimeLimitError, naming
from hybrid._scalars import takes_numpy
from hybrid.model import _terms
from hybrid.model._bounds import bounds, is_symbolic, validate
from hybrid.model._domain import Domain
from hybrid.model._formula import Formula
from hybrid.model._model import Model
from hybrid.model._problem import Problem
from hybrid.model._stride import stride
from hybrid.model.expressions._expression import Expression, Variable
from hybrid.model.expressions._nested import leaves
from hybrid.model.expressions._reading import as_value
from hybrid.model.expressions._translate import Translation
from hybrid.runtime._run import Run
from hybrid.search._supports import Supports


@takes_numpy
def possible_values(
    problem: Problem,
    over: Any = None,
    *,
    assume: Any = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> dict[Any, list[Hashable]]:
    """For each variable, or each of `over`, the values that it has in some solution.

    A variable stands under its name. `over` may have expressions too: each is its own key, or has
    its key from a dict that holds it. If time runs out, it raises `TimeLimitError`.

    >>> p = hybrid.Problem()
    >>> x = p.array("x", 2, range(3))
    >>> p.add(x[0] < x[1])
    >>> hybrid.possible_values(p)
    {'x[0]': [0, 1], 'x[1]': [1, 2]}
    >>> hybrid.possible_values(p, {"price": 10 * x[0] + 5 * x[1]})
    {'price': [5, 10, 20]}
    """
    with one_call(time_limit, stop) as deadline:
        return _possible(snapshot(problem, assume).hard_only(), over, deadline)


def _possible(model: Model, over: Any, deadline: Deadline) -> dict[Any, list[Hashable]]:
    items = model.variables if over is None else leaves(over)
    plain = [item for item in items if not _is_compound(item)]
    variables = list(dict.fromkeys(chosen_variables(model, plain)))
    codes = _supported(model, variables, deadline) if variables else []
    found: dict[Any, list[Hashable]] = {
        x.name: [*map(x.domain.value, own)] for x, own in zip(variables, codes, strict=True)
    }
    for key, expression in _expressions(over, items).items():
        if key in found:
            raise HybridError(f"{key!r} is the key of an expression, and the name of a variable")
        found[key] = _values_of(expression, model.copy(), deadline)
    return found


def _expressions(over: Any, items: Sequence[Any]) -> dict[Any, Expression]:
    """The items that are compound expressions, not plain variables, each under its key."""
    pairs = over.items() if isinstance(over, Mapping) else ()
    keyed = {key: item for key, item in pairs if _is_compound(item)}
    named = {id(item) for item in keyed.values()}
    return keyed | {item: item for item in items if _is_compound(item) and id(item) not in named}


def _is_compound(item: Any) -> bool:
    return isinstance(item, Expression) and not isinstance(item, Variable)


def _supported(model: Model, variables: Sequence[Variable], deadline: Deadline) -> list[list[int]]:
    run = Run(model, deadline)
    try:
        return Supports(run, variables).codes()
    except Expired:
        raise TimeLimitError(run.solutions_found, run.why_expired()) from None


def _values_of(expression: Expression, model: Model, deadline: Deadline) -> list[Hashable]:
    """The values that an expression has in some solution.

    It gets a variable in the model, which leaves out the solutions where it has no value.
    """
    translation = Translation(model.symbols, lambda: repr(expression), model.derive)
    with naming(lambda: repr(expression)):
        term, denominator = translation.number(expression)
        scope = chosen_variables(model, translation.scope)
        domains = [x.domain for x in scope]
        validate(term, domains)
    low, high = bounds(term, domains)
    step, offset = stride(term, domains)
    codes = range(low + (offset - low) % step, high + 1, step)
    name = "expression"
    while name in model.variables_by_name:
        name += "'"
    is_label = is_symbolic(term, domains)
    x = model.declare(name, Domain(codes, symbolic=is_label))
    model.post(Formula(("eq", term, ("var", len(scope)))), (*scope, x))
    is_truth = expression.is_condition or _terms.is_condition(term)
    symbols = model.symbols if is_label else None
    [found] = _supported(model, [x], deadline)
    return [
        as_value(code, is_truth, symbols, denominator, translation.number_type) for code in found
    ]
