"""`hybrid solve`."""

import gc
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from hybrid._deadline import Deadline
from hybrid._errors import HybridError, UnsupportedError
from hybrid.cli._exit import INTERRUPTED, InterruptsHeld
from hybrid.cli._printing import print_json, print_lines, progress, spelled
from hybrid.cli._streams import show
from hybrid.formats._read import parse
from hybrid.formats._source import load
from hybrid.model._model import Model
from hybrid.model.costs._levels import is_plain
from hybrid.runtime._enough import ONLY_A_PROOF, Enough
from hybrid.runtime._progress import LiveLine
from hybrid.runtime._result import Result, Status
from hybrid.runtime._run import Run
from hybrid.search._method import Method
from hybrid.search.portfolio._auto import Auto

if TYPE_CHECKING:
    from hybrid.search._tree import TreeMethod


def read_into(run: Run, arguments: Namespace) -> None:
    """Read the file on the run's own clock."""
    try:
        if arguments.interrupted:
            raise KeyboardInterrupt
        run.model = parse(load(arguments.file, run.deadline), arguments.colors)
        gc.freeze()
    finally:
        run.stats["read_seconds"] = run.deadline.elapsed


def solve(arguments: Namespace) -> int:
    method = _method(arguments.method)
    if arguments.cluster is not None and (arguments.count or arguments.all):
        raise HybridError("--count and --all run on one machine, not on a cluster")
    line = LiveLine(lambda: progress(run))

    def print_cost(result: Result) -> None:
        if result.status is not Status.UNKNOWN:
            values = result.objectives if run.tariff.priorities[1:] else [result.objective]
            line.print(" ".join(["o", *map(str, values)]))

    run = Run(
        Model(),
        Deadline(arguments.time_limit),
        method=arguments.method,
        seed=arguments.seed,
        workers=arguments.workers,
        cluster=arguments.cluster,
        enough=Enough(arguments.gap, arguments.patience),
    )
    if run.enough != ONLY_A_PROOF and (arguments.count or arguments.all):
        raise HybridError("--gap and --patience end an optimisation, not --count or --all")
    extra: dict[str, Any] = {"solutions": None} if arguments.count or arguments.all else {}
    with line, run.until_stopped():
        _read_to_solve(run, arguments)
        if arguments.soften:
            run.model = run.model.softened(run.deadline)
        if arguments.count or arguments.all:
            run.model = _to_enumerate(run.model, run.deadline)
        if arguments.count:
            from hybrid.search._enumeration import count_solutions

            extra["solutions"] = count_solutions(run, _enumerator(method))
        elif arguments.all:
            _list_all(
                run, _enumerator(method), extra, None if arguments.json else line, arguments.maxsat
            )
        else:
            run.on_improve = print_cost if run.optimises and not arguments.json else None
            method.execute(run)

    with InterruptsHeld():
        result = run.result()
        sys.set_int_max_str_digits(0)  # a count can have thousands of digits
        if arguments.json:
            parts = {"costs": result.costs, "objectives": result.objectives}
            print_json(result, extra if is_plain(run.stated) else parts | extra)
        else:
            print_lines(run.stated, result, extra, not arguments.all, arguments.maxsat)
        sys.stdout.flush()
    return INTERRUPTED if result.stop == "interrupt" else 0


def _read_to_solve(run: Run, arguments: Namespace) -> None:
    try:
        read_into(run, arguments)
    except UnsupportedError:
        if not arguments.json:
            show("s UNSUPPORTED")
        raise
    if arguments.maxsat and run.model.origin.format != "cnf":
        raise HybridError(f"{arguments.file}: --maxsat is for CNF and WCNF, and this is neither")


def _method(spelling: str) -> Method:
    if spelling == "auto":  # loading all the others takes a tenth of a small solve
        return Auto()
    from hybrid.search._registry import as_method

    return as_method(spelling)


def _to_enumerate(model: Model, deadline: Deadline) -> Model:
    if model.objective and model.origin.format == "graph":
        raise HybridError("--count and --all need a graph's number of colours: pass --colors K")
    return (
        model.in_whole_numbers(deadline)
        if is_plain(model) and not model.goals
        else model.hard_only()
    )


def _enumerator(method: Method) -> "TreeMethod":
    from hybrid.search._tree import MAC, TreeMethod

    if isinstance(method, Auto):
        return MAC()
    if not isinstance(method, TreeMethod):
        raise HybridError(f"--count and --all need a tree search such as mac or fc, not {method}")
    return method


def _list_all(
    run: Run, method: "TreeMethod", extra: dict[str, Any], line: LiveLine | None, maxsat: bool
) -> None:
    from hybrid.search._enumeration import each_solution

    listed = [] if line else extra.setdefault("assignments", [])
    count = 0
    for assignment in each_solution(run, method):
        count += 1
        if line:
            line.print(f"v {spelled(assignment, run.model, maxsat)}")
        else:
            listed.append(assignment)
    extra["solutions"] = count
