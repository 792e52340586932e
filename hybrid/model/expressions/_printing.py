"""Expressions as Python would spell them, cut short where they are long."""

from collections.abc import Iterator
from itertools import islice
from numbers import Number
from typing import Any

from hybrid._scalars import native

_MOST_OPERANDS = 12
_MOST_LEVELS = 8
# Each operator's sign, and how tightly it binds.
_SIGNS = {
    "eq": ("==", 0), "ne": ("!=", 0), "lt": ("<", 0), "le": ("<=", 0), "gt": (">", 0),
    "ge": (">=", 0), "or": ("|", 1), "xor": ("^", 2), "and": ("&", 3), "add": ("+", 4),
    "mul": ("*", 5), "divided": ("/", 5), "floordiv": ("//", 5), "floormod": ("%", 5),
    "pow": ("**", 7),
}  # fmt: skip
_PREFIXES = {"neg": "-", "not": "~"}
_PREFIX_BINDING = 6
_NAMES = {"if": "where", "min": "minimum", "max": "maximum"}
_CHAINS = {"add": "0", "mul": "1", "and": "True", "or": "False"}  # and what an empty one is


def show(item: Any, binding: int = 0, level: int = 0) -> str:
    """An item as text, in parentheses if it binds less tightly than `binding`."""
    operator = getattr(item, "operator", None)
    if operator is None:
        text: str = str(item) if isinstance(item, Number) else repr(native(item))
        return f"({text})" if binding > _PREFIX_BINDING and text[0] == "-" else text
    if operator in ("var", "derived"):
        return str(item.name)
    if operator in ("start", "constant"):
        return show(item.operands[0], binding) + (".start" if operator == "start" else "")
    if level > _MOST_LEVELS:
        return "..."
    most = max(3, _MOST_OPERANDS >> level // 2)
    operands = list(islice(_operands(item), most + 1))
    is_cut = len(operands) > most
    if operator in _PREFIXES:
        text, own = _PREFIXES[operator] + show(operands[0], 7, level + 1), _PREFIX_BINDING
    elif operator in _SIGNS:
        text, own = _infix(operator, operands, is_cut, level), _SIGNS[operator][1]
    else:
        shown = [show(operand, 0, level + 1) for operand in operands]
        name = getattr(operator, "name", _NAMES.get(operator, operator))
        return f"{name}({', '.join([*shown[:-1], '...'] if is_cut else shown)})"
    return f"({text})" if own < binding else text


def _infix(operator: str, operands: list[Any], is_cut: bool, level: int) -> str:
    sign, binding = _SIGNS[operator]
    if not operands:
        return _CHAINS[operator]
    text = show(operands[0], binding + (operator not in ("floordiv", "floormod")), level + 1)
    for operand in operands[1 : -1 if is_cut else None]:
        if operator == "add" and getattr(operand, "operator", None) == "neg":
            text += f" - {show(operand.operands[0], binding + 1, level + 1)}"
        else:
            text += f" {sign} {show(operand, binding + 1, level + 1)}"
    return f"{text} {sign} ..." if is_cut else text


def _operands(item: Any) -> Iterator[Any]:
    """An item's operands, with chains made flat, and without the 0 that sum() starts from."""
    pending, operator = list(reversed(item.operands)), item.operator
    while pending:
        operand = pending.pop()
        if operator in _CHAINS and getattr(operand, "operator", None) == operator:
            pending += reversed(operand.operands)
        elif not (operator == "add" and type(operand) is int and operand == 0):
            yield operand
