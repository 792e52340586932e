"""Which encoding a model gets."""

from collections.abc import Iterator

from hybrid._errors import HybridError, TooLargeError
from hybrid.runtime._workspace import Workspace
from hybrid.search._search import Setup
from hybrid.search.memetic._colouring import ColouringEncoding
from hybrid.search.memetic._cost_functions import CostFunctionEncoding
from hybrid.search.memetic._encoding import Encoding
from hybrid.search.memetic._fit import (
    assignment_fit,
    colouring_fit,
    functions_fit,
    roster_fit,
    routes_fit,
    schedule_fit,
)

_GENERAL_FIT = 0.25
# Each with how well it fits a model, and a factor on that. A colouring is also a sum of cost
# functions, but its own search is the quicker.
_SPECIAL = (ColouringEncoding, colouring_fit, 2), (CostFunctionEncoding, functions_fit, 1)


def encoding_for(workspace: Workspace, setup: Setup, seed: int, crossover: str | None) -> Encoding:
    """The one that fits best, among those that can hold the model and have that crossover."""
    fitting: list[str] = []
    refusal = None
    for kind in _by_fit(workspace, may_be_general=setup.is_alone):
        try:
            encoding = kind(workspace, setup, seed)
        except TooLargeError as error:
            refusal = error
            continue
        if crossover is None or crossover in encoding.crossovers:
            return encoding
        fitting += encoding.crossovers
    if refusal and not fitting:
        raise refusal
    listed = ", ".join(dict.fromkeys(fitting))
    raise HybridError(f"the crossover {crossover} does not fit this problem; these do: {listed}")


def _by_fit(workspace: Workspace, may_be_general: bool) -> Iterator[type[Encoding]]:
    fits: dict[type[Encoding], float] = {
        kind: factor * fit(workspace.structure) for kind, fit, factor in _SPECIAL
    }
    if fit := schedule_fit(workspace.structure):
        from hybrid.search.schedule._encoding import ScheduleEncoding

        fits[ScheduleEncoding] = 2 * fit
    if fit := routes_fit(workspace.structure):
        from hybrid.search.routes._tours import encoding_of_routes

        fits[encoding_of_routes(workspace)] = 2 * fit
    if fit := assignment_fit(workspace.structure):
        from hybrid.search.assignments._encoding import AssignmentEncoding

        fits[AssignmentEncoding] = 2 * fit
    if fit := roster_fit(workspace.structure):
        from hybrid.search.rows._encoding import RosterEncoding

        fits[RosterEncoding] = 2 * fit
    ranked = sorted(fits, key=lambda kind: -fits[kind])
    yield from (kind for kind in ranked if fits[kind] >= _GENERAL_FIT)
    if may_be_general:
        from hybrid.search.memetic._general import GeneralEncoding

        yield GeneralEncoding
    yield from (kind for kind in ranked if 0 < fits[kind] < _GENERAL_FIT)
