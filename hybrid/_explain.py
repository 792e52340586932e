"""Why a problem has no solution: a minimal set of constraints that cannot hold together."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hybrid._assume import snapshot
from hybrid._deadline import Deadline, Expired
from hybrid._errors import TooLargeError
from hybrid._scalars import takes_numpy
from hybrid.learn._learner import LearnerLike
from hybrid.learn._registry import as_learner
from hybrid.model._model import Constraint
from hybrid.model._problem import Problem
from hybrid.runtime._result import Status
from hybrid.runtime._run import Run
from hybrid.search.portfolio._auto import Auto

_TYPICAL_TRIALS = 30  # solves of a part of the problem, on the way to a minimal conflict
_WORTH_A_CORE_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """What `explain` finds.

    >>> why = hybrid.explain(hybrid.generate.queens(2))
    >>> print(why.status, len(why.names), why.minimal)
    UNSAT 1 True
    """

    status: Status
    """UNSAT if there is a conflict, SAT if there is none, UNKNOWN if time ran out before either."""
    names: list[str]
    """The hard constraints in the conflict."""
    minimal: bool
    """Whether dropping any one of them is known to let the others hold."""
    stop: str

    def __str__(self) -> str:
        if self.status is Status.SAT:
            return "There is nothing to explain: the problem has a solution."
        if self.status is Status.UNKNOWN:
            return "Stopped before it was known whether the problem has a solution."
        doubt = "" if self.minimal else " (stopped early, so the set may not be minimal)"
        lines = [f"These constraints cannot hold together{doubt}:", *self.names]
        return "\n  ".join(lines)


@takes_numpy
def explain(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    learner: LearnerLike = "wndi",
    assume: Any = None,
) -> Explanation:
    """Find a minimal conflict among the hard constraints, trying those learned to be hard first.

    >>> p = hybrid.Problem()
    >>> x = p.var("x", range(10))
    >>> p.add([x > 6, x != 8, x < 4], name="rule")
    >>> hybrid.explain(p).names
    ['rule[0]', 'rule[2]']
    """
    return explain_in(Run(snapshot(problem, assume), Deadline(time_limit), seed=seed), learner)


def explain_in(run: Run, learner: LearnerLike = "wndi") -> Explanation:
    definitions = [constraint for constraint in run.model.constraints if constraint.is_definition]
    chosen, minimiser = as_learner(learner), _ConflictMinimiser(run, definitions)
    hard = [each for each in run.model.constraints if each.cost is None and not each.is_definition]
    status = Status.UNKNOWN
    with run.until_stopped():
        run.prepare()
        status = Status.UNSAT if minimiser.conflicts(hard) else Status.SAT
        if status is Status.UNSAT and (core := minimiser.core(hard)):
            minimiser.minimise(core)
        elif status is Status.UNSAT:
            with suppress(TooLargeError):  # then the order of declaration will do
                weights = dict(zip(run.model.constraints, chosen.weights_for(run), strict=True))
                hard.sort(key=lambda constraint: -weights[constraint])
            minimiser.minimise(hard)
    kept = set(minimiser.smallest)
    return Explanation(
        status=status,
        names=[constraint.name for constraint in run.model.constraints if constraint in kept],
        minimal=status is Status.UNSAT and run.stop == "finished",
        stop=run.stop,
    )


def conflicting_assumptions(
    problem: Problem, assumptions: list[Any], time_limit: float | None
) -> list[int]:
    """The places of some assumptions that conflict in `problem`, given that all together do."""
    run = Run(snapshot(problem, assumptions).hard_only(), Deadline(time_limit))
    first = len(run.model.constraints) - len(assumptions)
    given, assumed = list(run.model.constraints[:first]), list(run.model.constraints[first:])
    minimiser = _ConflictMinimiser(run, given)
    minimiser.smallest = assumed
    with suppress(Expired):
        minimiser.minimise(assumed)
    kept = set(minimiser.smallest)
    return [place for place, constraint in enumerate(assumed) if constraint in kept]


class _ConflictMinimiser:
    def __init__(self, run: Run, given: Sequence[Constraint] = ()) -> None:
        """The `given` constraints always hold, and are no part of a conflict."""
        self._run, self._given = run, given
        self.smallest: list[Constraint] = []  # the last conflict found; each lies in the one before

    def conflicts(self, constraints: list[Constraint]) -> bool:
        trial = Run(
            self._run.model.hard_only([*self._given, *constraints]),
            self._run.deadline,
            seed=self._run.seed,
            workers=1,
        )
        Auto().execute(trial)
        if refuted := trial.result().status is Status.UNSAT:
            self.smallest = constraints
        return refuted

    def core(self, constraints: list[Constraint]) -> list[Constraint] | None:
        """A conflict from CP-SAT, if shrinking the whole would take longer than asking for one."""
        run = self._run
        refutation = run.deadline.elapsed - run.stats["read_seconds"]
        if refutation * min(len(constraints), _TYPICAL_TRIALS) < _WORTH_A_CORE_SECONDS:
            return None
        from hybrid.search.cpsat._session import CpsatError, Session

        model = run.model.hard_only([*constraints, *self._given])
        trial = Run(model, run.deadline, seed=run.seed, workers=1)
        with suppress(CpsatError), Session(trial, recheck=False, for_cores=True) as session:
            session.start({"num_workers": 1, "linearization_level": 2})
            session.wait(1 + 3 * refutation)
            core = [constraints[c] for c in sorted(session.core) if c < len(constraints)]
            if core and self.conflicts(core):  # this also checks CP-SAT's claim
                return core
        return None

    def minimise(self, candidates: list[Constraint]) -> None:
        """Shrink a conflict until it is minimal.

        The last constraint of the shortest prefix that conflicts is needed, so it is set aside.
        """
        needed: list[Constraint] = []
        while candidates:
            length = len(candidates)
            if self.conflicts(needed + candidates[:-1]):
                length = self._shortest_prefix(needed, candidates[:-1])
            if not length:
                return
            *candidates, last = candidates[:length]
            needed.append(last)

    def _shortest_prefix(self, needed: list[Constraint], candidates: list[Constraint]) -> int:
        lengths = range(len(candidates))
        return bisect_left(lengths, True, key=lambda n: self.conflicts(needed + candidates[:n]))
