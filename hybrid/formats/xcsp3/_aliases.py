"""What XCSP3 cannot say, kept in the instance's `note` so that a written problem reads back whole.

Other solvers ignore the note, and see the same problem under plainer names.
"""

import json
import re
from collections.abc import Hashable
from dataclasses import dataclass, field

from hybrid._errors import HybridError, UnsupportedError
from hybrid.formats._numbers import INTEGER
from hybrid.formats.xcsp3._json_values import from_json, has_time, time_as_json
from hybrid.model._numbers import Exact, exact

# Version 1 has only names, values and durations, and no symbol is a numeral. Version 2 has no
# priorities, penalties or times. A note has the lowest version that will do.
VERSION = 3
_OF_VERSION = {2: ("helpers", "scale", "number_type"), 3: ("priorities", "ranks", "parts")}
WHOLE = "hybrid-whole"  # the class of a block whose constraints are the parts of one
NUMBER_TYPES = ("float", "Decimal", "Fraction")
_HEADER = re.compile(r"hybrid-aliases ([0-9]{1,9}) ")


@dataclass
class Aliases:
    names: dict[str, str] = field(default_factory=dict)  # id: the variable's or constraint's name
    values: dict[str, Hashable] = field(default_factory=dict)  # symbol: the value it stands for
    durations: dict[str, int] = field(default_factory=dict)  # an event's id: its duration
    helpers: list[str] = field(default_factory=list)  # the ids of variables that stand for terms
    scale: int = 1  # by which the costs and the objective are multiplied up
    number_type: str = "float"  # in which they are reported, if they are not whole
    priorities: list[int] = field(default_factory=list)  # of the objectives, unless that is just 0
    ranks: dict[str, int] = field(default_factory=dict)  # a soft constraint's name: its priority
    # What the objectives that have penalties add up: for each part, its priority, the id of a
    # variable that equals it, and the penalty's name, or None for the user's own objective.
    parts: list[tuple[int, str, str | None]] = field(default_factory=list)

    def note(self) -> str:
        """The note to write, or nothing if there is nothing to keep."""
        parts, defaults = dict(vars(self)), vars(Aliases())
        if parts == defaults:
            return ""
        version = 2 if any(map(INTEGER.fullmatch, self.values)) else 1
        for since, names in _OF_VERSION.items():
            for name in names:
                if parts[name] == defaults[name]:
                    del parts[name]
                else:
                    version = since
        version = 3 if any(map(has_time, self.values.values())) else version
        return f"hybrid-aliases {version} {json.dumps(parts, default=time_as_json)}"

    def unscaled(self, amount: int) -> Exact:
        if self.scale == 1:
            return amount
        from fractions import Fraction

        return exact(Fraction(amount, self.scale))

    def reported_type(self) -> type:
        if self.number_type == "float":
            return float
        from decimal import Decimal
        from fractions import Fraction

        return Decimal if self.number_type == "Decimal" else Fraction

    @classmethod
    def from_note(cls, note: str) -> "Aliases":
        if not (header := _HEADER.match(note)):
            return cls()
        if int(header[1]) > VERSION:
            raise UnsupportedError("a newer release of hybrid wrote this file; upgrade to read it")
        try:
            aliases = cls(**json.loads(note[header.end() :]))
            aliases.values = {word: from_json(value) for word, value in aliases.values.items()}
            if _is_sound(aliases):
                return aliases
        except (ValueError, TypeError, AttributeError, RecursionError):
            pass
        raise HybridError("the hybrid-aliases note is damaged")


def _is_sound(aliases: Aliases) -> bool:
    hash(tuple(aliases.values.values()))
    return (
        all(isinstance(name, str) for name in [*aliases.names.values(), *aliases.helpers])
        and all(type(n) is int and n > 0 for n in [*aliases.durations.values(), aliases.scale])
        and all(type(n) is int for n in [*aliases.priorities, *aliases.ranks.values()])
        and all(
            priority in aliases.priorities
            and isinstance(word, str)
            and isinstance(name, str | None)
            for priority, word, name in aliases.parts
        )
        and aliases.number_type in NUMBER_TYPES
    )
