"""Of the solutions that are as good as the best, one that differs little from the hint."""

from hybrid.model import _terms
from hybrid.model._formula import Formula, as_term
from hybrid.model._model import Model
from hybrid.model._objective import Objective
from hybrid.model._terms import Term
from hybrid.runtime._run import Run


def nearer(run: Run) -> Model:
    """The problem of finding it: the cost may not rise, and the objective counts the changes."""
    model, variables = run.model.hard_only(), run.model.variables
    if run.optimises:
        model.post(Formula(("le", _cost(run.model), int(run.least_cost))), variables)
    changes = [
        ("ne", ("var", x), ("symbol", code) if variables[x].domain.is_symbol(code) else code)
        for x, code in run.hint.items()
    ]
    model.objective = Objective(_terms.join("add", changes), variables)
    return model


def _cost(model: Model) -> Term:
    parts: list[Term] = [model.objective.cost_term()] if model.objective else []
    for constraint in (each for each in model.constraints if each.cost):
        holds = _terms.renamed(as_term(constraint.relation), [x.index for x in constraint.scope])
        parts.append(("mul", constraint.cost, ("not", holds)))
    return _terms.join("add", parts)
