"""The coordinator of the memetic search's islands."""

from dataclasses import dataclass

from hybrid._options import option
from hybrid.engine._arrays import SLICE
from hybrid.runtime._run import Run
from hybrid.search.memetic._settings import Settings
from hybrid.search.optimisation._improver import Incumbent


@dataclass(frozen=True, kw_only=True)
class Memetic(Settings):
    """Small populations on islands, whose children each get a local search or a sub-solve.

    >>> hybrid.solve(hybrid.generate.queens(8), hybrid.search.Memetic(population=4))
    <Result: SAT, finished>
    """

    islands: int | None = option(None, 1, 4096, kind=int)  # by default one a worker
    _takes_cluster = True
    _takes_objective = True

    def search(self, run: Run) -> None:
        from hybrid.search.memetic._island import Island
        from hybrid.search.memetic._task import evolve

        with run.pool() as pool:
            workspace, work = pool.share(run.workspace), pool.task_scale * SLICE
            count = self.islands or pool.slots
            for number in range(count):
                island = Island(self, run.new_seed(), run.hint)
                pool.submit(
                    number, evolve, workspace, island, Incumbent.of(run), work // 10, run.floor
                )
            try:
                while count and not run.is_finished:
                    number, (island, _, counts) = pool.next()
                    for name, amount in counts.items():
                        run.count(name, amount)
                    run.log.record(island=number, **island.line())
                    if island.best:
                        run.offer_solution(*island.best)
                    if island.is_over:
                        count -= 1
                    elif not run.is_finished:
                        pool.submit(
                            number, evolve, workspace, island, Incumbent.of(run), work, run.floor
                        )
            finally:
                run.workspace.deadline.cancel()  # or the pool would wait for what a task builds
        if not run.is_finished:
            run.stop = "max_generations"
