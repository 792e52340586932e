"""The rules of docs/architecture.md that import-linter does not hold."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import hybrid

ROOT = Path(hybrid.__file__).parent
SOURCES = [path for path in ROOT.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]


def module(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


# The modules that import by name, each with the file that has the names.
LOADERS = {
    "hybrid": "__init__.py",
    "hybrid.cli._main": "cli/_arguments.py",
    "hybrid.learn": "learn/_names.py",
    "hybrid.learn._registry": "learn/_names.py",
    "hybrid.search": "search/_names.py",
    "hybrid.search._registry": "search/_names.py",
    "hybrid.search.portfolio._coordinator": "search/portfolio/_parts.py",
}


def test_no_module_imports_itself_by_any_way_round():
    graph = {module(path): set() for path in SOURCES}
    for path in SOURCES:
        text, imported = path.read_text("utf-8"), graph[module(path)]
        for home, names in re.findall(r"from (hybrid\S*) c?import (\([^)]*|.*)", text):
            inside = {f"{home}.{name}" for name in re.findall(r"\w+", names)} & graph.keys()
            imported |= inside or {home}
        if module(path) in LOADERS:
            table = (ROOT / LOADERS[module(path)]).read_text("utf-8")
            words = re.findall(r'"([\w.]+)[:"]', table)
            named = {start + word for word in words for start in ("", "hybrid.", "hybrid.cli._")}
            assert named & graph.keys(), path
            imported |= named & graph.keys() - {module(path)}
        elif {"search", "learn", "engine", "structure", "model"} & {*path.relative_to(ROOT).parts}:
            assert not re.search(r"import_module|__import__|hybrid._catalogue", text), path
    assert len(list(TopologicalSorter(graph).static_order())) > 100


def test_a_solve_loads_only_the_method_that_it_uses():
    script = (
        "import sys, hybrid; hybrid.solve(hybrid.generate.queens(8), 'mac'); "
        "print(*[name for name in sys.modules if name.startswith('hybrid.search.')])"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60).split()
    assert "hybrid.search._tree" in loaded
    assert not [name for name in loaded if name.count(".") > 2]


def test_a_folder_has_at_most_twenty_modules():
    for folder in {path.parent for path in SOURCES}:
        assert len({path.stem for path in SOURCES if path.parent == folder}) <= 20, folder


def test_an_underscore_means_private():
    def is_private(name):
        return name.startswith("_") and not name.endswith("__")

    reaches = []
    for path in ROOT.rglob("*.py"):
        if path.parent.name == "cpmpy":  # its solvers are to set the variables' `_value`
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.attr for node in attributes if ast.unparse(node.value) == "self"}
        reaches += [
            f"{path.name}: {ast.unparse(node)}"
            for node in attributes
            if is_private(node.attr) and node.attr not in own
            if ast.unparse(node.value) not in ("os", "sys", "super()")
        ]
    assert not reaches
