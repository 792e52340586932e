"""Other solvers' answers and our own: an <instantiation>, JSON, literals, colours or values."""

import json
import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple
from unicodedata import normalize
from urllib.parse import unquote

from hybrid._deadline import Deadline
from hybrid._errors import HybridError
from hybrid.formats._instantiation import as_word
from hybrid.formats._maxsat import claimed_cost, digits_in
from hybrid.formats._numbers import INTEGER, integer, span
from hybrid.formats._source import Path, Source, excerpt, load
from hybrid.formats._xml import Document, child, text
from hybrid.formats.xcsp3._json_values import from_json
from hybrid.formats.xcsp3._variables import cell_names, repeated, selection
from hybrid.model._domain import Domain
from hybrid.model._model import Model

ANY = object()  # the value of a variable that an answer leaves open
Pairs = list[tuple[str, Any]]

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_REMARK = re.compile(r"(?i)\s*([csod]\b|#|sat(isfiable)?\s*$|$)")


class Answer(NamedTuple):
    assignment: dict[str, Any]  # by the problem's own names and values
    costs: list[str]  # that it claims to have, in the file's units


def read_solution(path: Path, model: Model) -> dict[str, Any]:
    return read_answer(path, model).assignment


def read_answer(path: Path, model: Model) -> Answer:
    """What a solver's output says."""
    source = load(path, Deadline())
    source = replace(source, text=_TERMINAL_COLOUR.sub("", source.text))
    vocabulary = _Vocabulary(model)
    cost, left_open = None, dict.fromkeys(model.variables_by_name, ANY)
    if source.text.lstrip().startswith("{"):
        pairs, left_open = _from_json(source, vocabulary), {}
    elif "<instantiation" in source.text:
        document = _last_instantiation(source)
        pairs, cost = _from_instantiation(document, vocabulary), document.root.get("cost")
    else:
        pairs = _from_lines(source, vocabulary)
    given: dict[str, Any] = {}
    for name, value in pairs:
        if given.setdefault(name, value) is not value and given[name] != value:
            raise source.error(None, f"it gives {name} two values")
    if vocabulary.origin.format == "graph":
        given = _colours_from_zero(given, model)
    own = {name: value for name, value in given.items() if name not in model.origin.helpers}
    is_maxsat = vocabulary.origin.format == "cnf" and model.optimises
    claims = cost, claimed_cost(source.text) if is_maxsat else None
    return Answer(left_open | own, [claim for claim in claims if claim is not None])


def _composed(words: Iterable[str]) -> dict[str, str]:
    """Words by their NFC form."""
    return {normalize("NFC", word): word for word in words if not word.isascii()}


class _Vocabulary:
    """A problem's names and values, as its file or its author spelled them, in any Unicode form."""

    def __init__(self, model: Model) -> None:
        self.variables = model.variables_by_name
        self.origin = model.origin
        self.by_id = {word: name for name, word in self.origin.ids.items()}
        self._names = _composed(self.variables)
        self._arrays = _composed(self.origin.shapes)
        self._values: dict[tuple[Domain, bool], dict[str, Hashable]] = {}

    def name(self, word: str) -> str:
        return word if word in self.variables else self._names.get(normalize("NFC", word), word)

    def cells(self, word: str) -> list[str]:
        """What a name, or a compact form such as `x[][1..2]`, stands for, holes included."""
        if self.name(word) in self.variables or not re.search(r"\[\]|\.\.", word):
            return [word]
        array, _, rest = word.partition("[")
        array = self._arrays.get(normalize("NFC", array), array)
        if found := selection(f"{array}[{rest}", self.origin.shapes):
            return list(cell_names(*found))
        # Cells that the file declares one by one, or under other ids.
        wanted = [span(part) if part else None for part in rest[:-1].split("][")]

        def is_selected(name: str) -> bool:
            indices = re.findall(r"\[([0-9]+)\]", name)
            return len(indices) == len(wanted) and all(
                axis is None or int(i) in axis for i, axis in zip(indices, wanted, strict=True)
            )

        return [x for x in self.variables if x.startswith(f"{array}[") and is_selected(x)] or [word]

    def is_hole(self, name: str) -> bool:
        return name not in self.variables and selection(name, self.origin.shapes) is not None

    def value(self, word: str, name: str, as_filed: bool) -> Any:
        """The value of `name` that `word` spells.

        `as_filed` settles a word that is both one of the file's symbols and a user's value.
        """
        variable = self.variables.get(name)
        if variable is not None and variable.domain.labels:
            known = self._spellings(variable.domain, as_filed)
            for form in (word, normalize("NFC", word)):
                if form in known:
                    return known[form]
        elif variable is not None and (duration := variable.domain.duration):
            if INTEGER.fullmatch(word):
                return integer(word), integer(word) + duration
            if interval := re.fullmatch(r"\[(-?[0-9]+),(-?[0-9]+)\]", word):
                return integer(interval[1]), integer(interval[2])
        return ANY if word == "*" else integer(word) if INTEGER.fullmatch(word) else word

    def _spellings(self, domain: Domain, as_filed: bool) -> dict[str, Hashable]:
        if (domain, as_filed) not in self._values:
            own = {as_word(value): value for value in domain.values}
            filed = {as_word(self.origin.symbols.get(v, v)): v for v in domain.values}
            composed = {form: own[word] for form, word in _composed(own).items()}
            self._values[domain, as_filed] = composed | (own | filed if as_filed else filed | own)
        return self._values[domain, as_filed]


def _from_json(source: Source, vocabulary: _Vocabulary) -> Pairs:
    try:
        found = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        cause = f"malformed JSON ({getattr(error, 'msg', error)})"
        raise source.error(getattr(error, "lineno", None), cause) from None
    is_output = isinstance(found.get("assignment"), dict) or {"status", "assignment"} <= set(found)
    assignment = found["assignment"] if is_output else found
    if not isinstance(assignment, dict):
        raise source.error(None, "it holds no assignment")
    pairs = []
    for word, given in assignment.items():
        name, value = vocabulary.name(word), from_json(given)
        if name not in vocabulary.variables:
            name = vocabulary.by_id.get(name, name)
        variable = vocabulary.variables.get(name)
        if variable is not None and isinstance(value, str | int):
            domain = variable.domain
            if domain.code(value) is None and (domain.labels or domain.duration):
                value = vocabulary.value(as_word(value), name, as_filed=True)
        pairs.append((name, value))
    return pairs


def _last_instantiation(source: Source) -> Document:
    """The last <instantiation>, without the competition's prefixes, and with its line numbers."""
    if re.search(r"(?m)^[^\S\n]*v\s+<instantiation", source.text):
        bare = re.sub(r"(?m)^[^\S\n]*(?:v(?=\s)|(?!v\s)[csod]\s.*)", "", source.text)
    else:
        bare = re.sub(r"(?m)^[^\S\n]*(?:v$|c .*<instantiation.*)", "", source.text)
    start = bare.rfind("<instantiation")
    if start < 0:
        raise source.error(None, "its only <instantiation> is in a comment, so it is no solution")
    element = "".join(bare[start:].partition("</instantiation>")[:2])
    return Document(replace(source, text="\n" * bare.count("\n", 0, start) + element))


def _from_instantiation(document: Document, vocabulary: _Vocabulary) -> Pairs:
    try:
        listed, words = (text(child(document.root, tag)).split() for tag in ("list", "values"))
        cells = [cell for word in listed for cell in vocabulary.cells(unquote(word))]
        names = [vocabulary.name(cell) for cell in cells]
        # A name that is not the file's id shows an answer in the user's own words.
        as_filed = all(x in vocabulary.by_id or x not in vocabulary.origin.ids for x in names)
        if as_filed:
            names = [vocabulary.by_id.get(name, name) for name in names]
        if len(words) != len(names):
            words = [value for word in words for value in repeated(word)]
        if len(words) != len(names):  # holes have a * or no value at all
            names = [name for name in names if not vocabulary.is_hole(name)]
        if len(words) != len(names):
            raise HybridError(f"it lists {len(names)} variables and {len(words)} values")
        return [
            (name, vocabulary.value(word, name, as_filed))
            for name, word in zip(names, words, strict=True)
            if word != "*" or not vocabulary.is_hole(name)
        ]
    except HybridError as error:
        raise document.error(document.root, error) from None


def _from_lines(source: Source, vocabulary: _Vocabulary) -> Pairs:
    """A CNF's literals or digits, a graph's `l VERTEX COLOUR`, or each variable's value in turn."""
    lines = [(number, line.split()) for number, line in source.lines() if not _REMARK.match(line)]
    is_labelled = any(words[0] == "l" for _, words in lines)
    lines = [(n, words[1:]) for n, words in lines if words[0] in ("v", "l")] or lines
    kind, names = vocabulary.origin.format, list(vocabulary.variables)
    if kind == "cnf" and (digits := digits_in([words for _, words in lines], len(names))):
        return [(f"x{number}", int(digit)) for number, digit in enumerate(digits, 1)]
    for number, words in lines:
        for word in words:
            if not INTEGER.fullmatch(word) or len(word) > 20:
                cause = "it holds no <instantiation>, JSON object or list of integers"
                raise source.error(number, f"{cause}; found {excerpt(word)}")
    rows = [[int(word) for word in words] for _, words in lines]
    numbers = [number for row in rows for number in row]
    if not numbers and (names or not lines):
        raise source.error(None, "it holds no <instantiation>, JSON object or list of integers")
    is_one_each = len(numbers) == len(names)
    if kind == "cnf" and 0 not in numbers[:-1] and not (is_one_each and {*numbers} <= {0, 1}):
        return [(f"x{abs(literal)}", int(literal > 0)) for literal in numbers if literal]
    if kind == "graph" and (is_labelled or not is_one_each) and {*map(len, rows)} == {2}:
        return [(f"v{vertex}", colour) for vertex, colour in rows]
    if not is_one_each:
        raise source.error(None, f"it lists {len(numbers)} values for {len(names)} variables")
    return [(x, vocabulary.value(str(n), x, True)) for x, n in zip(names, numbers, strict=True)]


def _colours_from_zero(colours: dict[str, Any], model: Model) -> dict[str, Any]:
    """The colours, less one each if they use K and not 0, and so must be counted from 1."""
    used = {colour for colour in colours.values() if type(colour) is int}
    if not (used and model.variables_by_name and min(used) >= 1):
        return colours
    if max(used) != len(next(iter(model.variables_by_name.values())).domain):
        return colours
    return {name: c - 1 if type(c) is int else c for name, c in colours.items()}
