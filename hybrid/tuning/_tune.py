"""Tuning from start to end: the default's runs, evolution, and a test on unseen examples."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product
from random import Random
from statistics import fmean, stdev

from hybrid._assume import one_call, snapshot
from hybrid._deadline import Deadline, Expired, Stop
from hybrid._errors import ClusterError, HybridError, warn
from hybrid._options import Rule
from hybrid._scalars import takes_numpy
from hybrid.formats._read import parse
from hybrid.formats._source import Path, load
from hybrid.model._model import Model
from hybrid.model._problem import Problem
from hybrid.runtime._pool import Pool
from hybrid.runtime._progress import LiveLine
from hybrid.runtime._workers import open_pool, worker_count
from hybrid.search._method import Method
from hybrid.search.portfolio._auto import Auto
from hybrid.tuning._evolution import Evolution
from hybrid.tuning._trials import Trace, first_trial, slack_for, slowdown, trial

_EVOLVING = 0.75  # of the time
_FIRST_RUNS = 0.1  # of the time, at most
_IMPROVING = 0.3  # of a run's time, if there is something to optimise: it will take it all
_TEST_SEEDS = 10
_LEAST_GAIN = math.log(1.02)


@takes_numpy
def tune(
    problems: Iterable[Problem | Path],
    *,
    time_limit: float = 60,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    stop: Stop | None = None,
) -> Method:
    """Evolve the options of `auto` for problems like these, which may be files.

    A third of them are kept back to test the winner. If it is no faster there, this returns the
    default. `str` gives a spelling of the method that can be stored.

    >>> examples = [hybrid.generate.queens(n) for n in range(8, 16)]
    >>> str(hybrid.tune(examples, time_limit=60))  # these are too easy to gain
    'auto'
    """
    tuning = Tuning(time_limit, seed, workers, cluster, stop)
    if isinstance(problems, Mapping):
        problems = problems.values()
    if isinstance(problems, str) or not isinstance(problems, Iterable):
        raise HybridError(f"tuning takes a list of problems or files, not {problems!r}")
    with one_call(None, stop) as reading, suppress(Expired):
        return tuning.run(
            parse(load(each, reading), None)
            if isinstance(each, str | os.PathLike)
            else snapshot(each)
            for each in problems
        )
    return Auto()


class Tuning:
    def __init__(
        self,
        time_limit: float,
        seed: int,
        workers: int | None,
        cluster: str | None,
        stop: Stop | None = None,
    ) -> None:
        Rule(float, 0, 10**9).check("the time limit", time_limit)
        Rule(int).check("the seed", seed)
        self._deadline, self._time_limit = Deadline(time_limit, stop), time_limit
        self._random, self._cluster = Random(seed), cluster
        self._workers = worker_count(workers)
        self._seconds = 0.0  # for a run
        self._slack = 0.0
        self._evolution: Evolution | None = None
        self._tests: dict[int, list[float]] = {}  # the winner's slowdowns, by unseen example

    def run(self, examples: Iterable[Model]) -> Auto:
        models = list(examples)
        if len(models) < 2:
            raise HybridError("tuning takes two problems or more: one is kept back to test on")
        self._random.shuffle(models)
        unseen = (len(models) + 1) // 3
        with LiveLine(lambda: f"{self._deadline.elapsed:.0f} s: {self}"):
            self._evolve(models[unseen:])
            winner = self._evolution.leader if self._evolution else Auto()
            if winner != Auto():
                self._test(winner, models[:unseen])
        return winner if self._has_passed else Auto()

    def __str__(self) -> str:
        if not (self._evolution and self._evolution.slowdowns):
            return "no method has been tried"
        slowdowns = self._evolution.slowdowns
        speed = math.exp(-fmean(slowdowns[self._evolution.leader]))
        text = f"the best of {len(slowdowns)} methods has {speed:.2f} times the default's speed"
        if gains := self._gains:
            text += f", and {math.exp(fmean(gains)):.2f} on unseen examples"
        return text

    def _evolve(self, models: list[Model]) -> None:
        deadline = self._deadline.child(_EVOLVING * self._deadline.remaining)
        try:
            with open_pool(deadline, self._workers, self._cluster) as pool:
                self._seconds = _FIRST_RUNS * self._time_limit * min(1, pool.slots / len(models))
                shared = pool.share(models)
                if references := self._references(pool, shared, [*map(self._limit, models)]):
                    if not any(trace.parts for trace in references.values()):
                        return  # they are solved at first sight, and no option matters
                    self._slack = slack_for(references.values())
                    self._evolution = Evolution(pool, shared, references, self._random)
                    while True:
                        self._evolution.generation()
        except Expired:
            pass
        except ClusterError as error:
            if not self._has_evolved:
                raise
            warn(f"tuning goes on with the best method so far: {error}")
        if not (self._has_evolved or deadline.is_stopped):
            warn(
                f"{self._time_limit:g} s is too short to tune on these problems; "
                "give it more time, or smaller ones"
            )

    @property
    def _has_evolved(self) -> bool:
        return bool(self._evolution and self._evolution.generations)

    def _limit(self, model: Model) -> float:
        return self._seconds * (_IMPROVING if model.optimises else 1)

    def _references(self, pool: Pool, shared: list[Model], limits: list[float]) -> dict[int, Trace]:
        """The default's runs, on those examples where it gets anywhere."""
        for place, seconds in enumerate(limits):
            pool.submit(place, first_trial, shared, place, self._random.getrandbits(62), seconds)
        traces = dict(pool.next() for _ in limits)
        return {place: traces[place] for place in sorted(traces) if traces[place].costs}

    def _test(self, winner: Auto, models: list[Model]) -> None:
        """Race the winner and the default as a user would run them: singly, on all workers."""
        seconds = min(2 * self._seconds, self._deadline.remaining / (2.2 * len(models)))
        with suppress(Expired):
            for _, (place, model) in product(range(_TEST_SEEDS), enumerate(models)):
                seed = self._random.getrandbits(62)
                ours, theirs = (
                    trial(self._deadline, model, method, seed, seconds, self._workers)
                    for method in (winner, Auto())
                )
                self._tests.setdefault(place, []).append(slowdown(ours, theirs, self._slack))

    @property
    def _gains(self) -> list[float]:
        """The winner's gain on each unseen example: a tree search is the same with any seed."""
        return [-fmean(slowdowns) for slowdowns in list(self._tests.values())]

    @property
    def _has_passed(self) -> bool:
        """Whether the winner's gain is worth having, and more than its standard error."""
        gains = self._gains
        error = stdev(gains) / math.sqrt(len(gains)) if gains[1:] else 0
        return bool(gains) and fmean(gains) > max(_LEAST_GAIN, error)
