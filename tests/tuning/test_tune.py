"""Most of these put a known model of the running time in place of the solver."""

import math
import random
from collections import namedtuple
from itertools import count

import families
import pytest

import hybrid
from hybrid import generate
from hybrid._deadline import Deadline, Expired, WorkClock
from hybrid.model._problem import model_of
from hybrid.model.costs._levels import priorities
from hybrid.search import Auto
from hybrid.search._registry import as_method
from hybrid.search.portfolio._factors import Shares
from hybrid.tuning import _evolution, _tune
from hybrid.tuning._genome import BRANCHING, EVOLVED_RULE, SCALE, Genome, shares_of
from hybrid.tuning._race import race
from hybrid.tuning._trials import FINISHED, Budget, Trace, at_fixed_work, slowdown

PROBLEMS = [generate.queens(n) for n in range(4, 12)]
Trial = namedtuple("Trial", "method model is_timed limit")


@pytest.fixture
def judged_by(monkeypatch):
    """Tunes with `outcome(method, seed, is_timed, limit)` as each run, and returns the runs too."""

    def tune(outcome, trials=600, problems=PROBLEMS, workers=1, **options):
        runs = []

        def run(is_timed, model, method, seed, limit):
            if len(runs) >= trials and not is_timed:
                raise Expired
            runs.append(Trial(method, model, is_timed, limit))
            trace = outcome(method, seed, is_timed, limit)
            return trace._replace(parts={"tree", "local"})

        def at_fixed_work(_, models, place, method, seed, budget):
            work = min(budget.seconds, budget.cut_off) * budget.cores
            return run(False, models[place], method, seed, work)

        monkeypatch.setattr(Auto, "warm_up", lambda _: None)
        monkeypatch.setattr(_evolution, "at_fixed_work", at_fixed_work)
        monkeypatch.setattr(_tune, "by_the_clock", lambda _, *given: run(True, *given[:-1]))
        return hybrid.tune(problems, time_limit=600, workers=workers, **options), runs

    return tune


def finishing(seconds):
    def outcome(method, seed, is_timed, limit):
        needed = seconds(method, is_timed)
        return Trace([FINISHED] * (needed <= limit), min(needed, limit))

    return outcome


def planted(method, *_):
    """Least with the evolved order and a share of 8, which no leap has."""
    factor = 1 if str(method.order).startswith("evolved") else 2
    return factor * (1 + abs(math.log(method.shares.tree / 8)))


def test_evolution_finds_a_planted_optimum_and_leaves_idle_options_alone(judged_by):
    method, runs = judged_by(finishing(planted))
    assert planted(method) < 1.3
    assert (method.shares.lns, method.cutoff, method.scale) == (1, Auto().cutoff, Auto().scale)
    seen, timed = (
        {len(run.model.variables) for run in runs if run.is_timed == side} for side in (False, True)
    )
    assert (len(seen), len(timed - seen)) == (5, 3)


def noisy_cost(method, seed, *_):
    """The luck of a run is as large as what a factor of e in the effort does."""
    luck = random.Random(f"{seed} {method.scale.effort} {method.scale.heat}").gauss(0, 1)
    return Trace(
        [math.log(method.scale.effort / 5) ** 2 + math.log(method.scale.heat) ** 2 + luck], 1
    )


def test_luck_averages_out(judged_by):
    method, runs = judged_by(noisy_cost, solve_limit=7)
    assert 3.5 < method.scale.effort < 7
    assert 0.7 < method.scale.heat < 1.4
    assert {limit for *_, limit in runs} == {7}


def test_only_a_search_that_uses_its_whole_limit_gets_the_work_of_two_cores(judged_by):
    for outcome, most in ((noisy_cost, 14), (finishing(lambda m, _: 5 + m.scale.effort / 99), 7)):
        _, runs = judged_by(outcome, trials=100, workers=2, solve_limit=7)
        assert max(limit for *_, is_timed, limit in runs if not is_timed) == most


@pytest.mark.parametrize(("finder", "share"), [("routes", 0.001), ("cpsat", 100)])
def test_cpsat_gets_much_if_that_pays_and_little_if_it_finds_nothing(judged_by, finder, share):
    def outcome(method, seed, is_timed, limit):
        paid = is_timed and finder == "cpsat" and method.shares.cpsat == 100
        return noisy_cost(method, seed)._replace(finder=finder, **{"costs": [-99]} if paid else {})

    assert judged_by(outcome)[0].shares.cpsat == share


def test_a_winner_that_fails_on_unseen_examples_is_dropped(judged_by):
    method, runs = judged_by(finishing(lambda m, timed: 1 / planted(m) if timed else planted(m)))
    assert method == Auto()
    assert any(each != Auto() and is_timed for each, _, is_timed, _ in runs)


@pytest.mark.parametrize(("wins", "is_kept"), [(1, False), (2, True)])
def test_one_lucky_run_does_not_pass_the_test(judged_by, wins, is_kept):
    timed_defaults = count(1)

    def seconds(method, is_timed):
        # Only the final test times the default, once after each run of the winner.
        if is_timed and method == Auto() and next(timed_defaults) > wins:
            raise Expired
        return planted(method)

    assert (judged_by(finishing(seconds))[0] != Auto()) == is_kept


def test_runs_are_compared_by_the_highest_priority_alone(judged_by):
    p = hybrid.Problem()
    x, y = p.vars("x", 2, range(5))
    p.minimize(x, priority=2)
    p.maximize(y, priority=1)
    _, runs = judged_by(finishing(planted), trials=100, problems=[p] * 3, solve_limit=24)
    assert {run.is_timed for run in runs} == {False, True}
    assert {(run.model.objective.scope[0].name, *priorities(run.model)) for run in runs} == {
        (x.name, 0)
    }


def test_examples_on_which_nothing_is_found_are_a_warning(judged_by):
    with pytest.warns(hybrid.HybridWarning, match="too short to find anything"):
        assert judged_by(finishing(lambda *_: math.inf))[0] == Auto()


def test_hopeless_runs_are_cut_short(judged_by):
    method, runs = judged_by(finishing(lambda m, _: 1 if m == Auto() else 1000), trials=60)
    assert method == Auto()
    assert max(limit for each, _, timed, limit in runs if each != Auto() and not timed) < 4


def test_the_worse_half_of_a_race_runs_no_more():
    methods, heats = [Auto(cutoff=n) for n in (5, 3, 8, 1, 7, 2, 6, 4)], []

    def heat(running):
        heats.append(sorted(each.cutoff for each in running))
        return [Trace([each.cutoff], 1) for each in running]

    assert [methods[place].cutoff for place in race(methods, heat, slack=1)] == [*range(1, 9)]
    assert heats == [[*range(1, 9)], [1, 2, 3, 4], [1, 2]]


def test_slowdowns():
    early, late, better = Trace([9, 5], 2), Trace([5], 4), Trace([4], 9)
    assert slowdown(late, early, 0.01) == pytest.approx(math.log(2), abs=0.01)
    assert -slowdown(better, early, 0.01) == slowdown(early, better, 0.01) > 0
    assert slowdown(Trace([], 9), Trace([], 9), 0.01) == 0
    assert slowdown(Trace([FINISHED], 99), Trace([FINISHED], 1), 0.01) == pytest.approx(math.log(8))


def test_a_run_at_fixed_work_repeats_itself_and_leaves_cpsat_out():
    models = [model_of(generate.rb(40, r=3, p=0.7).softened())]
    first, again, other, longer = (
        at_fixed_work(Deadline(), models, 0, Auto(), seed, Budget(seconds))
        for seed, seconds in ((0, 0.3), (0, 0.3), (1, 0.3), (0, 0.6))
    )
    assert first == again != other
    assert FINISHED < first.cost < len(models[0].constraints)
    assert 0 < first.seconds < 0.3
    assert "cpsat" not in longer.parts


def test_a_cut_off_run_is_the_beginning_of_the_whole_one():
    models = [model_of(families.least_makespan(12, 12))]
    whole, cut = (
        at_fixed_work(Deadline(), models, 0, Auto(), 0, Budget(1, cut_off=end)) for end in (1, 0.1)
    )
    assert 1 < len(cut.costs) <= len(whole.costs)
    assert cut.costs == whole.costs[: len(cut.costs)]
    assert cut.seconds < 0.1


def test_one_worker_does_the_work_of_two_cores():
    one, two = (WorkClock(1, Deadline(), cores) for cores in (1, 2))
    two.spend(1.5)
    assert two.elapsed == 0.75
    with pytest.raises(Expired):
        one.spend(1.5)


def test_all_genes_spell_a_method():
    genome = Genome([*SCALE, *BRANCHING, *EVOLVED_RULE, *shares_of(Shares.names())])
    rng = random.Random(0)
    assert genome.method(genome.usual) == Auto()
    for _ in range(50):
        method = genome.method([rng.choice([-9, 9, rng.gauss(0, 1)]) for _ in genome.usual])
        assert as_method(str(method)) == method != Auto()


@pytest.mark.filterwarnings("ignore:.*too short")
def test_the_command_prints_a_method_last(command, tmp_path):
    files = [tmp_path / f"{seed}.xml" for seed in range(3)]
    for seed, path in enumerate(files):
        hybrid.write(generate.model_b(19, 19, 1, 0.295, seed=seed), path)
    status, printed, _ = command("tune", *files, "--time-limit", 4, "--solve-limit", 0.3)
    assert status == 0
    assert "UNSATISFIABLE" in command("solve", files[0], "--method", printed.splitlines()[-1])[1]


def test_problems_that_need_no_search_get_the_default():
    assert hybrid.tune(PROBLEMS[:2]) == Auto()


def test_too_little_time_is_a_warning():
    with pytest.warns(hybrid.HybridWarning, match="too short"):
        assert hybrid.tune(PROBLEMS, time_limit=0) == Auto()


@pytest.mark.parametrize(
    ("problems", "options", "message"),
    [
        (PROBLEMS[0], {}, "a list of problems"),
        (PROBLEMS[:1], {}, "two problems or more"),
        ([1, 2], {}, "expected a hybrid.Problem"),
        (["missing.xml"] * 2, {}, "missing.xml"),
        (PROBLEMS, {"time_limit": None}, "time limit"),
        (PROBLEMS, {"solve_limit": 0}, "solve limit"),
        (PROBLEMS, {"workers": 0}, "workers"),
    ],
)
def test_bad_arguments_are_named(problems, options, message):
    with pytest.raises(hybrid.HybridError, match=message):
        hybrid.tune(problems, **options)
