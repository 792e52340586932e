"""Which of CP-SAT's subsolvers run on a number of cores.

Its own choice for a few workers has neither its strongest relaxation nor clause learning without
one, and eight workers would each get too little.
"""

from typing import Any

from hybrid.model._terms import linear_form, positions
from hybrid.runtime._run import Run
from hybrid.runtime._workers import available_cores

_FEW_CORES = 5
_LONG_SUM = 4  # terms, from which it pays to raise the bound by unsatisfiable cores


def on_cores(
    run: Run, cores: int, may_interleave: bool = False, is_loose: bool = False
) -> dict[str, Any]:
    """CP-SAT's parameters. A small machine gives a few complete searches a thread each.

    The heuristics get one more. On a few cores of a larger machine, all can take turns instead.
    Once the bound has been seen to be loose, clause learning without a relaxation comes first.
    """
    has_machine = 1 < cores == available_cores()
    if cores > _FEW_CORES or not (has_machine or (may_interleave and run.optimises)):
        return {"num_workers": cores}
    needed, others = _complete_searches(run)
    if is_loose:
        needed, others = ["quick_restart_no_lp", "no_lp"], ["default_lp", "quick_restart"]
    complete = needed + others[: max(0, cores - len(needed))]
    threads = len(complete) + 1 if has_machine else cores
    chosen = {"subsolvers": complete, "num_full_subsolvers": len(complete)}
    return chosen | {"num_workers": threads, "interleave_search": not has_machine}


def _complete_searches(run: Run) -> tuple[list[str], list[str]]:
    """The complete searches that CP-SAT cannot do without, and those for further cores."""
    others = ["quick_restart_no_lp", "quick_restart"]
    if not run.optimises:
        return ["max_lp", "no_lp"], ["default_lp", *others]
    soft = [c for c in run.model.constraints if c.cost is not None]
    atoms = linear_form(run.model.objective.term)[0] if run.model.objective else {}
    if (terms := len(soft) + len(atoms)) < _LONG_SUM:
        return ["reduced_costs", "no_lp"], ["default_lp", *others]
    # With only costs on pairs of values, a little of every value pays nothing in the relaxation.
    if all(len(c.scope) <= 2 for c in run.model.constraints):
        pairs = sum(len(c.scope) == 2 for c in soft) + sum(len(positions(a)) == 2 for a in atoms)
        if 2 * pairs > terms:
            return ["default_lp", "core"], ["no_lp", "reduced_costs", *others]
    return ["reduced_costs", "core", "default_lp"], ["no_lp", *others]
