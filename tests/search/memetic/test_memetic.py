"""The memetic search on each kind of model, and with a user's operators."""

import random
from itertools import combinations

import numpy as np
import pytest
from deap import base, tools
from differential import FAMILIES as CASES
from small_families import FAMILIES

import hybrid
from hybrid._errors import TooLargeError
from hybrid.engine.network._network import Network
from hybrid.search import Memetic
from hybrid.search.memetic import _search
from hybrid.search.memetic._classes import largest_classes, partition_distance
from hybrid.search.memetic._cost_functions import CostFunctionEncoding
from hybrid.search.memetic._individual import Individual
from hybrid.search.memetic._population import Generational, SteadyState


def planted(vertices, colours, density, spare=0, cost=None):
    rng, p = random.Random(0), hybrid.Problem()
    v = p.array("v", vertices, range(colours + spare))
    pairs = combinations(range(vertices), 2)
    p.add(
        (v[a] != v[b] for a, b in pairs if (a - b) % colours and rng.random() < density), cost=cost
    )
    return p, v


def reaches(problem, method, objective, **options):
    def stop_there(result):
        if result.objective == objective:
            raise KeyboardInterrupt

    return hybrid.solve(problem, method, on_improve=stop_there, time_limit=60, **options)


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"fleet", "tour"}))  # they have their own
def test_it_finds_the_optimum_of_small_problems_and_claims_no_more(name):
    found = feasible = 0
    for seed in range(20):
        case = CASES[name](seed)
        result = hybrid.solve(case.problem, "memetic:population=3,max_generations=2", workers=1)
        solutions = case.solutions()
        feasible += bool(solutions)
        if result.status != "UNKNOWN":
            assert not set(case.violated(result.assignment)) - set(case.costs)
            is_best = case.loss(result.assignment) <= min(map(case.loss, solutions))
            assert is_best or result.status == "SAT"
            found += is_best
    assert found >= 0.7 * feasible > 0


@pytest.mark.parametrize("name", FAMILIES)
def test_it_reaches_the_optimum_that_branch_and_bound_proves(name):
    problem = FAMILIES[name](0)
    optimum = hybrid.solve(problem, "bnb").objective
    assert reaches(problem, "memetic", optimum, workers=2).objective == optimum


@pytest.mark.parametrize(
    ("name", "crossover"),
    [
        *((name, each) for name in ("prize_tour", "sequence") for each in ("order", "position")),
        *((name, "agreement") for name in ("layout", "project", "roster")),
        ("knapsack", "uniform"),
    ],
)
def test_each_general_crossover_breeds(name, crossover):
    method = Memetic(crossover=crossover, population=2, max_generations=5)
    result = hybrid.solve(FAMILIES[name](0), method, workers=1)
    assert (result.status, result.stats["generations"]) == ("SAT", 5)


@pytest.mark.parametrize("crossover", ["classes", "components", "psc"])
def test_each_crossover_for_costs_finds_a_planted_colouring(crossover):
    p, _ = planted(120, 6, 0.2, cost=3)
    result = hybrid.solve(p, Memetic(crossover=crossover), workers=1, time_limit=60)
    assert (result.status, result.cost) == ("OPTIMAL", 0)
    assert result.stats["generations"]


@pytest.mark.parametrize("objective", [hybrid.n_values, lambda v: v.max() + 1])
def test_the_fewest_colours(objective):
    p, v = planted(150, 10, 0.4, spare=30)
    p.minimize(objective(v))
    assert reaches(p, "memetic", 10).objective == 10


def test_a_crossover_that_does_not_fit_names_those_that_do():
    with pytest.raises(hybrid.HybridError, match="these do: routes, agreement, order, position"):
        hybrid.solve(FAMILIES["tour"](0), "memetic:crossover=classes")


def test_a_child_by_classes_inherits_whole_classes_whatever_their_names():
    rng = np.random.default_rng(0)
    first = np.array([0, 0, 0, 0, 1, 1, 2, 2, 2])
    assert partition_distance(first, largest_classes(first, (first + 1) % 3, 3, rng), 3) == 0
    second = np.array([2, 1, 0, 0, 1, 1, 1, 0, 0])
    child = largest_classes(first, second, 3, rng)
    assert child.tolist() == [0, 0, 0, 0, 1, 1, 1, 2, 2]
    assert partition_distance(first, child, 3) == 1


def member(genes, cost):
    individual = Individual(genes)
    individual.fitness.values = 0, cost
    return individual


def hamming(one, others):
    return np.array([np.count_nonzero(one.genes != other.genes) for other in others])


def test_only_the_fittest_of_near_neighbours_survives():
    population, huge = SteadyState(3), 2**60
    for gene, cost in enumerate([5, 6, 7]):
        assert population.admit(member([gene] * 10, huge + cost), hamming)
    assert not population.admit(member([0] * 9 + [1], huge + 6), hamming)
    assert population.admit(member([1] * 9 + [0], huge + 4), hamming)
    assert sorted(each.fitness.score[1] - huge for each in population.members) == [4, 5, 7]


def test_an_elite_comes_back_a_cycle_later():
    population, elite = Generational(2), member([-1] * 10, 0)
    population.admit(elite, hamming)
    present = []
    for generation in range(1, 21):
        for child in range(2):
            population.admit(member([2 * generation + child] * 10, 9), hamming)
        population.end_generation(hamming)
        present += [generation] * any(each is elite for each in population.members)
    assert present == [20]


@pytest.fixture
def overconstrained():
    return hybrid.generate.model_b(60, 8, 0.3, 0.6).softened()


def test_each_registered_operator_is_what_runs(overconstrained, monkeypatch):
    children, improved = [], CostFunctionEncoding.improved
    monkeypatch.setattr(
        CostFunctionEncoding,
        "improved",
        lambda *given: children.append(given[1].tobytes()) or improved(*given),
    )

    def run(name=None, *operator, **arguments):
        toolbox = base.Toolbox()
        toolbox.register(name or "unused", *operator or [print], **arguments)
        children.clear()
        method = Memetic(toolbox=name and toolbox, population=6, max_generations=40)
        hybrid.solve(overconstrained, method, workers=1)
        return tuple(children)

    state = random.getstate()
    runs = [
        run(),
        run("select", tools.selWorst),
        run("mate", tools.cxUniform, indpb=0.5),
        run("mutate", tools.mutUniformInt, low=0, up=7, indpb=0.3),
    ]
    assert len(set(runs)) == 4
    assert runs[2] == run("mate", tools.cxUniform, indpb=0.5)
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("mutate", "message"),
    [
        (lambda child: (child.__setitem__(0, 8) or child,), "gene 8 for .* from 0 to 7"),
        (lambda child: (child.append(0) or child,), "must have 60 whole numbers"),
        (lambda child: ([gene / 2 for gene in child],), "must have 60 whole numbers"),
        (lambda child: child, "a tuple of one individual"),
    ],
)
def test_a_child_that_is_no_assignment_is_an_error(overconstrained, mutate, message):
    toolbox = base.Toolbox()
    toolbox.register("mutate", mutate)
    with pytest.raises(hybrid.HybridError, match=message):
        hybrid.solve(overconstrained, Memetic(toolbox=toolbox, mutation=1, max_generations=5))


def test_a_selection_that_chooses_nobody_is_an_error(overconstrained):
    toolbox = base.Toolbox()
    toolbox.register("select", tools.selRoulette)
    with pytest.raises(hybrid.HybridError, match="must return 2 of the population"):
        hybrid.solve(overconstrained, Memetic(toolbox=toolbox, max_generations=5))


def test_a_decorated_operator_keeps_its_decorator(overconstrained):
    toolbox, history = base.Toolbox(), tools.History()
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.decorate("mate", history.decorator)
    hybrid.solve(overconstrained, Memetic(toolbox=toolbox, max_generations=5), workers=1)
    assert len(history.genealogy_history) == 10


def test_auto_goes_on_where_the_engine_refuses(monkeypatch):
    def refuse(*_):
        raise TooLargeError("no room")

    monkeypatch.setattr(_search, "_IMPORT_WORK", -1e18)
    monkeypatch.setattr(Network, "__init__", refuse)
    assert hybrid.solve(FAMILIES["knapsack"](0), workers=1).status == "OPTIMAL"


def test_a_toolbox_without_operators_is_an_error():
    with pytest.raises(hybrid.HybridError, match="select, mate or mutate"):
        Memetic(toolbox=base.Toolbox())


def test_a_weighted_files_bound_holds(file):
    functions = "".join(f"1 {x} 3 1\n0 2\n" for x in range(3))
    for top, status in ((6, "UNKNOWN"), (7, "OPTIMAL")):
        problem = hybrid.read(file(f"p 3 2 3 {top}\n2 2 2\n{functions}", "p.wcsp"))
        assert hybrid.solve(problem, "memetic:max_generations=2").status == status


@pytest.mark.parametrize(
    ("evolve", "lead", "part"),
    [("true", 1, "tabu"), ("true", -1, "memetic"), ("false", -1, "tabu")],
)
def test_a_graph_gets_a_tabu_search_and_the_control_breeds_nothing(
    evolve, lead, part, monkeypatch, leave_out
):
    leave_out("BreakoutSearch", "UlsaSearch")
    monkeypatch.setattr(_search, "_TABU_FIRST", lead * _search._TABU_FIRST)
    monkeypatch.setattr(_search, "_IMPORT_WORK", -_search._TABU_FIRST)
    method = f"auto:evolve={evolve},shares.memetic=100"
    result = hybrid.solve(planted(300, 12, 0.3)[0], method, workers=1)
    assert (result.status, result.found_by) == ("SAT", part)
    if evolve == "false":
        assert result.stats["learn_seconds"] == 0
