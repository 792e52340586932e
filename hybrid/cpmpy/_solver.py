"""CPMpy's solver interface, on a Problem that grows with each `add`."""

import importlib
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self

from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.cse import CSEMap
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from hybrid._deadline import Deadline, Stop
from hybrid._enumerate import count, solutions
from hybrid._errors import HybridError, HybridWarning, TimeLimitError
from hybrid._explain import conflicting_assumptions
from hybrid._solve import solve
from hybrid._version import __version__
from hybrid.cpmpy._translation import NATIVE, CpmpyTranslation
from hybrid.model._numbers import exact
from hybrid.model._problem import Problem, model_of
from hybrid.runtime._result import Result, Status
from hybrid.search._registry import as_method

_PARTIAL = frozenset({"div", "mod", "element", "nd_element"})
_SOLVED = Status.SAT, Status.OPTIMAL
_OPTIONS = "method", "seed", "workers", "cluster", "stop", "gap", "patience"
_METHOD = "auto:repair=false"  # CPMpy's hint is only where to start


def register() -> None:
    """Make `"hybrid"` the name of a solver in CPMpy. Its default solver stays as it is.

    >>> import cpmpy, hybrid.cpmpy
    >>> hybrid.cpmpy.register()
    >>> x = cpmpy.intvar(1, 9)
    >>> cpmpy.Model(x * x == 49).solve(solver="hybrid"), x.value()
    (True, 7)
    """
    others = SolverLookup.base_solvers
    if "hybrid" not in dict(others()):  # CPMpy has no hook for solvers from outside
        SolverLookup.base_solvers = staticmethod(lambda: [*others(), ("hybrid", CPM_hybrid)])


class CPM_hybrid(SolverInterface):  # type: ignore[misc]  # noqa: N801
    """A CPMpy solver. `subsolver` spells a method, as in `solver="hybrid:mac"`.

    >>> import cpmpy, hybrid.cpmpy
    >>> x = cpmpy.intvar(1, 9, shape=3)
    >>> solver = hybrid.cpmpy.CPM_hybrid(cpmpy.Model(cpmpy.AllDifferent(x), maximize=x.sum()))
    >>> solver += x[0] < 5
    >>> solver.solve(time_limit=10), solver.objective_value()
    (True, 21)
    """

    supported_global_constraints = supported_reified_global_constraints = NATIVE

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        self._method = as_method(subsolver or _METHOD)
        self._problem = Problem()
        self._translate = CpmpyTranslation(self._problem)
        self._objective: Any = None  # as the user gave it
        self._goal: Any = None  # the objective, translated
        self._hint: dict[Any, int] = {}
        self._refuted: tuple[list[Any], float | None] | None = None  # assumptions and time limit
        super().__init__(name="hybrid", cpm_model=cpm_model)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    @property
    def native_model(self) -> Problem:
        return self._problem

    def solver_var(self, cpm_var: Any) -> Any:
        return self._translate(cpm_var) if isinstance(cpm_var, Expression) else cpm_var

    def transform(self, cpm_expr: Any) -> list[Expression]:
        # With every function total, it does not matter that our `element` asks less of its items.
        total = no_partial_functions(toplevel_list(cpm_expr), safen_toplevel=_PARTIAL)
        return list(decompose_in_tree(total, NATIVE, NATIVE, csemap=self._csemap))

    def add(self, cpm_expr: Any) -> Self:
        with self._posting(cpm_expr):
            self._post(cpm_expr)
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        with self._posting(expr.vars if isinstance(expr, FloatSum) else expr):
            if isinstance(expr, FloatSum):
                terms = zip(expr.coeffs, self._translate(expr.vars), strict=True)
                goal = sum(exact(weight) * x for weight, x in terms) + exact(expr.const)
            else:
                total, guards = safen_objective(expr)
                plain, definitions = decompose_objective(total, NATIVE, NATIVE, csemap=self._csemap)
                self._post(guards + definitions)
                goal = self._translate(plain) + 0  # a number, even if it is a condition
            (self._problem.minimize if minimize else self._problem.maximize)(goal)
        self._objective, self._goal = expr, goal

    def _post(self, cpm_expr: Any) -> None:
        for constraint in self.transform(cpm_expr):
            if isinstance(constraint, DirectConstraint):
                self._problem.add(constraint.callSolver(self, importlib.import_module("hybrid")))
            else:
                self._problem.add(self._translate(constraint))

    @contextmanager
    def _posting(self, cpm_expr: Any) -> Iterator[None]:
        """A block whose constraints are posted all or none.

        Without its guards and definitions, a constraint would mean something else.
        """
        model = model_of(self._problem)
        before = len(model.constraints_by_name)
        try:
            with warnings.catch_warnings():  # they are about slips in writing our own models
                warnings.simplefilter("ignore", HybridWarning)
                yield
        except BaseException:
            model.keep_first(before)
            self._csemap = CSEMap()
            raise
        get_variables(cpm_expr, collect=self.user_vars)

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Replace any earlier hint. A value that its variable lacks is passed over."""
        pairs = zip(flatlist([cpm_vars]), flatlist([vals]), strict=True)
        self._hint = {}
        for x, value in pairs:
            if value is not None and x.lb <= value <= x.ub:
                x, value = (~x, not value) if isinstance(x, NegBoolView) else (x, value)
                self._hint[self._translate(x)] = int(value)

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """Solve. The `options` are as for `hybrid.solve`: method, seed, workers, stop, gap..."""
        clock, assumed = self._begin(time_limit, assumptions, options)
        return self._solve(clock, time_limit, assumed, display, options).status in _SOLVED

    def _solve(
        self,
        clock: Deadline,
        time_limit: float | None,
        assumed: list[Any],
        display: Any,
        options: dict[str, Any],
    ) -> Result:
        def show(better: Result) -> None:
            if better.status is not Status.UNKNOWN:
                self._take(better.assignment)
                self.print_display(display)

        options.setdefault("method", self._method)
        result = solve(
            self._problem,
            time_limit=time_limit,
            assume=self._translate(assumed),
            hint=self._hint,
            on_improve=None if display is None else show,
            **options,
        )
        has_solution = result.status in _SOLVED
        self._take(result.assignment if has_solution else None)
        if result.status is Status.UNSAT:
            self._refuted = assumed, time_limit
            self._end(clock, ExitStatus.UNSATISFIABLE)
        elif result.status is Status.OPTIMAL:
            self._end(clock, ExitStatus.OPTIMAL)
        else:
            self._end(clock, ExitStatus.FEASIBLE if has_solution else ExitStatus.UNKNOWN)
        return result

    def solveAll(  # noqa: N802
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """Count the solutions, or with an objective the optimal ones. The solver stays usable."""
        clock, assumed = self._begin(time_limit, assumptions, options)
        assume = self._translate(assumed)
        if self.has_objective():
            best = self._solve(clock, time_limit, assumed, None, options)
            if best.status is not Status.OPTIMAL:
                if best.status is Status.SAT:  # it is not known to be optimal
                    self._take(None)
                    self._end(clock, ExitStatus.UNKNOWN)
                return 0
            assume.append(self._goal == best[self._goal])
        self._take(None)
        found, is_all = self._enumerate(clock, assume, display, solution_limit, options.get("stop"))
        if is_all:
            self._end(clock, ExitStatus.OPTIMAL if found else ExitStatus.UNSATISFIABLE)
            self._refuted = None if found else (assumed, time_limit)
        else:
            self._end(clock, ExitStatus.FEASIBLE if found else ExitStatus.UNKNOWN)
        return found

    def _enumerate(
        self, clock: Deadline, assume: list[Any], display: Any, limit: int | None, stop: Stop | None
    ) -> tuple[int, bool]:
        """Enumerate solutions. Returns how many it has found, and whether those are all."""
        problem, over = self._problem, self._translate(sorted(self.user_vars, key=str))
        found, only_counts = 0, display is None and limit is None
        try:
            first = 1 if only_counts else limit
            given: dict[str, Any] = {"assume": assume, "stop": stop}
            for each in solutions(problem, first, over, time_limit=clock.remaining, **given):
                found += 1
                self._take(each)
                self.print_display(display)
            if only_counts and found:
                found = count(problem, over, time_limit=clock.remaining, **given)
        except TimeLimitError as error:
            return max(found, error.found), False
        return found, found != limit

    def get_core(self) -> list[Any]:
        """Assumptions of the latest solve that conflict: a minimal set, if time allows."""
        if self._refuted is None:
            raise HybridError("there is a core only after a solve that ends UNSATISFIABLE")
        assumed, time_limit = self._refuted
        places = conflicting_assumptions(self._problem, self._translate(assumed), time_limit)
        return [assumed[place] for place in places]

    def _begin(
        self, time_limit: float | None, assumptions: Any, options: Mapping[str, Any]
    ) -> tuple[Deadline, list[Any]]:
        """Check a solve's arguments, and return its clock and its assumptions as a list."""
        if time_limit is not None and time_limit <= 0:
            raise ValueError(f"the time limit must be positive, not {time_limit}")
        if unknown := sorted(options.keys() - _OPTIONS):
            raise HybridError(
                f"there is no option {unknown[0]!r}; there are: {', '.join(_OPTIONS)}"
            )
        clock = Deadline(time_limit)
        assumed = [] if assumptions is None else flatlist([*assumptions])
        if odd := [x for x in assumed if not isinstance(x, _BoolVarImpl | BoolVal | bool)]:
            raise HybridError(f"an assumption is a Boolean variable or its negation, not {odd[0]}")
        self._translate([assumed, sorted(self.user_vars, key=str)])  # some are in no constraint
        self._refuted = None
        return clock, assumed

    def _end(self, clock: Deadline, status: ExitStatus) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus, self.cpm_status.solve_time = status, clock.elapsed

    def _take(self, assignment: Mapping[str, Hashable] | None) -> None:
        """Give the user's variables their values, and the objective its own if that is whole."""
        for x in self.user_vars:
            value = None if assignment is None else assignment[str(x.name)]
            x._value = bool(value) if x.is_bool() and value is not None else value
        value = self._objective.value() if assignment is not None and self.has_objective() else None
        self.objective_value_ = int(value) if value is not None and value == int(value) else None
