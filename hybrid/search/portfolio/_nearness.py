"""Of the solutions that are as good as the best, one that differs little from the hint."""

from collections.abc import Mapping, Sequence

from hybrid.model import _terms
from hybrid.model._model import Model
from hybrid.model._objective import Objective
from hybrid.model._terms import Term
from hybrid.model.costs._levels import cap_cost
from hybrid.model.expressions._expression import Variable
from hybrid.runtime._run import Run


def nearer(run: Run) -> Model:
    """The problem of finding it: the cost may not rise, and the objective counts the changes."""
    model, variables = run.model.hard_only(), run.model.variables
    if run.optimises:
        cap_cost(model, run.model, int(run.least_cost))
    model.objective = Objective(distance(variables, run.hint), variables)
    return model


def distance(variables: Sequence[Variable], codes: Mapping[int, int]) -> Term:
    """How many of the variables that have one of these codes take another."""
    kept = {x: _terms.as_constant(variables[x].domain, code) for x, code in codes.items()}
    return _terms.join("add", [("ne", ("var", x), value) for x, value in kept.items()])
