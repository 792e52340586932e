"""Tuning from start to end: evolution, CP-SAT's share, and a test on unseen examples."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, product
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
from hybrid.model.costs._levels import highest_level
from hybrid.runtime._progress import LiveLine
from hybrid.runtime._workers import open_pool, worker_count
from hybrid.search._method import Method
from hybrid.search.cpsat._session import Session
from hybrid.search.portfolio._auto import Auto
from hybrid.search.portfolio._factors import LEAST_CPSAT, MOST, Shares
from hybrid.tuning._evolution import Evolution
from hybrid.tuning._race import race
from hybrid.tuning._trials import FINISHED, SLACK, Trace, by_the_clock, slowdown

_EVOLVING = 0.75  # of the time
_CHOOSING = 0.5  # of the rest, at most, for CP-SAT's share
_OPTIMISING_RUN, _DECIDING_RUN = 1 / 150, 1 / 25  # of the time, unless there is a solve limit
_CPSAT_SHARES = 1, LEAST_CPSAT, MOST
_RUNS_IN_A_RACE = 7  # a race of three takes five runs, and slow methods take longer
_LOOKS = 4  # examples that are solved to see whether CP-SAT is of any use
_MOST_SEEDS = 10
_LEAST_GAIN = math.log(1.02)


@takes_numpy
def tune(
    problems: Iterable[Problem | Path],
    *,
    time_limit: float = 60,
    solve_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    stop: Stop | None = None,
) -> Method:
    """Evolve the options of `auto` for problems like these, which may be files.

    `solve_limit` is the time limit with which the method will be used. A third of the problems are
    kept back to test the winner. If it is no better there, this returns the default. `str` gives a
    spelling of the method that can be stored.

    >>> examples = [hybrid.generate.queens(n) for n in range(8, 16)]
    >>> str(hybrid.tune(examples, time_limit=60))  # these are too easy to gain
    'auto'
    """
    tuning = Tuning(time_limit, solve_limit, seed, workers, cluster, stop)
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
        solve_limit: float | None,
        seed: int,
        workers: int | None,
        cluster: str | None,
        stop: Stop | None = None,
    ) -> None:
        Rule(float, 0, 10**9).check("the time limit", time_limit)
        Rule(float, 0.001, 10**9, optional=True).check("the solve limit", solve_limit)
        Rule(int).check("the seed", seed)
        self._deadline, self._solve_limit = Deadline(time_limit, stop), solve_limit
        self._random, self._cluster = Random(seed), cluster
        self._workers = worker_count(workers)
        self._evolution: Evolution | None = None
        self._slack = 0.0
        self._tests: dict[int, list[float]] = {}  # the winner's slowdowns on each unseen example

    def run(self, examples: Iterable[Model]) -> Auto:
        models = [*map(highest_level, examples)]  # runs are compared by their first goal alone
        if len(models) < 2:
            raise HybridError("tuning takes two problems or more: one is kept back to test on")
        self._random.shuffle(models)
        unseen = (len(models) + 1) // 3
        winner = None
        with LiveLine(lambda: f"{self._deadline.elapsed:.0f} s: {self}"), suppress(Expired):
            if winner := self._evolved(models[unseen:]):
                winner = self._with_cpsat(winner, models[unseen:])
                self._test(winner, models[:unseen])
        return winner if winner and self._has_passed else Auto()

    def __str__(self) -> str:
        if not (self._evolution and self._evolution.runs):
            return "no method has been tried"
        text = f"{self._evolution.runs} runs in {self._evolution.generations} generations"
        if tests := [each for slowdowns in self._tests.values() for each in slowdowns]:
            won = sum(each < 0 for each in tests)
            text += f"; the winner beats the default in {won} of {len(tests)} on unseen examples"
        return text

    def _limit(self, model: Model) -> float:
        """A search for better solutions takes all its time, so it cannot be given as much."""
        share = _OPTIMISING_RUN if model.optimises else _DECIDING_RUN
        return self._solve_limit or share * self._deadline.seconds

    def _evolved(self, models: list[Model]) -> Auto | None:
        """The best method at fixed work, or None if there is no more to be done."""
        deadline = self._deadline.child(_EVOLVING * self._deadline.remaining)
        try:
            with open_pool(deadline, self._workers, self._cluster) as pool:
                self._evolution = Evolution(pool, models, self._random, self._workers)
                if not self._evolution.begin([*map(self._limit, models)]):
                    if self._evolution.is_hopeless:
                        warn(
                            "a run is too short to find anything on these problems without CP-SAT, "
                            "so only CP-SAT's share is tuned; give a longer solve limit"
                        )
                    return None if self._evolution.is_needless else Auto()
                while True:
                    self._evolution.generation()
        except Expired:
            pass
        except ClusterError as error:
            if not (self._evolution and self._evolution.generations):
                raise
            warn(f"tuning goes on with the best method so far: {error}")
        if not (deadline.is_stopped or (self._evolution and self._evolution.generations)):
            warn(
                f"{self._deadline.seconds:g} s is too short to tune on these problems; "
                "give it more time, smaller problems or a shorter solve limit"
            )
        return self._evolution.leader if self._evolution else None

    def _with_cpsat(self, winner: Auto, models: list[Model]) -> Auto:
        """Choose CP-SAT's share. Its work cannot be counted, so this goes by the clock."""
        self._deadline.check()  # warming up cannot be stopped
        Auto().warm_up()
        deadline = self._deadline.child(_CHOOSING * self._deadline.remaining)
        shares, examples = Shares.of(winner.shares), cycle(models)
        methods = [replace(winner, shares=replace(shares, cpsat=each)) for each in _CPSAT_SHARES]

        def heat(methods: Sequence[Auto]) -> list[Trace]:
            return self._timed(deadline, methods, next(examples))

        with suppress(Expired):
            began = deadline.elapsed
            traces = [heat([winner])[0] for _ in models[:_LOOKS]]
            seconds = (deadline.elapsed - began) / len(traces)
            self._slack = SLACK * seconds
            if not any(each.cost == FINISHED or each.finder == Session.name for each in traces):
                return methods[1]
            repeats = min(_MOST_SEEDS, int(deadline.remaining / (_RUNS_IN_A_RACE * seconds)))
            return methods[race(methods, heat, self._slack, repeats=max(1, repeats))[0]]
        return winner

    def _test(self, winner: Auto, models: list[Model]) -> None:
        if winner != Auto():
            for _, (place, model) in product(range(_MOST_SEEDS), enumerate(models)):
                ours, theirs = self._timed(self._deadline, [winner, Auto()], model)
                self._tests.setdefault(place, []).append(slowdown(ours, theirs, self._slack + 1e-3))

    def _timed(self, deadline: Deadline, methods: Sequence[Auto], model: Model) -> list[Trace]:
        """One method after another, each on all the workers and with the same seed."""
        given = self._random.getrandbits(62), self._limit(model), self._workers
        return [by_the_clock(deadline, model, method, *given) for method in methods]

    @property
    def _has_passed(self) -> bool:
        """Whether the winner's gain is worth having, and more than half its standard error.

        Each example counts once, because a tree search is the same with any seed. If only one has
        been tested, each of its runs counts. A single run proves nothing.
        """
        tested = list(self._tests.values())
        samples = tested[0] if len(tested) == 1 else [*map(fmean, tested)]
        if len(samples) < 2:
            return False
        error = stdev(samples) / math.sqrt(len(samples))
        return -fmean(samples) > max(_LEAST_GAIN, error / 2)
