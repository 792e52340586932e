"""The tasks that `auto` hands out. Each borrows a search where it runs, for a slice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from itertools import count
from typing import ParamSpec

import numpy as np

from hybrid._deadline import Deadline
from hybrid._errors import TooLargeError
from hybrid.engine._arrays import SLICE, Ints, Longs, Weights
from hybrid.engine.local._breakout import Breakout
from hybrid.engine.propagators._factor_graph import FactorGraph
from hybrid.engine.tree._branches import Branch
from hybrid.engine.tree._rule import Evolved
from hybrid.engine.tree._search import TreeSearch
from hybrid.engine.tree._setup import NO_LIMIT, Pause, advise, tree_search
from hybrid.engine.tree._structure import cliques, interchangeable_values, looks_random
from hybrid.learn._learner import Learner
from hybrid.model._formula import Formula
from hybrid.model._terms import kind_of, parts
from hybrid.model.constraints._all_different import AllDifferent
from hybrid.model.constraints._increasing import Increasing
from hybrid.model.constraints._table import Table
from hybrid.runtime._log import Line
from hybrid.runtime._run import Run
from hybrid.runtime._workspace import Workspace
from hybrid.search._branching import USUAL, Branching
from hybrid.search._local import LocalMethod
from hybrid.search.optimisation._improver import Improver, Incumbent

_P = ParamSpec("_P")
FIRST_SLICE = 3_000_000
_LONGEST_PROBE = 100  # slices
_LONGEST_SET_UP = 5 * SLICE
_LONGEST_EVALUATED = 16  # variables in a formula


@dataclass
class TaskResult:
    """What a task has to tell."""

    solution: Longs | None = None  # of the hard constraints
    improved: Incumbent | None = None
    best: tuple[Ints, int] | None = None  # an assignment, and its price
    refuted: bool = False  # there is no solution, or none better than those so far
    is_over: bool = False  # the search has nothing more to try
    refusal: str = ""  # why it cannot take the problem
    unused: int = 0  # of the work that it was given
    rest: Branch | None = None  # what is left of the branch that it was given
    weights: Weights | None = None  # of the user's constraints
    counts: dict[str, float] = field(default_factory=dict)
    log: Sequence[Line] = ()

    def report_to(self, run: Run, finder: str) -> None:
        for name, amount in self.counts.items():
            run.count(name, amount)
        for line in self.log:
            run.log.record(**line)
        if self.solution is not None:
            run.offer_solution(run.network.codes(self.solution), by=finder)
        if self.improved:
            run.offer_solution(*self.improved, by=finder)
        if self.best is not None:
            run.offer(*self.best, by=finder)
        run.proven |= self.refuted


def may_refuse(task: Callable[_P, TaskResult]) -> Callable[_P, TaskResult]:
    @wraps(task)
    def attempt(*arguments: _P.args, **named: _P.kwargs) -> TaskResult:
        try:
            return task(*arguments, **named)
        except TooLargeError as error:
            return TaskResult(refusal=error.args[0])

    return attempt


def suits_evaluator(workspace: Workspace) -> bool:
    """It has no objective, takes a constraint as a whole, and knows most kinds only decomposed."""

    def suits() -> bool:
        constraints = workspace.deadline.paced(workspace.model.constraints)
        shapes = {(c.relation, len(c.scope)) for c in constraints}
        formulas = [(each, arity) for each, arity in shapes if isinstance(each, Formula)]
        kinds = {kind_of(p) for each, _ in formulas if each.has_kinds for p in parts(each.term)}
        are_short = all(arity <= _LONGEST_EVALUATED for _, arity in formulas)
        return are_short and kinds <= {None, AllDifferent, Increasing, Table}

    return not workspace.model.objective and workspace.shared("suits_evaluator", suits)


def seeks_first(workspace: Workspace, optimises: bool) -> bool:
    """Whether MAC goes after a first solution on the hard constraints alone."""
    return not optimises or suits_evaluator(workspace)


def is_random(workspace: Workspace) -> bool:
    return workspace.shared("is_random", lambda: looks_random(workspace.factor_graph))


def _search(
    workspace: Workspace, factor_graph: FactorGraph, branching: Branching, restarts: bool
) -> TreeSearch:
    is_plain = not factor_graph.propagators and is_random(workspace)
    # On random tables, promise would cost a refutation more than it gains.
    order = Evolved() if is_plain and not restarts else "dom/wdeg"
    search = branching.tree(factor_graph, order, "lowest" if is_plain else "promise")
    if (values := interchangeable_values(factor_graph)) is not None:
        search.break_symmetry(values)
    return search


def _with_cliques(workspace: Workspace, deadline: Deadline) -> FactorGraph:
    def strengthened() -> FactorGraph:
        root = tree_search(workspace.factor_graph, "lex")
        root.node_limit = 0
        # Bounds can creep for minutes, and the cliques hold wherever propagation has got to.
        is_open = _slices(root, deadline, _LONGEST_SET_UP) in (Pause.CUT_OFF, Pause.OUT_OF_WORK)
        return workspace.factor_graph.with_propagators(
            cliques(workspace.factor_graph, root.domains) if is_open else []
        )

    return workspace.shared("cliques", strengthened)


def _slices(search: TreeSearch, deadline: Deadline, end: int) -> int:
    """Run until something happens, or the search's clock reaches `end`."""
    pause: int = Pause.OUT_OF_WORK
    while pause == Pause.OUT_OF_WORK and (left := end - search.domains.work) > 0:
        deadline.check()
        pause = search.run(min(SLICE, left))
    return pause


def _result(search: TreeSearch, pause: int, nodes_before: int) -> TaskResult:
    solution = search.domains.least_values() if pause == Pause.SOLUTION else None
    return TaskResult(solution=solution, counts={"nodes": search.nodes - nodes_before})


class _Restarting:
    """MAC with geometric restarts, nogoods and last-conflict."""

    def __init__(
        self, workspace: Workspace, factor_graph: FactorGraph, branching: Branching
    ) -> None:
        self.factor_graph = factor_graph
        self.search = _search(workspace, factor_graph, branching, restarts=True)
        self.search.last_conflict = True
        self._is_guided = False
        self.cutoffs = (round(branching.cutoff * branching.growth**k) for k in count())
        self.search.failure_limit = next(self.cutoffs)

    def take_advice(self, advice: Weights | None, guide: Ints | None) -> None:
        if advice is not None:
            advise(self.search, self.search.ordering, self.factor_graph, advice)
        if guide is not None:
            # Every other time, or the search would never leave the guide's neighbourhood.
            self._is_guided = not self._is_guided
            self.search.prefer(guide if self._is_guided else np.full_like(guide, -1))

    def advance(
        self, deadline: Deadline, work: int, advice: Weights | None, guide: Ints | None
    ) -> TaskResult:
        search = self.search
        end, nodes, restarts = search.domains.work + work, search.nodes, 0
        while (pause := _slices(search, deadline, end)) == Pause.CUT_OFF:
            search.restart_with_nogoods()
            search.failure_limit = search.failures + next(self.cutoffs)
            if not restarts:
                self.take_advice(advice, guide)
            restarts += 1
        result = _result(search, pause, nodes)
        result.refuted = pause == Pause.EXHAUSTED
        result.counts["restarts"] = restarts
        return result


def probe(deadline: Deadline, workspace: Workspace, work: int, hint: dict[int, int]) -> TaskResult:
    """A first look, before anything is spent on structure, learning or other engines."""
    state = _Restarting(workspace, workspace.factor_graph, USUAL)
    if hint:
        state.search.prefer(workspace.network.values_of(hint))
    # A large problem may be easy too: a search that hardly fails is left to get to the bottom.
    # With wide constraints that can take long, and local search is often quicker.
    for _ in range(1 + _LONGEST_PROBE // (30 if workspace.factor_graph.propagators else 1)):
        result = state.advance(deadline, work, None, None)
        if result.solution is not None or result.refuted or state.search.failures > USUAL.cutoff:
            break
    result.counts["nodes"] = state.search.nodes
    return result


@may_refuse
def restart(
    deadline: Deadline,
    workspace: Workspace,
    work: int,
    branching: Branching,
    advice: Weights | None,
    guide: Ints | None,
) -> TaskResult:
    with workspace.borrowed(
        "restart", lambda: _Restarting(workspace, _with_cliques(workspace, deadline), branching)
    ) as state:
        return state.advance(deadline, work, advice, guide)


class _Refuting:
    """MAC without restarts, on whichever branch it is given."""

    def __init__(
        self, workspace: Workspace, factor_graph: FactorGraph, branching: Branching
    ) -> None:
        self.search = _search(workspace, factor_graph, branching, restarts=False)
        self._patience = _LONGEST_SET_UP  # for getting back to where a branch had got to

    def advance(self, deadline: Deadline, work: int, branch: Branch) -> TaskResult:
        search = self.search
        search.restart(branch)
        nodes = search.node_limit = search.nodes
        pause = _slices(search, deadline, search.domains.work + self._patience)
        end = search.domains.work + work
        overrun = 0
        if pause == Pause.CUT_OFF:
            search.node_limit = NO_LIMIT
            pause = _slices(search, deadline, end)
        elif pause == Pause.OUT_OF_WORK:  # the others get their turn, and the next try is longer
            overrun, self._patience = self._patience, 2 * self._patience
        result = _result(search, pause, nodes)
        result.unused = max(0, end - search.domains.work) - overrun
        result.rest = search.branch() if pause == Pause.OUT_OF_WORK else None
        return result


@may_refuse
def refute(
    deadline: Deadline, workspace: Workspace, work: int, branching: Branching, branch: Branch
) -> TaskResult:
    """Search one branch of the shared tree. With no `rest` and no solution, it holds none."""
    with workspace.borrowed(
        "refute", lambda: _Refuting(workspace, _with_cliques(workspace, deadline), branching)
    ) as state:
        return state.advance(deadline, work, branch)


@may_refuse
def search_locally(
    deadline: Deadline, workspace: Workspace, work: int, method: LocalMethod, seed: int
) -> TaskResult:
    with workspace.borrowed(method, lambda: method.kernel(workspace, seed)) as search:
        steps = search.steps
        for done in range(0, work, SLICE):
            deadline.check()
            search.run(min(SLICE, work - done))
        weights = search.raises.astype(np.float64) if isinstance(search, Breakout) else None
        best = search.best_values, search.best_price
        return TaskResult(best=best, weights=weights, counts={"steps": search.steps - steps})


@may_refuse
def improve(
    deadline: Deadline,
    workspace: Workspace,
    work: int,
    kind: type[Improver],
    seed: int,
    hint: Mapping[int, int],
    branching: Branching,
    known: Incumbent | None,
    advice: Weights | None,
) -> TaskResult:
    with workspace.borrowed(kind.name, lambda: kind(workspace, seed, hint, branching)) as search:
        before, search.advice = search.counts, advice
        return TaskResult(
            improved=search.advance(deadline, work, known),
            refuted=search.has_proof,
            is_over=search.is_over,
            weights=search.weights,
            counts={name: amount - before[name] for name, amount in search.counts.items()},
        )


@may_refuse
def learn(deadline: Deadline, workspace: Workspace, learner: Learner, seed: int) -> TaskResult:
    run = Run(workspace.model, deadline, seed=seed, workers=1)
    run.workspace = workspace
    weights = learner.weights_for(run)
    return TaskResult(
        weights=weights - weights.min(initial=np.inf),  # there may be no constraints
        counts={"learn_seconds": run.stats["learn_seconds"]},
        log=run.log.lines,
    )
