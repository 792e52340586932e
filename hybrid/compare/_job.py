"""One run of a campaign, as a worker process carries it out."""

import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from hybrid._deadline import Deadline
from hybrid._errors import HybridError, warn
from hybrid.compare._ace import Ace, verdict
from hybrid.compare._instances import Content
from hybrid.compare._objectives import has_solution
from hybrid.compare._records import Row
from hybrid.compare._seeding import pickled, seed_global_generators
from hybrid.formats._atomic_write import replacing
from hybrid.formats._read import read
from hybrid.formats.xcsp3._writer import write
from hybrid.model._model import Model
from hybrid.model._problem import model_of, problem_of
from hybrid.model.costs._levels import highest_level, priorities
from hybrid.runtime._run import Run
from hybrid.runtime._versions import version_of
from hybrid.search._method import Method
from hybrid.search.cpsat._method import CPSAT

_MOST_POINTS = 100  # of an anytime curve, before its first solution
_MOST_SOLUTIONS = 10_000  # points of the curve from its first solution on
_WARNING = "hybrid: warning: "  # as the command prints one


class FatalError(HybridError):
    """A bad instance or a bad worker ends the campaign, where a method's failure is only a row."""


@dataclass(frozen=True)
class Settings:
    """What must be the same for runs to be compared."""

    time_limit: float
    workers: int
    memory_limit: float | None
    with_startup: bool


@dataclass(frozen=True)
class Job:
    method: Method | Ace
    seed: int
    settings: Settings
    versions: dict[str, str]

    def __reduce__(self) -> tuple[Any, ...]:
        """The method is pickled our way, even where it is Dask that sends the job."""
        return _job, (pickled(self.method), self.seed, self.settings, self.versions)


def _job(method: bytes, *others: Any) -> Job:
    return Job(pickle.loads(method), *others)


def versions() -> dict[str, str]:
    return {name: version_of(name) for name in ("hybrid", "python", "numpy", "deap", "ortools")}


def outcome(status: str, stop: str, seconds: float, **others: Any) -> Row:
    blank: Row = {"cost": None, "violations": None, "stats": {}, "curve": []}
    unknown = dict.fromkeys(("direction", "objective", "bound", "found_by"))
    return {"status": status, "stop": stop, "seconds": seconds, **blank, **unknown, **others}


def prepare(job: Job, content: Content, scratch: str) -> Callable[[], Row]:
    """Do a run's untimed preparation, and return a function that does the timed part."""
    if isinstance(job.method, Ace):
        if len(priorities(model := _read(content, Deadline()))) > 1:
            raise HybridError("ace takes no priorities")
        model = highest_level(model)
        path = job.method.prepared(problem_of(model), scratch)
        denominator = model.objective.denominator if model.objective else 1
        return partial(_ace, job, path, _direction(model), denominator)
    if job.settings.with_startup:
        path, model = os.path.join(scratch, "instance"), _read(content, Deadline())
        if isinstance(content.data, bytes) and not content.colors:
            with replacing(path) as file:
                file.write(content.data)
        else:
            write(problem_of(model), path)
        return partial(_as_command, job, path, content.name, _direction(model))
    job.method.warm_up()
    seed_global_generators(job.seed)
    return partial(_in_process, job, content)


def credited(job: Job, row: Row) -> Row:
    """The row, with CP-SAT's part in it made plain.

    A user of `solve` is glad of an answer when CP-SAT fails, but it would be a false baseline.
    """
    if not isinstance(job.method, CPSAT):
        return row | {"handed_to": "cpsat"} if row["stats"].get("cpsat_starts") else row
    if row["stats"].get("cpsat_dropouts"):
        error = "CP-SAT dropped out, and hybrid's own search cannot stand in for it here"
        return outcome("ERROR", "crash", row["seconds"], error=error)
    return row


def _direction(model: Model) -> str | None:
    """That of the highest priority, which is the one that a campaign compares."""
    if not (used := priorities(model)):
        return None
    objective = model.objectives.get(used[0])
    return "maximize" if objective and objective.maximize else "minimize"


def _as_json(number: Any) -> float | None:
    """A fraction or a decimal as a float, since JSON has neither."""
    return number if number is None or isinstance(number, int) else float(number)


def _thinned(curve: Sequence[tuple[float, int, Any]]) -> list[tuple[float, int, float | None]]:
    def at_most(count: int, points: list[tuple[float, int, Any]]) -> list[tuple[float, int, Any]]:
        return points[:: -(1 + len(points) // count)][::-1]

    approach = at_most(_MOST_POINTS, [point for point in curve if point[1]])
    solutions = at_most(_MOST_SOLUTIONS, [point for point in curve if not point[1]])
    return [(at, broken, _as_json(value)) for at, broken, value in approach + solutions]


def _read(content: Content, deadline: Deadline) -> Model:
    try:
        return content.model(deadline)
    except HybridError as error:
        raise FatalError(str(error)) from None


def _in_process(job: Job, content: Content) -> Row:
    assert isinstance(job.method, Method)
    spelling = str(job.method)
    deadline = Deadline(job.settings.time_limit)
    run = Run(Model(), deadline, method=spelling, seed=job.seed, workers=job.settings.workers)
    with run.until_stopped():
        run.model = _read(content, deadline)
        run.stats["read_seconds"] = deadline.elapsed
        job.method.execute(run)
    result = run.result()
    return outcome(
        result.status.value,
        result.stop,
        deadline.elapsed,
        cost=_as_json(result.cost),
        violations=None if result.assignment is None else len(result.violated),
        stats=result.stats,
        curve=_thinned(result.curve),
        direction=_direction(run.model),
        objective=_as_json(result.objective),
        bound=_as_json(result.bound),
        found_by=result.found_by,
    )


def _timed(command: list[str]) -> tuple[subprocess.CompletedProcess[str], float]:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return done, time.perf_counter() - start


def _as_command(job: Job, path: str, name: str, direction: str | None) -> Row:
    flags = (
        f"--time-limit={job.settings.time_limit} --workers={job.settings.workers} --seed={job.seed}"
    )
    command = [sys.executable, "-m", "hybrid", "solve", path, "--json", f"--method={job.method}"]
    done, seconds = _timed([*command, *flags.split()])
    for line in done.stderr.splitlines():
        if line.startswith(_WARNING):
            warn(line.removeprefix(_WARNING).replace(path, name))
    if done.returncode:
        raise HybridError((done.stderr.splitlines() or [f"exit status {done.returncode}"])[-1])
    found = json.loads(done.stdout)
    violations = None if found["assignment"] is None else len(found["violated"])
    return outcome(
        found["status"],
        found["stop"],
        seconds,
        cost=found["cost"],
        violations=violations,
        stats=found["stats"],
        curve=[] if found["objective"] is None else [(seconds, 0, found["objective"])],
        direction=direction,
        objective=found["objective"],
        bound=found["bound"],
        found_by=found["found_by"],
    )


def _ace(job: Job, path: str, direction: str | None, denominator: int) -> Row:
    assert isinstance(job.method, Ace)
    done, seconds = _timed(job.method.command(path, job.settings.time_limit, job.seed))
    found = verdict(done.stdout + done.stderr, model_of(read(path)), Path(path).parent, denominator)
    if job.settings.with_startup or "seconds" not in found:
        found["seconds"] = seconds
    # The clock of ACE's improvements starts only with its search.
    lead = max(0, found["seconds"] - found["stats"].get("search_seconds", found["seconds"]))
    found["curve"] = _thinned([(lead + at, 0, value) for at, _, value in found.get("curve", ())])
    return outcome(**found, direction=direction, found_by="ace" if has_solution(found) else None)
