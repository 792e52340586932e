"""The instances of a campaign, in a form that can be hashed and sent to any worker."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hybrid._deadline import Deadline
from hybrid._errors import HybridError
from hybrid.formats._read import parse
from hybrid.formats._source import Path, from_bytes, raw_bytes
from hybrid.model._model import Model
from hybrid.model._problem import Problem, model_of
from hybrid.model.constraints._all_different import AllDifferent
from hybrid.model.constraints._table import Table

Instances = Iterable[Path] | Mapping[str, Path | Problem] | Path


@dataclass(frozen=True)
class Content:
    """A file's bytes, or a problem."""

    name: str
    data: bytes | Problem
    colors: int | None

    def model(self, deadline: Deadline) -> Model:
        if isinstance(self.data, Problem):
            return model_of(self.data)
        return parse(from_bytes(self.name, self.data, deadline), self.colors, only_if_graph=True)

    def digest(self) -> str:
        if isinstance(self.data, Problem):
            return problem_digest(self.data)
        return hashlib.sha256(self.data).hexdigest() + (f":{self.colors}" if self.colors else "")


@dataclass(frozen=True)
class Instance:
    name: str
    source: Path | Problem
    colors: int | None

    def content(self) -> Content:
        if isinstance(self.source, Problem):
            return Content(self.name, self.source, None)
        return Content(
            os.fspath(self.source), bytes(raw_bytes(self.source, Deadline())), self.colors
        )


def gather(instances: Instances, colors: int | None) -> list[Instance]:
    """The named instances. A file is named without its folder, unless two would then be alike."""
    if isinstance(instances, Mapping):
        named = dict(instances)
    else:
        listed = (
            [instances] if isinstance(instances, str | os.PathLike | Problem) else list(instances)
        )
        if not all(isinstance(each, str | os.PathLike) for each in listed):
            raise HybridError("give instances as paths, or as a dict from names to problems")
        paths = list(dict.fromkeys(str(each) for each in listed))
        uses = Counter(map(os.path.basename, paths))
        named = {p if uses[os.path.basename(p)] > 1 else os.path.basename(p): p for p in paths}
    if not named:
        raise HybridError("a campaign needs at least one instance")
    return [_instance(str(name), source, colors) for name, source in named.items()]


def _instance(name: str, source: Path | Problem, colors: int | None) -> Instance:
    if source == "-":
        raise HybridError(
            "a campaign reads its instances more than once, so not from standard input"
        )
    own_colors = isinstance(source, str) and re.fullmatch(r"(.+):([0-9]+)", source)
    if own_colors and not os.path.exists(own_colors[0]):
        return Instance(name, own_colors[1], int(own_colors[2]))
    return Instance(name, source, colors)


def problem_digest(problem: Problem) -> str:
    digest = hashlib.sha256()
    for x in problem.variables:
        digest.update(repr((x.name, x.domain.codes, x.domain.duration)).encode())
    for constraint in problem.constraints:
        relation = constraint.relation
        form: object
        if isinstance(relation, Table):
            digest.update(relation.cells)
            form = relation.allowed, None if relation.stars is None else relation.stars.tobytes()
        else:
            form = term = relation.term
            if isinstance(term, tuple) and isinstance(term[0], AllDifferent):
                form = term[0].split(term[1:])  # as recorded campaigns have it
        digest.update(repr(([x.index for x in constraint.scope], constraint.cost, form)).encode())
        if constraint.priority:
            digest.update(repr(constraint.priority).encode())
    for key, goal in model_of(problem).goals.items():
        scope = [x.index for x in goal.scope]
        digest.update(repr((scope, goal.term, goal.maximize, goal.denominator)).encode())
        if key != 0:  # recorded campaigns have only that one
            digest.update(repr((key, goal.priority)).encode())
    return digest.hexdigest()
