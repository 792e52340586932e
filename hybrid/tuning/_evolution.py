"""An evolution strategy on the options of `auto`, judged at fixed work.

One run says little about a method, and a GA would keep whichever had been lucky. So each generation
only nudges one *centre* toward its better children, and luck averages out.
"""

from collections.abc import Sequence
from copy import deepcopy
from itertools import cycle
from random import Random
from statistics import fmean

import numpy as np
from deap import tools

from hybrid.learn._toolbox import Toolbox, Vector
from hybrid.model._model import Model
from hybrid.runtime._pool import Pool
from hybrid.search.portfolio._auto import Auto
from hybrid.tuning._genome import BRANCHING, EVOLVED_RULE, SCALE, Gene, Genome, shares_of
from hybrid.tuning._race import race
from hybrid.tuning._trials import FINISHED, SLACK, Budget, Trace, at_fixed_work

_CHILDREN = 8
_FIRST_PACE = 0.7  # the part of the way to the better children that the centre goes at first
_HALVED_AFTER = 7  # generations, after which it goes half as far
_PATIENCE = 2.5  # times the default's seconds to a final answer, after which a run is hopeless
_MOST_CORES = 2  # whose work a run gets; more would leave too few generations


class Evolution:
    def __init__(self, pool: Pool, models: Sequence[Model], random: Random, cores: int = 1) -> None:
        """`cores` is the number on which the method will be used."""
        self._pool, self._models, self._random = pool, pool.share(models), random
        self._cores = min(cores, _MOST_CORES)
        self._genome, self._centre = Genome([]), Vector([])
        self._references: dict[int, Trace] = {}  # the default's runs, where it gets anywhere
        self._budgets: list[Budget] = []  # of a run on each example
        self._seed, self._slack = random.getrandbits(62), 0.0
        self.generations = self.runs = 0
        self._toolbox = Toolbox(random)
        self._toolbox.register("clone", deepcopy)
        self._toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=1, indpb=1)

    @property
    def leader(self) -> Auto:
        return self._genome.method(self._centre)

    @property
    def is_needless(self) -> bool:
        """Whether MAC's first few milliseconds solve every example, so that no option matters."""
        traces = self._references.values()
        return len(traces) == len(self._budgets) and not any(each.parts for each in traces)

    @property
    def is_hopeless(self) -> bool:
        """Whether the default has found nothing on any example."""
        return not self._references

    def begin(self, limits: Sequence[float], only_scale: bool = False) -> bool:
        """Find the options that matter, and where to start. Returns whether there are any."""
        self._budgets = [Budget(seconds) for seconds in limits]
        traces = self._run([(place, Auto()) for place in range(len(limits))], self._seed)
        self._references = {place: each for place, each in enumerate(traces) if each.costs}
        if not (parts := {part for each in self._references.values() for part in each.parts}):
            return False
        self._slack = SLACK * fmean(each.seconds for each in self._references.values()) + 1e-3
        finished = {place for place, each in self._references.items() if each.cost == FINISHED}
        for place in finished:
            cut_off = _PATIENCE * (traces[place].seconds + self._slack)
            self._budgets[place] = Budget(limits[place], cut_off=cut_off)
        self._places = cycle(self._references)
        genes = self._that_matter([*SCALE] if only_scale else [*SCALE, *BRANCHING])
        genes += EVOLVED_RULE * (BRANCHING[0] in genes) + shares_of(parts) * (not only_scale)
        self._genome = genome = Genome(genes)
        self._centre, starts = Vector(genome.usual), [genome.usual, *genome.leaps()]
        self._centre[:] = starts[race([*map(genome.method, starts)], self._heat, self._slack)[0]]
        # From here on, a search that runs to its limit gets as much work as in a real solve.
        # Otherwise the options that suit a shorter run would win.
        for place in self._references.keys() - finished:
            self._budgets[place] = Budget(limits[place], self._cores)
        return bool(genes)

    def _that_matter(self, genes: list[Gene]) -> list[Gene]:
        """At fixed work a run repeats itself exactly, unless an option has a say in it."""
        place = max(self._references, key=lambda each: self._references[each].seconds)
        genome = Genome(genes)
        changes = [(option, 2) for option in genome.options]
        changes += [(option, -2) for option in ("order", "values") if option in genome.options]
        methods = [genome.method(genome.changed({option: gene})) for option, gene in changes]
        traces = self._run([(place, method) for method in methods], self._seed)
        mattering = {
            option
            for (option, _), trace in zip(changes, traces, strict=True)
            if not trace.repeats(self._references[place])
        }
        return [gene for gene in genes if gene.option in mattering]

    def generation(self) -> None:
        """Children come in opposite pairs, so that each step is compared with its reverse."""
        toolbox, centre = self._toolbox, np.array(self._centre)
        pairs = max(_CHILDREN // 2, self._pool.slots)
        mutants = np.array([toolbox.mutate(toolbox.clone(self._centre))[0] for _ in range(pairs)])
        children = np.vstack([mutants, 2 * centre - mutants])
        methods = [self._genome.method(child) for child in children.tolist()]
        order = race(methods, self._heat, self._slack, pairs // 2)
        pulls = np.linspace(1, -1, len(order))
        step = pulls @ (children[order] - centre) / np.abs(pulls).sum()
        pace = _FIRST_PACE / (1 + self.generations / _HALVED_AFTER)
        self._centre[:] = (centre + pace * step).tolist()
        self.generations += 1

    def _heat(self, methods: Sequence[Auto]) -> list[Trace]:
        """One round of a race: all the methods on the next example, with the same seed."""
        place, seed = next(self._places), self._random.getrandbits(62)
        return self._run([(place, method) for method in methods], seed)

    def _run(self, runs: Sequence[tuple[int, Auto]], seed: int) -> list[Trace]:
        """Each method on the example at its place."""
        models, budgets = self._models, self._budgets
        calls = [(models, place, method, seed, budgets[place]) for place, method in runs]
        traces = self._pool.map(at_fixed_work, calls)
        self.runs += len(runs)
        return traces
