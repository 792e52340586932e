"""The rules of docs/architecture.md that import-linter does not hold."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import hybrid

ROOT = Path(hybrid.__file__).parent
SOURCES = [path for path in ROOT.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]


def module(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


def test_no_module_imports_itself_by_any_way_round():
    graph = {module(path): set() for path in SOURCES}
    for path in SOURCES:
        for home, names in re.findall(r"from (hybrid\S*) c?import (.*)", path.read_text("utf-8")):
            inside = {f"{home}.{name}" for name in re.findall(r"\w+", names)} & graph.keys()
            graph[module(path)] |= inside or {home}
    assert len(list(TopologicalSorter(graph).static_order())) > 100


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
            if ast.unparse(node.value) not in ("os", "sys")
        ]
    assert not reaches
