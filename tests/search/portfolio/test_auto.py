import subprocess
import sys

import pytest
from oracles import binary_case, mixed_case

import hybrid
from hybrid import generate
from hybrid._deadline import Deadline
from hybrid.model._problem import model_of
from hybrid.runtime._workspace import Workspace
from hybrid.search._branching import Branching
from hybrid.search._cooperation import Cooperation
from hybrid.search._search import Order, Setup
from hybrid.search.cpsat._server import Server
from hybrid.search.cpsat._session import Session
from hybrid.search.local._kernel import KernelSearch
from hybrid.search.portfolio import _coordinator, _restarts
from hybrid.search.portfolio._cpsat import PolicyParameters
from hybrid.search.portfolio._learning import Learning


@pytest.fixture
def hurried(monkeypatch):
    """Slices and restarts so short that every engine gets its turn on a small problem."""
    monkeypatch.setattr(_coordinator, "FIRST_SLICE", 300)
    monkeypatch.setattr(_restarts, "_PROBE_SLICE", 300)
    monkeypatch.setattr(_coordinator, "SLICE", 3000)
    monkeypatch.setattr(_restarts, "Setup", lambda hint: Setup(hint, [Branching(cutoff=1)]))
    monkeypatch.setattr(_restarts, "_LONGEST_PROBE", 1)


@pytest.mark.parametrize(
    ("options", "workers"),
    [("", 1), ("", 3), ("order=evolved,values=promise,growth=2,shares.local=0.01", 2)],
)
def test_it_agrees_with_brute_force(hurried, options, workers):
    method = f"auto:cutoff=1,{options}"
    for seed in range(150):
        for case in (binary_case(seed, 6), mixed_case(seed), mixed_case(seed, soft=True)):
            case.assert_decided(hybrid.solve(case.problem, method, seed=seed, workers=workers))


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("left_out", ["Restarts", "Refutation"])
def test_each_complete_engine_agrees_with_mac_at_the_threshold(
    hurried, leave_out, workers, left_out
):
    leave_out(left_out, "Learning", "BreakoutSearch", "UlsaSearch")
    statuses = []
    for seed in range(25):
        problem = generate.model_b(16, 8, 0.7, 0.31, seed=seed)
        statuses.append(hybrid.solve(problem, "auto:cutoff=1", workers=workers).status)
        assert statuses[-1] == hybrid.solve(problem, "mac").status
    assert set(statuses) == {"SAT", "UNSAT"}


@pytest.mark.parametrize(
    ("problem", "at_work"),
    [
        (generate.model_b(22, 16, 1, 0.25), "steps"),
        (generate.qwh(25, 245, seed=3), "restarts"),
        (generate.rb(8, r=2, p=0.7).softened(), "steps"),
    ],
)
def test_one_worker_repeats_itself_through_every_phase(problem, at_work, monkeypatch, tuned):
    tuned(PolicyParameters(delay=20_000_000))
    monkeypatch.setattr(_coordinator, "FIRST_SLICE", 100_000)
    monkeypatch.setattr(_restarts, "_PROBE_SLICE", 100_000)
    monkeypatch.setattr(_restarts, "_LONGEST_PROBE", 1)
    first, second = (hybrid.solve(problem, seed=7, workers=1) for _ in range(2))
    assert first.stop == "finished"
    assert first.assignment == second.assignment
    assert all(
        first.stats.get(name) == second.stats.get(name) for name in ("nodes", "steps", "restarts")
    )
    assert first.stats[at_work] > 0


def test_an_easy_problem_imports_nothing_slow():
    script = (
        "import sys, hybrid; assert hybrid.solve(hybrid.generate.queens(12)).status == 'SAT'; "
        "print({'ortools', 'deap.tools', 'scipy', 'matplotlib', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_huge_range_is_refused_only_by_those_that_spell_it_out():
    problem = hybrid.Problem()
    x, y = problem.var("x", range(2_000_000_001)), problem.var("y", range(0, 10**12, 7))
    problem.add([3 * x + 1 == y, x > 1_999_999_990])
    for method in ("auto", "mac"):
        result = hybrid.solve(problem, method)
        assert 3 * result[x] + 1 == result[y]
    with pytest.raises(hybrid.HybridError, match="use method 'auto' or 'cpsat'"):
        hybrid.solve(problem, "fc")


def test_the_learner_takes_a_problem_without_constraints():
    problem = hybrid.Problem()
    problem.vars("x", 2, range(3))
    search = Learning(
        Workspace(model_of(problem)), Setup(given=[Cooperation(hybrid.learn.SAW())]), 0
    )
    assert not len(search.advance(Deadline(), Order(1)).weights)


def test_a_failed_engine_is_an_error(monkeypatch):
    monkeypatch.setattr(KernelSearch, "advance", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        hybrid.solve(generate.model_b(25, 25, 1, 0.235), workers=2)


@pytest.mark.parametrize("workers", [1, 2])
def test_it_goes_on_if_cpsat_refuses_the_model(
    monkeypatch, workers, cpsat_in_thread, tuned, leave_out
):
    def refuse(*_):
        raise hybrid.HybridError("no")

    def start_and_wait(session, parameters, start=Session.start):
        """Or the others could finish before it refuses."""
        start(session, parameters)
        session.wait()

    monkeypatch.setattr(Session, "start", start_and_wait)
    tuned(PolicyParameters(delay=0))
    monkeypatch.setattr("hybrid.search.portfolio._auto._dispatch", lambda run: None)
    leave_out("ScheduleEvolution")
    monkeypatch.setattr(Server, "_solve", refuse)
    with pytest.warns(hybrid.HybridWarning, match="going on without CP-SAT: no"):
        assert (
            hybrid.solve(generate.job_shop(10, 6, horizon=104), workers=workers).stop == "finished"
        )
