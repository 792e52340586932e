import errno
import io
import json
import signal
import subprocess
import sys

import pytest
from oracles import endless
from samples import COL, FRB, SAMPLES, XCSP3

import hybrid
from hybrid.cli._exit import InterruptsHeld
from hybrid.generate import queens
from hybrid.search._registry import METHODS


@pytest.fixture
def written(tmp_path):
    def write(problem):
        hybrid.write(problem, tmp_path / "problem.xml")
        return tmp_path / "problem.xml"

    return write


@pytest.mark.parametrize("form", [[], ["--json"]])
@pytest.mark.parametrize("sample", SAMPLES)
def test_verify_accepts_what_solve_prints(command, file, sample, form):
    text, colors, _ = SAMPLES[sample]
    instance = [file(text), *(["--colors", colors] if colors else [])]
    status, output, _ = command("solve", *instance, *form)
    assert status == 0
    assert command("verify", *instance, file(output, "solution"))[:2] == (0, "OK\n")


@pytest.mark.parametrize(
    ("names", "values", "verdict"),
    [
        ("q[]", "1 3 0 2", "OK"),
        ("q[0..1] q[2] q[3]", "0x4", "REJECTED: it breaks 6 of 6"),
        ("q[]", "1 3 0 4", "REJECTED: 4 is not a value of q[3]"),
        ("q[0..2]", "1 3 0", "REJECTED: q[3] has no value"),
    ],
)
def test_verify_judges(command, file, written, names, values, verdict):
    text = f"v <instantiation>\nv <list> {names} </list> <values> {values} </values>\nv </instantiation>"
    status, output, _ = command("verify", written(queens(4)), file(text))
    assert (status, output[: len(verdict)]) == (int(verdict != "OK"), verdict)


def test_json_has_the_promised_fields(command, written):
    found = json.loads(
        command("solve", written(queens(6)), "--json", "--method", "coevo-mac", "--seed", 4)[1]
    )
    assert set(found) == {
        "status",
        "assignment",
        "violated",
        "cost",
        "objective",
        "bound",
        "stop",
        "method",
        "found_by",
        "seed",
        "stats",
    }
    assert (found["status"], found["method"], found["seed"]) == ("SAT", "coevo-mac", 4)
    assert set(found["stats"]) >= {
        "read_seconds",
        "learn_seconds",
        "search_seconds",
        "nodes",
        "generations",
    }


def test_count_and_all(command, written):
    path = written(queens(6))
    assert json.loads(command("solve", path, "--count", "--json")[1])["solutions"] == 4
    assert len(json.loads(command("solve", path, "--all", "--json")[1])["assignments"]) == 4
    assert command("solve", path, "--all", "--method", "fc")[1].count("v <instantiation>") == 4
    assert command("solve", path, "--count", "--method", "cpsat")[0] == 2


def test_an_unfinished_count_is_null(command, written):
    output = command("solve", written(queens(20)), "--count", "--json", "--time-limit", 0.3)[1]
    assert json.loads(output)["solutions"] is None


def test_soften_prints_each_cost(command, written):
    lines = command("solve", written(queens(3)), "--soften")[1].splitlines()
    verdict = lines.index("s OPTIMUM FOUND")
    assert lines[verdict - 1] == "o 1"


def test_the_time_limit_covers_reading(command, file):
    status, output, _ = command("solve", file(FRB), "--time-limit", 0, "--json")
    assert (status, json.loads(output)["status"], json.loads(output)["stop"]) == (
        0,
        "UNKNOWN",
        "time_limit",
    )


def test_standard_input(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(XCSP3.encode())))
    assert "s SATISFIABLE" in command("solve", "-")[1]


def test_convert(command, file, tmp_path):
    assert command("convert", file(COL), tmp_path / "out.xml", "--colors", 3)[0] == 0
    assert hybrid.count(hybrid.read(tmp_path / "out.xml")) == 18


def test_explain(command, file):
    graph = file("p edge 4 4\ne 1 2\ne 3 4\ne 2 3\ne 1 3\n")
    found = json.loads(command("explain", graph, "--colors", 2, "--json")[1])
    assert (found["names"], found["minimal"]) == (["v1-v2", "v2-v3", "v1-v3"], True)
    assert "v1-v2 on v1, v2" in command("explain", graph, "--colors", 2)[1]


def test_weights_lists_the_hardest_and_draws_them(command, written, tmp_path):
    problem = queens(5)
    problem.add(problem["q[0]"] + problem.var("$\\bad$", range(5)) > 99, "never")
    picture = tmp_path / "graph.png"
    status, output, _ = command("weights", written(problem), "--top", 3, "--plot", picture)
    assert (status, len(output.splitlines()), output.split()[1]) == (0, 3, "never")
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_methods_lists_them_all(command):
    output = command("methods")[1]
    assert all(f"\n  {name} " in output for name in METHODS)
    assert "learn.generations=15" in output


@pytest.mark.parametrize("words", [[], ["solve"], ["solve", "x", "--seed", "a"], ["dance"]])
def test_bad_usage_is_one_line_and_status_2(command, words):
    status, _, errors = command(*words)
    assert (status, errors.count("\n")) == (2, 1)


# Sends itself Ctrl-C from the first look at the clock that comes after half a second of solving.
INTERRUPTING = """
import os, signal
from hybrid._deadline import Deadline
from hybrid.cli._main import run

check = Deadline.check
def check_and_interrupt(self):
    if self.elapsed > 0.5 and Deadline.check is check_and_interrupt:
        Deadline.check = check
        os.kill(os.getpid(), signal.SIGINT)
    check(self)
Deadline.check = check_and_interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)
run()
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["auto", "coevo-mac", "cpsat"])
def test_ctrl_c_still_prints_the_result(written, method):
    words = ["solve", written(endless()), "--json", "--method", method]
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTING, *words], capture_output=True, timeout=60
    )
    assert (done.returncode, done.stderr) == (130, b"")
    assert json.loads(done.stdout)["stop"] == "interrupt"


def test_counts_with_free_variables(command, file):
    few = json.loads(
        command("solve", file("p cnf 3 1\n2 3 0"), "--count", "--json", "--method", "fc-ga")[1]
    )
    assert few["solutions"] == 6
    output = command("solve", file("p cnf 15000 1\n1 0"), "--count")[1]
    assert f"c solutions {2**14999}" in output


def test_a_plot_that_fails_leaves_the_old_one(command, written, file, monkeypatch):
    def fill_the_disk(figure, stream, **_):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fill_the_disk)
    picture = file("precious", "graph.png")
    status, _, errors = command("weights", written(queens(4)), "--plot", picture)
    assert (status, picture.read_text()) == (2, "precious")
    assert "graph.png: No space left" in errors


def test_colourings_are_counted_only_with_a_number_of_colours(command, file):
    status, _, error = command("solve", file(COL), "--count")
    assert status == 2
    assert "pass --colors K" in error


def test_an_interrupt_during_start_up_writes_nothing(command, written, monkeypatch, tmp_path):
    monkeypatch.setattr(InterruptsHeld, "interrupted", True)
    assert command("convert", written(queens(4)), tmp_path / "out.xml")[0] == 130
    assert not (tmp_path / "out.xml").exists()
