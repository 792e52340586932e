"""An assignment as JSON, or as the competition's <instantiation> in the words of its file."""

import json
import re
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from urllib.parse import quote

from hybrid.formats.xcsp3._json_values import time_as_json
from hybrid.model._check import broken, encode
from hybrid.model._evaluate import evaluate
from hybrid.model._model import Model
from hybrid.model.costs._tariff import Tariff


def as_word(item: Hashable) -> str:
    """A name or value as one word: blanks and `%` are percent-encoded."""
    if type(item) is int:
        return str(item)
    spelled = (
        item
        if isinstance(item, str)
        else json.dumps(item, separators=(",", ":"), default=time_as_json)
    )
    return re.sub(r"[\s%\x00-\x1f]", lambda blank: quote(blank[0]), spelled) or "%"


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _are_plain(names: Iterable[str]) -> bool:
    """Whether no name needs escaping.

    That is so in the largest files, whose answers must be out within a moment of the deadline.
    """
    text = "".join(names)
    return text.isascii() and text.isprintable() and not any(sign in text for sign in ' %"\\')


def _are_integers(values: Iterable[Hashable]) -> bool:
    return set(map(type, values)) == {int}


def as_json(assignment: Mapping[str, Hashable] | None) -> str:
    if not (assignment and _are_plain(assignment) and _are_integers(assignment.values())):
        return json.dumps(assignment, default=time_as_json)
    return ('{"' + '": %d, "'.join(assignment) + '": %d}') % tuple(assignment.values())


def _with_helpers(assignment: Mapping[str, Hashable], model: Model) -> Mapping[str, Hashable]:
    """The assignment with the values of a written file's helpers, which other tools need."""
    if not model.origin.helpers:
        return assignment
    codes = dict(zip(model.variables_by_name, encode(model, assignment), strict=True))
    return dict(assignment) | {
        word: int(evaluate(term, [codes[name] for name in names]))
        for word, (term, names) in model.origin.helpers.items()
    }


def solution_attributes(model: Model, assignment: Mapping[str, Hashable], is_optimal: bool) -> str:
    """What the <instantiation> of a solution says of its objectives, in the file's units."""
    if not model.goals:
        return ""
    codes = encode(model, assignment)
    is_weighted = any(constraint.cost for constraint in model.constraints)
    values = Tariff(model).exact_objectives(codes, broken(model, codes) if is_weighted else [])
    cost = " ".join([str(value * model.origin.scale) for value in values])
    return f' type="{"optimum" if is_optimal else "solution"}" cost="{cost}"'


def instantiation(assignment: Mapping[str, Hashable], model: Model, attributes: str = "") -> str:
    origin, assignment = model.origin, _with_helpers(assignment, model)

    def spelled(name: str, value: Hashable) -> Hashable:
        if isinstance(value, tuple) and model[name].domain.duration:
            return value[0]  # type: ignore[no-any-return]  # a file knows only an event's start
        return origin.symbols.get(value, value)

    ids = list(map(origin.ids.get, assignment, assignment) if origin.ids else assignment)
    names = " ".join(ids if _are_plain(ids) else map(as_word, ids))
    if _are_integers(assignment.values()):
        values = " ".join(map(cache(str), assignment.values()))
    else:
        values = " ".join([as_word(spelled(*pair)) for pair in assignment.items()])
    names, values = _escaped(names), _escaped(values)
    parts = f"<list> {names} </list> <values> {values} </values>"
    return f"<instantiation{attributes}> {parts} </instantiation>"
