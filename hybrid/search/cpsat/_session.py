"""CP-SAT at work on one run, and what is believed of its answers.

A solution counts once the plain check accepts it. A proof counts once a second look, without
presolve, has failed to refute it. After a false answer or a crash, presolve stays off.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

from hybrid._errors import HybridError, warn
from hybrid.cpsat._flat_model import FlatModel
from hybrid.runtime._memory import available_bytes
from hybrid.runtime._pool import POLL_SECONDS
from hybrid.runtime._process import Ended
from hybrid.runtime._run import Run
from hybrid.search.cpsat._connection import Connection
from hybrid.search.cpsat._messages import Bound, Contradiction, Overtime, Solution, Verdict

RECHECK_SHARE = 0.1  # of the time already spent
_LEAST_RECHECK_SECONDS = 0.05
_STALL_SECONDS = 0.5
_RECHECK_OVERRUN_SECONDS = 0.1  # CP-SAT does not see its time limit while it loads
_MEMORY_PERIOD_SECONDS = 0.1
_LITTLE_BYTES = 200_000_000  # the memory that CP-SAT may always take
_RESERVE = 0.25  # of the memory that it has taken, which must still be free


class CpsatError(HybridError):
    """CP-SAT cannot take this problem."""


class UnreliableError(CpsatError):
    """CP-SAT has failed on this problem even without presolve."""


class OutOfRoomError(CpsatError):
    """CP-SAT has too little memory or time for this problem."""


class Session:
    """One model, solved once or again and again, while the caller gets on with other work."""

    name = "cpsat"

    def __init__(
        self, run: Run, order: Sequence[int] = (), recheck: bool = True, for_cores: bool = False
    ) -> None:
        self._run = run
        self._order = order
        self._recheck = recheck
        self._for_cores = for_cores
        self.core: Sequence[int] = ()  # the constraints that a refutation rests on
        self._connection: Connection | None = None
        self._parameters: dict[str, Any] = {}
        self._presolves = True
        self._claim: float | None = None  # the bound that is being looked at again
        self._recheck_ends = math.inf
        self._memory_check_due = 0.0
        self.must_load_in_time = False  # or else it leaves the cores to others
        self.is_repairing = False
        self.is_running = False
        # Of the latest request:
        self.least_cost = math.inf
        self.has_answered = self.has_finished = False

    @property
    def is_rechecking(self) -> bool:
        return self._claim is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, parameters: dict[str, Any]) -> None:
        """Start a solve, with the run's best assignment or else the user's as a hint."""
        run = self._run
        self._parameters, self.is_repairing = parameters, False
        hint = dict(enumerate(run.best or ())) if run.is_feasible or not run.hint else run.hint
        self._request(parameters, hint, run.least_cost + 1)

    def start_again_when_narrowed(self) -> None:
        """Restart once a stalled maximum narrows wide domains, for presolve to make Booleans."""
        run, objective = self._run, self._run.model.objective
        few = objective.narrowing_cost() if objective else None
        while few is not None and self.is_running and not self.is_rechecking:
            cost = run.least_cost
            self.wait(_STALL_SECONDS, stops=False)
            if (
                self.is_running
                and not self.is_rechecking
                and cost == run.least_cost
                and cost <= few
            ):
                self.start(self._parameters)
                return

    def repair(self, parameters: dict[str, Any], fixed: Mapping[int, int]) -> None:
        """Look for a better solution that has these codes. That proves nothing."""
        self.is_repairing = True
        fixing = {"fix_variables_to_their_hinted_value": True}
        self._request(parameters | fixing, fixed, self._run.least_cost)

    def _request(self, parameters: dict[str, Any], hint: Mapping[int, int], below: float) -> None:
        run = self._run
        if self._connection is None:
            self._connection = Connection.open()
            self._connection.send(
                FlatModel.of(run.workspace.structure, self._order, self._for_cores)
            )
        parameters = {"random_seed": run.seed % 2**31} | parameters
        if not self._presolves:
            parameters["cp_model_presolve"] = False
        cap = None if math.isinf(below) else int(below)
        seconds = run.deadline.remaining if self.must_load_in_time else math.inf
        self._connection.request(parameters, hint, cap, seconds, is_look=self.is_rechecking)
        self.least_cost, self.has_answered, self.has_finished = math.inf, False, False
        self.is_running = True

    def confine(self, cores: int | None) -> None:
        if self._connection:
            self._connection.confine(cores)

    def take_bound(self) -> None:
        """Take CP-SAT's bound as a proof, once another search has a solution that meets it."""
        run = self._run
        can_look = self._connection and not self.is_rechecking  # a new process would not be in time
        if can_look and run.least_cost <= run.bound and run.least_cost < self.least_cost:
            self._take_claim(run.bound)

    def stop(self) -> None:
        connection, is_rechecking = self._connection, self._claim is not None
        self._connection, self._claim, self.is_running = None, None, False
        if connection:
            branches = connection.close()
            self._run.count("nodes", 0 if is_rechecking else branches)

    def poll(self, seconds: float = 0) -> None:
        """Pass on to the run whatever has been found, or proven."""
        while self.is_running:
            assert self._connection
            self._run.deadline.check()
            self._check_memory(self._connection)
            match self._connection.receive(seconds):
                case Solution(codes=codes):
                    self._take(codes)
                case Bound(cost=cost) if not (self.is_rechecking or self.is_repairing):
                    self.has_answered = True
                    self._run.raise_bound(cost)
                case Contradiction():
                    self._refuted()
                case Overtime(seconds=more):
                    self._recheck_ends += min(more, self._run.deadline.remaining / 4)
                case Verdict() as verdict:
                    self._conclude(verdict)
                case Ended() as ending:
                    self._fail(f"crashed: {ending}")
                case None if self._claim is not None and self._is_recheck_overdue():
                    self._end_recheck()
                case None:
                    return

    def _check_memory(self, connection: Connection) -> None:
        """Kill CP-SAT before the system does, which in a container may end this process too."""
        if (now := self._run.deadline.elapsed) < self._memory_check_due:
            return
        self._memory_check_due = now + _MEMORY_PERIOD_SECONDS
        taken = connection.resident_bytes()
        if taken > _LITTLE_BYTES and available_bytes() < _RESERVE * taken:
            connection.kill()
            if not self.is_rechecking:
                self.stop()
                raise OutOfRoomError(f"it has taken {taken / 1e9:.1f} GB, and little more is free")

    def wait(self, seconds: float = math.inf, stops: bool = True) -> None:
        """Wait until the solve ends, or for `seconds` unless only the second look is left."""
        end = self._run.deadline.elapsed + seconds
        while self.is_running:
            self.poll(POLL_SECONDS)
            if self.is_running and self._claim is None and self._run.deadline.elapsed > end:
                if stops:
                    self.stop()
                return

    def _take(self, codes: list[int]) -> None:
        if (cost := self._run.checker.cost_of_solution(codes)) is None:
            self._fail("gave an assignment that is no solution")
        else:
            self.least_cost, self.has_answered = min(self.least_cost, cost), True
            self._run.offer_solution(codes, cost, by=self.name)

    def _conclude(self, verdict: Verdict) -> None:
        run, bound = self._run, verdict.bound
        if isinstance(verdict.error, MemoryError | TimeoutError) and self._claim is None:
            self.is_running = False
            raise OutOfRoomError(str(verdict.error) or "it ran out of memory")
        if isinstance(verdict.error, HybridError) and self._claim is None:
            self.is_running = False
            if verdict.culprit is None:
                raise CpsatError(str(verdict.error))
            raise CpsatError(f"{run.model.constraints[verdict.culprit].subject()}: {verdict.error}")
        if verdict.error:
            self._fail(f"failed: {verdict.error}")
            return
        if self._claim is not None:
            self._end_recheck()
            return
        run.count("nodes", verdict.branches)
        self.core, self.has_finished = verdict.core, bound is not None
        if bound is None or run.is_finished or self.is_repairing:
            self.is_running = False
        else:
            self._take_claim(bound)

    def _take_claim(self, bound: float) -> None:
        run = self._run
        if bound < run.least_cost:
            self._fail("gave a wrong cost for its solution")
        elif bound > run.least_cost:
            self._refuted()
        elif self._recheck and self._presolves:
            self._start_recheck(bound)
        else:
            run.proven, self.is_running = True, False

    def _start_recheck(self, bound: float) -> None:
        deadline = self._run.deadline
        seconds = max(_LEAST_RECHECK_SECONDS, RECHECK_SHARE * deadline.elapsed)
        self._claim, self.is_repairing = bound, False
        self._recheck_ends = deadline.elapsed + min(
            seconds + _RECHECK_OVERRUN_SECONDS, deadline.remaining / 2
        )
        look = {"cp_model_presolve": False, "max_time_in_seconds": seconds}
        solution = dict(enumerate(self._run.best or ())) if self._run.is_feasible else {}
        self._request(self._parameters | look, solution, bound)

    def _is_recheck_overdue(self) -> bool:
        return self._run.deadline.elapsed > self._recheck_ends

    def _end_recheck(self) -> None:
        assert self._claim is not None
        if self._claim > self._run.least_cost:
            self._refuted()
        else:
            self._run.proven = True
            self.stop()

    def _refuted(self) -> None:
        self._run.count("refuted_proofs", 1)
        self._go_on_without_presolve("claimed a proof that a solution refutes")

    def _fail(self, what: str) -> None:
        if self._claim is not None:  # a look that went wrong has refuted nothing
            warn(f"CP-SAT {what} when its proof was rechecked; the proof stands")
            self._end_recheck()
            return
        if self._presolves:
            warn(f"CP-SAT {what}; going on without its presolve")
        self._go_on_without_presolve(what)

    def _go_on_without_presolve(self, what: str) -> None:
        self.stop()
        self._run.bound = -math.inf
        if not self._presolves:
            raise UnreliableError(f"CP-SAT {what}")
        self._presolves = False
        if not self._run.is_finished:
            self.start(self._parameters)
