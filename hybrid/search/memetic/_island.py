"""A population with its history, and the loop that DEAP runs on it."""

import math
from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from random import Random

from deap import algorithms, tools

from hybrid.learn._operators import assignments
from hybrid.learn._toolbox import Toolbox
from hybrid.runtime._log import Line
from hybrid.search.memetic._encoding import Encoding
from hybrid.search.memetic._individual import Individual
from hybrid.search.memetic._population import Generational, Population, SteadyState
from hybrid.search.memetic._settings import Settings
from hybrid.search.optimisation._improver import Incumbent

_CHILD_WORK = 150_000  # that Python takes
_MEMORY = 0.99  # of a crossover's record, at each use
_USERS_MUTATION = 0.2  # its chance


class Island:
    """Plain data between its tasks, so that it can be sent to any worker."""

    def __init__(self, settings: Settings, seed: int, hint: Mapping[int, int]) -> None:
        self.settings, self.random = settings, Random(seed)
        self.best: Incumbent | None = None
        self.generations = self.evaluations = 0
        self._population = Population(0)
        self._goal: int | None = None
        self._migrant = dict(hint)
        self._record: dict[str, float] = defaultdict(float)  # how often each crossover has paid
        self._crossover = ""  # the latest

    @property
    def is_over(self) -> bool:
        most = self.settings.max_generations
        return most is not None and self.generations >= most and self.evaluations > 0

    def line(self) -> Line:
        scores = [member.fitness.score for member in self._population.members]
        mean = tuple(sum(each) / len(each) for each in zip(*scores, strict=True))
        return {"generation": self.generations, "best": min(scores, default=()), "mean": mean}

    def take_migrant(self, solution: Incumbent | None) -> None:
        if solution and solution.cost < self._least_cost:
            self.best, self._migrant = solution, dict(enumerate(solution.codes))

    @property
    def _least_cost(self) -> float:
        return self.best.cost if self.best else math.inf

    def evolve(self, encoding: Encoding, work: int, floor: int) -> None:
        """For about so much work, or until a solution costs no more than `floor`."""
        toolbox, end = self._toolbox(encoding), encoding.work + work
        while encoding.work < end and self._least_cost > floor and not self.is_over:
            encoding.deadline.check()
            if (goal := encoding.aim(self.best)) != self._goal:
                survival = Generational if encoding.is_generational else SteadyState
                self._population = survival(self.settings.population or encoding.population)
                self._goal = goal
                self._migrant = dict(enumerate(self.best.codes)) if self.best else self._migrant
            if self._migrant or self._population.has_room:
                newcomer, self._migrant = Individual(encoding.genes_of(self._migrant)), {}
                self._population.admit(toolbox.evaluate(newcomer), encoding.distances)
            else:
                self._generation(encoding, toolbox)

    def _toolbox(self, encoding: Encoding) -> Toolbox:
        settings, toolbox = self.settings, Toolbox(self.random)
        chance = _USERS_MUTATION if "mutate" in settings.operators else encoding.mutation
        toolbox.register("clone", deepcopy)
        toolbox.register("select", tools.selBest if encoding.is_generational else tools.selRandom)
        toolbox.register("mate", self._mate, encoding)
        toolbox.register("mutate", encoding.mutate)
        toolbox.register("evaluate", self._evaluate, encoding)
        settings.install(toolbox, assignments(encoding.workspace.model, encoding.sizes))
        if settings.population == 1 and not encoding.is_generational:
            chance = 1  # alone, it has no other way out of a local optimum
        chance = chance if settings.mutation is None else settings.mutation
        toolbox.register("vary", algorithms.varAnd, toolbox=toolbox, cxpb=1, mutpb=chance)
        return toolbox

    def _generation(self, encoding: Encoding, toolbox: Toolbox) -> None:
        population, before = self._population, self._least_cost
        parents = toolbox.select(population.members, min(2, population.size))
        self.generations += 1
        for varied in toolbox.vary(parents):
            child = toolbox.evaluate(varied)
            for parent in parents:
                parent.matings += 1
                parent.successes += child.fitness > parent.fitness
            has_paid = population.admit(child, encoding.distances)
            self._record[self._crossover] = _MEMORY * self._record[self._crossover] + has_paid
            if self._least_cost < before:
                break
        population.end_generation(encoding.distances)

    def _mate(
        self, encoding: Encoding, first: Individual, second: Individual
    ) -> tuple[Individual, Individual]:
        names = [self.settings.crossover] if self.settings.crossover else [*encoding.crossovers]
        [self._crossover] = self.random.choices(names, [1 + self._record[n] for n in names])
        cross = encoding.crossovers[self._crossover]
        return Individual(cross(first, second)), Individual(cross(second, first))

    def _evaluate(self, encoding: Encoding, individual: Individual) -> Individual:
        """Lamarck's way: what the local search finds is inherited."""
        genes, values = encoding.improved(individual.genes, self._population.effort)
        individual = Individual(genes)
        individual.fitness.values = values
        self.evaluations += 1
        encoding.overhead += _CHILD_WORK
        self.best = encoding.solution(individual, self._least_cost) or self.best
        return individual
