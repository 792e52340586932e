"""Judging an answer that may leave variables open."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

from hybrid._errors import HybridError
from hybrid.formats._solution import ANY
from hybrid.model._check import broken, encode
from hybrid.model._evaluate import evaluate
from hybrid.model._model import Constraint, Model
from hybrid.model._numbers import Exact
from hybrid.model.costs._tariff import Tariff
from hybrid.model.expressions._expression import Variable

_MOST_COMBINATIONS = 100_000  # of open variables in one constraint


class _Completion:
    """An answer with the lowest value for each variable that it leaves open."""

    def __init__(self, model: Model, answer: Mapping[str, Any]) -> None:
        self.left_open = {model[name] for name, value in answer.items() if value is ANY}
        stand_ins = {x.name: x.domain.value(x.domain.low) for x in self.left_open}
        self.codes = encode(model, {**answer, **stand_ins})

    def check_settled(
        self, subject: str, scope: Sequence[Variable], outcome: Callable[[Sequence[int]], object]
    ) -> None:
        """Raises if other values for the open variables may change the outcome."""
        if not (missing := [x for x in scope if x in self.left_open]):
            return
        choices = [x.domain.codes if x in self.left_open else [self.codes[x.index]] for x in scope]
        if math.prod(map(len, choices)) <= _MOST_COMBINATIONS:
            outcomes = map(outcome, product(*choices))
            first = next(outcomes)
            if all(other == first for other in outcomes):
                return
        raise HybridError(f"{missing[0].name} has no value, and {subject} needs one")


def violated(model: Model, answer: Mapping[str, Any]) -> list[Constraint]:
    """The constraints that do not hold. Raises if that depends on a variable left open."""
    completion = _Completion(model, answer)
    for c in model.constraints if completion.left_open else ():
        completion.check_settled(c.name, c.scope, c.relation.holds)
    return broken(model, completion.codes)


def objectives_of(
    model: Model, solution: Mapping[str, Any], unmet: Iterable[Constraint]
) -> list[Exact]:
    """A solution's objectives, with the costs of `unmet`. Raises if an open variable matters."""
    completion = _Completion(model, solution)
    for goal in model.goals.values():
        completion.check_settled("the objective", goal.scope, partial(evaluate, goal.term))
    return Tariff(model).exact_objectives(completion.codes, unmet)
