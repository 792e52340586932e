"""The trade-off between several goals."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hybrid._assume import one_call, snapshot
from hybrid._deadline import Stop
from hybrid._errors import HybridError, naming, warn
from hybrid._scalars import takes_numpy
from hybrid.model._check import Checker
from hybrid.model._model import Model
from hybrid.model._numbers import as_given
from hybrid.model._objective import Objective
from hybrid.model._problem import Problem, as_objective, soft_families
from hybrid.model.costs._levels import cost_named
from hybrid.model.costs._tariff import Tariff
from hybrid.model.expressions._nested import leaves
from hybrid.runtime._judge import Judge
from hybrid.runtime._result import Result, Status
from hybrid.runtime._run import Run
from hybrid.search.fronts._archive import Archive
from hybrid.search.fronts._front import FrontSearch
from hybrid.search.fronts._goals import Goals, Point

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hybrid.formats._source import Path

_LONGEST_NAME = 40  # of a goal that is named by its expression


class Front(list[Result]):
    """What `pareto` finds: a Result for each point, from the best in the first goal to the worst.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(3))
    >>> front = hybrid.pareto(p, minimize={"cost": 5 * x}, maximize={"gain": x})
    >>> front.goals, front.is_complete, front.stop
    (['cost', 'gain'], True, 'finished')
    """

    def __init__(
        self, results: Iterable[Result], goals: list[str], is_complete: bool, stop: str
    ) -> None:
        super().__init__(results)
        self.goals = goals
        """Their names, in the order of each Result's `objectives`."""
        self.is_complete = is_complete
        """Whether it is proved that every solution is equalled or beaten by one of these."""
        self.stop = stop

    def plot(self, path: "Path | None" = None) -> "Figure":
        """Draw each goal against each other, and save the picture if there is a `path`."""
        from hybrid._plot import trade_offs

        title = f"{'All' if self.is_complete else 'The best'} {len(self)} trade-offs"
        points = [[*map(float, each.objectives)] for each in self]
        return trade_offs(points, self.goals, title + " found" * (not self.is_complete), path)


@takes_numpy
def pareto(
    problem: Problem,
    *,
    minimize: Any = (),
    maximize: Any = (),
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    assume: Any = None,
    stop: Stop | None = None,
) -> Front:
    """Find the solutions that no other beats in one goal without being worse in another.

    A goal is an expression, or the name that a cost was given in `add` or `penalize`. A dict names
    them. Each Result has their values as its `objectives`, first those to `minimize`. The
    problem's own objectives play no part, though as for `count` a solution must give them a value.

    >>> p = hybrid.Problem()
    >>> take = p.array("take", 3, range(2))
    >>> front = hybrid.pareto(p, minimize=[take @ [1, 2, 4]], maximize=[take @ [5, 3, 6]])
    >>> [r.objectives for r in front]
    [[0, 0], [1, 5], [3, 8], [5, 11], [7, 14]]
    """
    with one_call(time_limit, stop) as deadline:
        model = snapshot(problem, assume)
        named = [*_goals(model, minimize, False), *_goals(model, maximize, True)]
        names, objectives = [name for name, _ in named], [goal for _, goal in named]
        if len(named) < 2:
            has = f"only {names[0]}; for that, use solve" if named else "none"
            raise HybridError(f"a front needs two goals or more, and has {has}")
        if ignored := [x for x in (*soft_families(model), *model.penalties) if x not in names]:
            shown = min(
                (repr(x) for x in ignored if isinstance(x, str)), default="one without a name"
            )
            warn(f"costs such as {shown} play no part in a front, unless their name is a goal")
        run = Run(model.hard_only(), deadline, seed=seed, workers=workers, cluster=cluster)
        found: dict[Point, Result] = {}
        with run.until_stopped():
            goals = Goals(model, named, deadline)
            judge = Judge(Tariff(model), Checker(model, deadline), "pareto", run.seed)
            archive = Archive(goals, judge)
            found = archive.results
            run.attempt(FrontSearch(run, goals, archive).search)
        is_complete = run.stop == "finished"
        status = Status.OPTIMAL if is_complete else Status.SAT
        stats = run.stats | {"search_seconds": deadline.elapsed}
        results = []
        for point, result in sorted(found.items()):
            values = [
                as_given(goal.sign * cost, goal.denominator, model.number_type)
                for goal, cost in zip(objectives, point, strict=True)
            ]
            ended = replace(result, status=status, stop=run.stop, stats=stats)
            results.append(replace(ended, objective=values[0], objectives=values))
        return Front(results, names, is_complete, run.stop)


def _goals(model: Model, given: Any, maximize: bool) -> list[tuple[str, Objective]]:
    items = given.values() if isinstance(given, Mapping) else leaves(given)
    keys = given if isinstance(given, Mapping) else map(_name_of, items)
    found = []
    for name, item in zip(map(str, keys), items, strict=True):
        with naming(lambda: f"the goal {name}"):  # noqa: B023
            if isinstance(item, str):
                goal = replace(cost_named(model, item), maximize=maximize)
            else:
                goal = as_objective(model, item, f"the goal {name}", maximize)
        found.append((name, goal))
    return found


def _name_of(goal: Any) -> str:
    text = goal if isinstance(goal, str) else repr(goal)
    is_short = isinstance(goal, str) or len(text) <= _LONGEST_NAME
    return text if is_short else f"{text[:_LONGEST_NAME]}..."
