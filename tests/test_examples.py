"""The examples, and the Python in the docs, run and say what they should."""

import doctest
import inspect
import re
import runpy
import shutil
from pathlib import Path

import pytest

import hybrid
import hybrid.cpmpy

ROOT = Path(__file__).parent.parent
EXPECTED = {
    "configuration.py": "bicycles in the catalogue: 42",
    "deliveries.py": " vans, over ",
    "map_colouring.py": "cannot hold together",
    "job_shop.py": "OPTIMAL at 446 minutes",
    "replan.py": "With Dee ill: ",
    "roster.py": "OPTIMAL at cost 1 - not granted: the first Saturday off[3]",
    "soccer.py": "6 solutions; John leaves at 5 6 7 8 9 10",
    "sudoku.py": "solutions: 1",
    "tour.py": "OPTIMAL at 555.5 km",
    "timetable.py": "before chemistry\n  the French assistant comes at ten\n",
}


@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("examples/*.py")))
def test_example(name, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    assert EXPECTED[name] in capsys.readouterr().out


def test_the_demo_instance():
    assert hybrid.solve(hybrid.read(ROOT / "examples/exams.xml")).status == "SAT"


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual(page, command, capsys, monkeypatch, tmp_path):
    """`python` and `console` blocks run in order. A `text` block is what the last one printed."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, printed = {}, None
    for kind, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8")):
        if kind == "python":
            exec(block, names)
            printed = capsys.readouterr().out
        elif kind == "console":
            for line in block.splitlines():
                assert command(*line.split()[1:])[0] == 0, line
        elif kind == "text":
            assert printed == block
    for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


PUBLIC = {
    f"{package.__name__}.{name}": item
    for package in (
        hybrid,
        hybrid.learn,
        hybrid.search,
        hybrid.generate,
        hybrid.compare,
        hybrid.cpmpy,
    )
    for name in package.__all__
    if not inspect.ismodule(item := getattr(package, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_and_is_in_the_reference(name, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert ">>>" in PUBLIC[name].__doc__
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={"hybrid": hybrid}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)
    package, _, short = name.rpartition(".")
    sections = (ROOT / "docs/reference.md").read_text("utf-8").split("\n## ")
    [section] = [each for each in sections if each.startswith(f"`{package}`")]
    assert re.search(rf"`{short}[`(]", section)
