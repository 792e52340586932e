"""Runs a campaign, or what is left of it."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import islice
from pathlib import Path

from hybrid._deadline import Deadline, Expired, Stop
from hybrid._errors import HybridError, HybridWarning, warn
from hybrid._options import Rule
from hybrid._scalars import takes_numpy
from hybrid.compare._ace import Ace
from hybrid.compare._campaign import Campaign
from hybrid.compare._claims import ClaimChecker
from hybrid.compare._fingerprint import fingerprint
from hybrid.compare._instances import Content, Instance, Instances, gather
from hybrid.compare._job import Job, Settings, versions
from hybrid.compare._process_pool import ProcessPool, perform
from hybrid.compare._records import Row, RunsFile, key
from hybrid.formats._source import Path as PathLike
from hybrid.runtime._pool import Pool
from hybrid.runtime._progress import LiveLine
from hybrid.runtime._workers import open_pool
from hybrid.search._method import Method
from hybrid.search._registry import as_method

Methods = Iterable[str | Method] | Mapping[str, str | Method] | str


@takes_numpy
def run(
    instances: Instances,
    methods: Methods,
    *,
    time_limit: float,
    out: PathLike,
    runs: int = 1,
    jobs: int = 1,
    workers: int = 1,
    colors: int | None = None,
    memory_limit: float | None = None,
    with_startup: bool = False,
    cluster: str | None = None,
    stop: Stop | None = None,
) -> Campaign:
    """Run each method on each instance with the seeds 0 to `runs` - 1, and write a report.

    Runs that `out/runs.jsonl` already holds are not repeated. `jobs` runs go on at once, each with
    `workers` cores and `memory_limit` megabytes. `with_startup` times whole processes. On a
    `cluster`, the address of a Dask scheduler, there is a run for each of its threads at once.
    If the event `stop` is set, the runs that have ended are returned, and no report is written.

    >>> files, methods = ["examples/exams.xml"], ["mac", "fc"]
    >>> len(hybrid.compare.run(files, methods, runs=3, time_limit=10, out="runs").rows)
    6
    """
    Rule(float, 0.001, 10**9).check("the time limit", time_limit)
    Rule(float, 1, optional=True).check("the memory limit", memory_limit)
    for name, count in (("runs", runs), ("jobs", jobs), ("workers", workers)):
        Rule(int, 1, 10**6).check(name, count)
    deadline = Deadline(stop=stop)
    settings = Settings(float(time_limit), int(workers), memory_limit, bool(with_startup))
    plan = _Plan(gather(instances, colors), _labelled(methods), runs, settings)
    with RunsFile(Path(out, "runs.jsonl")) as log:
        plan.subtract(log)
        claims, processes, total = ClaimChecker(log.rows), ProcessPool(), len(log.rows) + plan.left
        log.repair()
        try:
            with (
                LiveLine(lambda: _bar(len(log.rows), total)),
                open_pool(deadline, jobs, cluster) as pool,
            ):
                for row in plan.execute(pool, processes):
                    log.append(row)
                    claims.add(row)
                    _pass_on_warnings(row)
        except Expired:
            return Campaign(log.rows)  # a report would take seconds
        except OSError as error:  # such as no room for a worker's scratch folder
            place = error.filename or "cannot run a worker"
            raise HybridError(f"{place}: {error.strerror or error}") from None
        finally:
            processes.close()
        campaign = Campaign(log.rows)
        campaign.write_report(out)
    return campaign


def _labelled(methods: Methods) -> dict[str, Method | Ace]:
    if not isinstance(methods, Mapping):
        listed = [methods] if isinstance(methods, str | Method) else list(methods)
        methods = {str(method): method for method in listed}
        if any(methods[str(method)] != method for method in listed):
            raise HybridError("two methods have one spelling; give a dict from labels to methods")
    if not methods:
        raise HybridError("a campaign needs at least one method")
    return {
        label: Ace.parse(method)
        if isinstance(method, str) and method.partition(":")[0] == "ace"
        else as_method(method)
        for label, method in methods.items()
    }


class _Plan:
    def __init__(
        self,
        instances: list[Instance],
        methods: dict[str, Method | Ace],
        runs: int,
        settings: Settings,
    ) -> None:
        self._instances, self._methods, self._settings = instances, methods, settings
        self._digests = {instance.name: instance.content().digest() for instance in instances}
        self._spellings = {label: str(method) for label, method in methods.items()}
        self._fingerprints = {
            label: found for label, method in methods.items() if (found := fingerprint(method))
        }
        # Methods take turns, so that a machine's drift touches them all alike.
        self._order = [(label, seed) for seed in range(runs) for label in methods]
        self._done: set[tuple[str, str, int]] = set()

    @property
    def left(self) -> int:
        return sum(len(self._due(instance)) for instance in self._instances)

    def _due(self, instance: Instance) -> list[tuple[str, int]]:
        return [each for each in self._order if (instance.name, *each) not in self._done]

    def subtract(self, log: RunsFile) -> None:
        """Leave out the runs that are recorded, provided that they are runs of this campaign."""
        self._done = set(map(key, log.rows))
        wanted = versions() if self.left else {}
        for number, row in enumerate(log.rows, 1):
            here = asdict(self._settings) | wanted
            here[f"hash of {row['instance']}"] = self._digests.get(row["instance"], row["sha256"])
            here[f"meaning of {row['method']}"] = self._spellings.get(
                row["method"], row.get("spelling")
            )
            there = row["settings"] | row["versions"]
            there |= {
                f"hash of {row['instance']}": row["sha256"],
                f"meaning of {row['method']}": row.get("spelling"),
            }
            for name, value in here.items():
                if there.get(name) != value:
                    raise HybridError(
                        f"{log.path}, run {number}: its {name} is {there.get(name)}, not {value}; "
                        "results from other settings are not mixed in, so choose another folder"
                    )
        self._check_fingerprints(log)

    def _check_fingerprints(self, log: RunsFile) -> None:
        """Refuse recorded runs whose custom parts have changed, which no spelling can show."""
        unknown: dict[str, None] = {}
        for number, row in enumerate(log.rows, 1):
            if (ours := self._fingerprints.get(label := row["method"])) is None:
                continue
            # Another Python compiles the same function to other code.
            if "fingerprint" not in row or row["versions"].get("python") != versions()["python"]:
                unknown[label] = None
            elif row["fingerprint"] != ours:
                raise HybridError(
                    f"{log.path}, run {number}: the weights, learner, ordering or operators of "
                    f"{label} have changed since, or something that they use has; their results "
                    "are not mixed, so choose another label or folder"
                )
        for label in unknown:
            warn(
                f"{log.path}: its runs of {label} do not show which weights, learner, ordering or "
                "operators they had; if those have changed, choose another label or folder"
            )

    def execute(self, pool: Pool, processes: ProcessPool) -> Iterator[Row]:
        submissions, running = self._submissions(pool, pool.share(processes)), 0
        while running := running + sum(islice(submissions, max(0, pool.slots - running))):
            (name, label, seed), outcome = pool.next()
            row = {
                "instance": name,
                "method": label,
                "seed": seed,
                **outcome,
                "sha256": self._digests[name],
                "spelling": self._spellings[label],
                "settings": asdict(self._settings),
                "versions": versions(),
            }
            if label in self._fingerprints:
                row["fingerprint"] = self._fingerprints[label]
            yield row
            running -= 1

    def _submissions(self, pool: Pool, processes: object) -> Iterator[int]:
        """Submits one more run each time it is advanced, so only a few instances are in memory."""
        for instance in self._instances:
            if due := self._due(instance):
                content, digest = (
                    pool.share(self._unchanged(instance)),
                    self._digests[instance.name],
                )
                for label, seed in due:
                    job = Job(self._methods[label], seed, self._settings, versions())
                    pool.submit(
                        (instance.name, label, seed), perform, processes, job, content, digest
                    )
                    yield 1

    def _unchanged(self, instance: Instance) -> Content:
        """The instance's content. Raises if it no longer has the digest that its records get."""
        content = instance.content()
        if content.digest() != self._digests[instance.name]:
            raise HybridError(
                f"{content.name}: it has changed since the campaign began; "
                "run the command again when it is as you want it"
            )
        return content


def _pass_on_warnings(row: Row) -> None:
    failure = [f"{row['method']} on {row['instance']}: {row['error']}"] if "error" in row else []
    for message in (*row.get("warnings", ()), *failure):
        warnings.warn(message, HybridWarning, stacklevel=3)


def _bar(done: int, total: int) -> str:
    return f"[{'#' * (30 * done // max(1, total)):30}] {done} of {total} runs"
