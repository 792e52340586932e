"""The coordinator of Abbasian and Mouhoub's hierarchical parallel GA."""

from dataclasses import dataclass

from hybrid.runtime._run import Run
from hybrid.search.evolution._settings import IslandModel, check_room


@dataclass(frozen=True, kw_only=True)
class HPGA(IslandModel):
    """Islands of GAs in parallel, fed with look-ahead individuals by the GM operator.

    >>> hybrid.solve(hybrid.generate.queens(8), hybrid.search.HPGA(slaves=2))
    <Result: SAT, finished>
    """

    _takes_cluster = True

    def search(self, run: Run) -> None:
        from hybrid.search.evolution._island import Island, evolve
        from hybrid.search.evolution._population import line_of

        with run.pool() as pool:
            workspace = pool.share(run.workspace)
            count = self.islands or max(2, pool.slots)
            check_room(run, count * self.slaves * self.population)
            islands = [Island(self, run.new_seed()) for _ in range(count)]
            for number, island in enumerate(islands):
                pool.submit(number, evolve, workspace, island, pool.task_scale)
            generations, evaluations = [0] * count, [0] * count
            while count and not run.is_finished:
                number, island = pool.next()
                generations[number], evaluations[number] = island.generations, island.evaluations
                run.stats |= {"generations": max(generations), "evaluations": sum(evaluations)}
                run.log.record(island=number, **line_of(island.generations, island.slaves))
                run.offer(*island.best())
                if self.is_over(island.generations):
                    count -= 1
                elif not run.is_finished:
                    pool.submit(number, evolve, workspace, island, pool.task_scale)
        if not run.is_finished:
            run.stop = "max_generations"
