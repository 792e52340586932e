"""XCSP3's variables and arrays, and the lists that refer to them."""

import math
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Literal
from xml.etree.ElementTree import Element

from hybrid import _limits
from hybrid._deadline import BATCH, Deadline
from hybrid._errors import HybridError, UnsupportedError
from hybrid.formats import _numbers
from hybrid.formats._beyond_core import VARIABLE_TYPES, refusal
from hybrid.formats._chunks import chunks, split
from hybrid.formats._source import excerpt
from hybrid.formats._xml import attribute, only_attributes, only_children, text
from hybrid.formats.xcsp3._aliases import Aliases
from hybrid.model._domain import Domain, as_integer, domain_of
from hybrid.model._model import DeclaredArray, Model
from hybrid.model.expressions._expression import Variable

_COMPACT = re.compile(r"([^\[\]()]+)((?:\[(?:[0-9]+(?:\.\.[0-9]+)?)?\])+)")
_REPEATED = re.compile(r"([+-]?[0-9]+|\*)x([0-9]+)")
_ROW = re.compile(r"\s*\(([^()]*)\)")
_MOST_DIMENSIONS = 32

# What `x[]` does with cells that have no domain. To skip them shifts the items that follow.
Holes = Literal["skip", "keep", "refuse"]


def cell_names(array: str, indices: Sequence[range]) -> Iterator[str]:
    if max(map(len, indices)) > BATCH:  # `product` would spell a long axis out in one go
        *outer, last = indices
        rows = cell_names(array, outer) if outer else [array]
        return (f"{row}[{i}]" for row in rows for i in last)
    subscripts = [[f"[{i}]" for i in axis] for axis in indices]
    return map("".join, product([array], *subscripts))


def selection(word: str, shapes: Mapping[str, list[int]]) -> tuple[str, list[range]] | None:
    """The array and the indices that a compact form selects."""
    found = _COMPACT.fullmatch(word)
    if not found or found[1] not in shapes:
        return None
    shape, subscripts = shapes[found[1]], found[2][1:-1].split("][")
    if len(subscripts) != len(shape):
        raise HybridError(f"{excerpt(word)} needs {len(shape)} indices")
    indices = [
        _numbers.span(subscript) if subscript else range(size)
        for subscript, size in zip(subscripts, shape, strict=True)
    ]
    if any(axis.stop > size for axis, size in zip(indices, shape, strict=True)):
        raise HybridError(f"{excerpt(word)} is outside its array")
    return found[1], indices


def repeated(word: str) -> list[str]:
    """The values that a word such as `0x3` stands for."""
    if not (found := _REPEATED.fullmatch(word)):
        return [word]
    _limits.at_most(_numbers.integer(found[2]), _limits.VARIABLES, "repeats of a value")
    return [found[1]] * int(found[2])


def tightened(text: str, deadline: Deadline) -> str:
    """`text` without the blanks inside its expressions, so that each is one word."""
    parts = chunks(text, r"[\w\])]\s++(?=\w)", deadline)
    return " ".join([re.sub(r" ?([(,]) ?| (\))", r"\1\2", " ".join(p.split())) for p in parts])


class Declarations:
    """Declares the variables of a file, and knows them by their ids."""

    def __init__(self, model: Model, aliases: Aliases, deadline: Deadline) -> None:
        self.deadline = deadline
        self.variables: dict[str, Variable] = {}
        self.symbols: dict[str, int] = {}
        self.shapes: dict[str, list[int]] = {}
        self.helpers: set[Variable] = set()  # the writer's, which the model does not get
        self._helper_ids = set(aliases.helpers)
        self._model = model
        self._aliases = aliases
        self._domains: dict[tuple[str, bool], Domain] = {}
        # A constraint may name a symbol that no domain has.
        for word, value in deadline.paced(aliases.values.items()):
            if as_integer(value) is None:
                self.symbols[word] = model.symbols.code(value)

    def declare(self, element: Element) -> None:
        only_attributes(element, "type", "as", "startIndex", *["size"] * (element.tag == "array"))
        if element.get("startIndex", "0") != "0":
            raise UnsupportedError("arrays that do not start at 0 are not supported")
        name, kind = attribute(element, "id"), element.get("type", "integer")
        if name in self.variables or name in self.shapes or _numbers.INTEGER.fullmatch(name):
            raise HybridError(f"the id {excerpt(name)} is taken, or is a number")
        if element.tag == "var":
            self._add(name, self._domain(element, kind))
            return
        shape = self.shapes[name] = self._shape(attribute(element, "size"))
        cells = self._cells(name, [range(size) for size in shape])
        if len(element):
            own = self._cell_domains(element, kind)
            domains = ((cell, own.get(cell, own.get("others"))) for cell in cells)
        elif (model := element.get("as", "").strip()) in self.shapes:
            theirs = self.shapes[model]
            if len(theirs) != len(shape) or any(map(int.__gt__, shape, theirs)):
                raise HybridError(f"{model} has domains by cell, and not for every cell of {name}")
            twins = ((cell, self.variables.get(f"{model}{cell[len(name) :]}")) for cell in cells)
            domains = ((cell, None if x is None else x.domain) for cell, x in twins)
        else:
            shared = self._domain(element, kind)
            domains = ((cell, shared) for cell in cells)
        first = len(self._model.variables_by_name)
        for cell, domain in domains:
            if domain is not None:  # an array may have holes
                self._add(cell, domain)
        is_whole = len(self._model.variables_by_name) == first + math.prod(shape)
        if is_whole and name + "[0]" * len(shape) in self._aliases.names:  # it has labels
            self._model.arrays.append(DeclaredArray(name, first, tuple(shape)))

    def words(self, listed: str, holes: Holes = "skip") -> list[str]:
        """The items of a list, with forms such as `x[]`, `x[0][2..4]` and `1x3` spelled out."""
        if "(" in listed:
            listed = tightened(listed, self.deadline)
        words: list[str] = []
        spelled: dict[str, list[str]] = {}
        written = split(listed, self.deadline)
        for word in self.deadline.paced(written):
            if word in self.variables:
                words.append(word)
                continue
            if word not in spelled:
                spelled[word] = self._spelled_out(word, holes)
            words += spelled[word]
            _limits.at_most(len(words), _limits.LISTED_VALUES, "items in a list")
        return words

    def matrix(self, listed: str) -> list[list[str]]:
        if (listed := listed.strip()).startswith("("):
            rows, at = [], 0
            while row := _ROW.match(listed, at):
                self.deadline.check()
                rows.append(self.words(row[1].replace(",", " "), "refuse"))
                at = row.end()
            if listed[at:]:
                raise HybridError(f"{excerpt(listed[at:])} is not a row of variables")
            return rows
        subscripts = re.findall(r"\[([^\[\]]*)\]", listed)
        found = selection(listed, self.shapes)
        open_axes = [i for i, subscript in enumerate(subscripts) if not subscript.isdigit()]
        if not found or len(open_axes) != 2:
            raise HybridError(f"{excerpt(listed)} is not a matrix")
        cells, width = self.words(listed, "refuse"), len(found[1][open_axes[1]])
        return [cells[start : start + width] for start in range(0, len(cells), width or 1)]

    def scope(self, words: Sequence[str]) -> tuple[Variable, ...]:
        try:
            return tuple(map(self.variables.__getitem__, self.deadline.paced(words)))
        except KeyError as error:
            raise HybridError(f"there is no variable named {excerpt(error.args[0])}") from None

    def _cells(self, array: str, indices: Sequence[range]) -> Iterable[str]:
        return self.deadline.paced(cell_names(array, indices))

    def _spelled_out(self, word: str, holes: Holes) -> list[str]:
        if not (found := selection(word, self.shapes)):
            return repeated(word)
        if holes == "keep":
            return list(self._cells(*found))
        cells = [cell for cell in self._cells(*found) if cell in self.variables]
        if not cells and "[]" not in word and ".." not in word:
            raise HybridError(f"{excerpt(word)} has no domain")
        if holes == "refuse" and len(cells) < math.prod(map(len, found[1])):
            raise UnsupportedError(f"{excerpt(word)} has cells with no domain, where places matter")
        return cells

    def _add(self, word: str, domain: Domain) -> None:
        if word in self._helper_ids:
            self.variables[word] = Variable(word, domain, -1)
            self.helpers.add(self.variables[word])
            return
        if word in self._aliases.durations and not domain.symbolic:
            domain = Domain(domain.codes, duration=self._aliases.durations[word])
        name = self._aliases.names.get(word, word)
        self.variables[word] = self._model.declare(name, domain)

    def _shape(self, size: str) -> list[int]:
        if not re.fullmatch(r"(\[[0-9]+\])+", size) or size.count("[") > _MOST_DIMENSIONS:
            raise HybridError(f"{excerpt(size)} is not a size such as [9][9]")
        shape = [_numbers.integer(word) for word in size[1:-1].split("][")]
        self._model.make_room(math.prod(max(1, length) for length in shape))
        return shape

    def _cell_domains(self, array: Element, kind: str) -> dict[str, Domain]:
        only_children(array, ["domain"])
        domains: dict[str, Domain] = {}
        for part in array:
            self.deadline.check()
            only_attributes(part, "for", "as", "type")
            domain = self._domain(part, part.get("type", kind))
            for word in self.deadline.paced(split(attribute(part, "for"), self.deadline)):
                found = selection(word, self.shapes)
                if word != "others" and (not found or found[0] != attribute(array, "id")):
                    raise HybridError(f"{excerpt(word)} is not a part of this array")
                for cell in self._cells(*found) if found else [word]:
                    if domains.setdefault(cell, domain) is not domain:
                        raise HybridError(f"{excerpt(cell)} is given two domains")
        return domains

    def _domain(self, element: Element, kind: str) -> Domain:
        if kind not in ("integer", "symbolic"):
            cause = f"variables of type {excerpt(kind)} are not supported"
            raise refusal(cause, is_valid=kind.rpartition(" ")[2] in VARIABLE_TYPES)
        if (model := element.get("as")) is not None:
            if (cell := self.variables.get(model.strip())) is None:
                raise HybridError(f"as={excerpt(model)} names no single domain declared before it")
            return cell.domain
        key = listed, symbolic = text(element), kind == "symbolic"
        if key not in self._domains:
            # A written file's symbols may be numerals, which are the lowest in their domain.
            if symbolic or (self.symbols and set(listed.split(None, 1)[:1]) & self.symbols.keys()):
                domain = self._symbolic_domain(listed)
            else:
                domain = _numbers.domain(listed, self.deadline)
            self._domains[key] = self._model.shared(domain)
        return self._domains[key]

    def _symbolic_domain(self, listed: str) -> Domain:
        values: list[Hashable] = []
        for word in self.deadline.paced(split(listed, self.deadline)):
            if word not in self._aliases.values and _numbers.INTEGER.fullmatch(word):
                values.append(_numbers.integer(word))
                continue
            if ".." in word:
                raise HybridError(f"a symbolic domain cannot hold the range {excerpt(word)}")
            values.append(value := self._aliases.values.get(word, word))
            if as_integer(value) is None:
                self.symbols[word] = self._model.symbols.code(value)
        return domain_of(values, self._model.symbols)
