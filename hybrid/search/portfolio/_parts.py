"""The searches that `auto` chooses from.

A search is imported, and asked how well it fits, once its condition holds. So a solve that is over
soon does not pay for searches that would have had no turn.
"""

from hybrid.engine._work import SECOND
from hybrid.search.portfolio._blackboard import Blackboard
from hybrid.structure._overview import has_wide_formula, may_have_routes
from hybrid.structure._tasks import may_have_tasks


def at_once(_: Blackboard) -> bool:
    return True


def with_costs(blackboard: Blackboard) -> bool:
    return blackboard.run.optimises


def with_costs_or_formulas(blackboard: Blackboard) -> bool:
    return with_costs(blackboard) or has_wide_formula(blackboard.run.workspace.structure)


def with_tasks(blackboard: Blackboard) -> bool:
    return may_have_tasks(blackboard.run.workspace.structure)


def with_routes(blackboard: Blackboard) -> bool:
    return may_have_routes(blackboard.run.workspace.structure)


def with_costs_or_later(blackboard: Blackboard) -> bool:
    return with_costs(blackboard) or blackboard.tried > 0.05 * SECOND


# Of two whose turn it is, the earlier goes first.
SEARCHES = {
    "hybrid.search.memetic._search:ScheduleEvolution": with_tasks,
    "hybrid.search.memetic._search:RouteEvolution": with_routes,
    "hybrid.search.memetic._search:AssignmentEvolution": with_routes,
    "hybrid.search.memetic._search:RosterEvolution": with_costs_or_formulas,
    "hybrid.search.portfolio._restarts:Restarts": at_once,
    "hybrid.search.local._breakout:BreakoutSearch": at_once,
    "hybrid.search.local._ulsa:UlsaSearch": at_once,
    "hybrid.search.portfolio._refutation:Refutation": at_once,
    "hybrid.search.portfolio._learning:Learning": at_once,
    "hybrid.search.optimisation._cbls:WeightedAnnealing": with_costs_or_formulas,
    "hybrid.search.optimisation._bnb:BranchAndBound": with_costs,
    "hybrid.search.optimisation._lns:NeighbourhoodSearch": with_costs,
    "hybrid.search.memetic._search:ColouringTabuSearch": with_costs_or_later,
    "hybrid.search.memetic._search:Evolution": with_costs_or_later,
    "hybrid.search.memetic._search:ControlWithoutEvolution": with_costs_or_later,
}
