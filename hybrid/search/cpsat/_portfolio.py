"""Which of CP-SAT's subsolvers run on a number of cores."""

from typing import Any

from hybrid.runtime._workers import available_cores

_SMALL_MACHINE = 5  # cores


def on_cores(cores: int, optimises: bool) -> dict[str, Any]:
    """On a small machine each core gets a complete search, and one more thread the heuristics.

    The most unlike come first: one on the strongest relaxation, and clause learning without any.
    CP-SAT's own choice for a few workers has neither, and eight would each get too little.
    """
    if not 1 < cores == available_cores() <= _SMALL_MACHINE:
        return {"num_workers": cores}
    relaxing, last = ("reduced_costs", "core") if optimises else ("max_lp", "quick_restart")
    complete = [relaxing, "no_lp", "default_lp", "quick_restart_no_lp", last][:cores]
    return {"num_workers": cores + 1, "subsolvers": complete, "num_full_subsolvers": cores}
