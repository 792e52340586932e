"""Which of CP-SAT's subsolvers run on a number of cores.

Its own choice for a few workers has neither its strongest relaxation nor clause learning without
one, and eight workers would each get too little.
"""

from typing import Any

from hybrid.model._terms import linear_form
from hybrid.runtime._run import Run
from hybrid.runtime._workers import available_cores

_FEW_CORES = 5
_LONG_SUM = 4  # terms, from which it pays to raise the bound by unsatisfiable cores


def on_cores(run: Run, cores: int, may_interleave: bool = False) -> dict[str, Any]:
    """On a small machine each core gets a complete search, and one more thread the heuristics.

    On a few cores of a larger one, those can take turns within the threads.
    """
    has_machine = 1 < cores == available_cores()
    if cores > _FEW_CORES or not (has_machine or (may_interleave and run.optimises)):
        return {"num_workers": cores}
    complete = _complete_searches(run)[: max(2, cores)]
    threads = {"num_workers": cores + has_machine, "interleave_search": not has_machine}
    return threads | {"subsolvers": complete, "num_full_subsolvers": len(complete)}


def _complete_searches(run: Run) -> list[str]:
    """The most unlike come first."""
    others = ["no_lp", "default_lp", "quick_restart_no_lp", "quick_restart"]
    if not run.optimises:
        return ["max_lp", *others]
    terms = sum(constraint.cost is not None for constraint in run.model.constraints)
    terms += len(linear_form(run.model.objective.term)[0]) if run.model.objective else 0
    return ["reduced_costs", "core", *others] if terms >= _LONG_SUM else ["reduced_costs", *others]
