"""From a user's expression to a term on a scope."""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

from hybrid import _limits
from hybrid._errors import HybridError, warn
from hybrid._scalars import native
from hybrid.model import _terms
from hybrid.model._domain import Symbols, as_integer
from hybrid.model._numbers import exact, is_decimal, refuse_as_number
from hybrid.model._terms import Term
from hybrid.model._times import as_time
from hybrid.model.constraints._element import Element, Lookup
from hybrid.model.constraints._extension import Tabled
from hybrid.model.constraints._rows import likely_slips
from hybrid.model.constraints._table import Table
from hybrid.model.expressions._decimals import Scaled, Scaling
from hybrid.model.expressions._derived import Derivation, Derived
from hybrid.model.expressions._expression import Event, Expression, Unbound, Variable

if TYPE_CHECKING:
    from hybrid.model.expressions._timing import Timing

_ASSOCIATIVE = frozenset({"add", "mul", "and", "or"})
_ONLY_PYTHON = (
    "Python has made a condition plain {!r}, whatever the variables are. For `x in {{1, 2}}` write "
    "x.isin([1, 2]), compare variables one by one, and put the comparisons around & and | in "
    "parentheses. Where a group may be empty, so that its sum() is a plain 0, write "
    "hybrid.array(group).sum(). To start a chain or to mean it, use hybrid.any_of([]) or "
    "hybrid.all_of([])"
)


class Translation:
    """Translates one constraint or objective, and collects its scope on the way."""

    def __init__(
        self,
        symbols: Symbols,
        subject: Callable[[], str],
        derive: Callable[[Derivation], Sequence[Any]],
    ) -> None:
        self._symbols = symbols
        self._derive = derive  # gives the variables, or the values, of a derivation's outputs
        self._subject = subject  # of a warning
        self._positions: dict[Variable, int] = {}
        self._nodes = 0
        self._has_decimals = self._has_times = False
        self.number_type: type = float  # in which the user gave decimals

    @property
    def scope(self) -> tuple[Variable, ...]:
        return tuple(self._positions)

    def table(self, tabled: Tabled) -> Table:
        if isinstance(tabled.table, HybridError):
            raise tabled.table
        slips = likely_slips(tabled.columns, self._symbols, not tabled.table.allowed)
        if slip := next(slips, None):
            self.warn(slip)
        return tabled.table

    def condition(self, item: Any) -> Term:
        term = self._condition(item, 0)
        term = self._timing(term).number(term) if self._has_times else term
        return self._scaled(term).numerator if self._has_decimals else term

    def number(self, item: Any, may_be_label: bool = False) -> Scaled:
        term = self._term(item, 0, may_be_label)
        if self._has_times:
            timing = self._timing(term)
            term = (timing.labelled(term) if may_be_label else None) or self._count(timing, term)
        return self._scaled(term) if self._has_decimals else Scaled(term, 1)

    def _count(self, timing: "Timing", term: Term) -> Term:
        """A whole expression in numbers. It must not be a time itself."""
        return timing.number(term)

    def _timing(self, term: Term) -> "Timing":
        from hybrid.model.expressions._timing import Timing

        return Timing(term, [x.domain for x in self._positions], self._symbols, self._symbol)

    def warn(self, doubt: str) -> None:
        warn(f"{self._subject()}: {doubt}")

    def variable(self, variable: Variable) -> Term:
        if (domain := variable.domain).symbolic:
            self._has_times |= bool(domain.times)
            if domain.has_decimals:
                self._note_decimal(domain.value(domain.low))
        return "var", self._positions.setdefault(variable, len(self._positions))

    def code_of(self, variable: Variable) -> Term:
        return "var", self._positions.setdefault(variable, len(self._positions))

    def constant(self, value: Any) -> Term:
        if (integer := as_integer(value)) is not None:
            return integer
        if is_decimal(value := native(value)):
            self._note_decimal(value)
            return "decimal", value
        if as_time(value):
            self._has_times = True
            return "time", value
        return self._symbol(value)

    def _note_decimal(self, value: Any) -> None:
        self._has_decimals = True
        self.number_type = type(value) if self.number_type is float else self.number_type

    def _scaled(self, term: Term) -> Scaled:
        return Scaling([x.domain for x in self._positions], self._symbol).scaled(term)

    def _condition(self, item: Any, depth: int) -> Term:
        term = self._term(item, depth, may_be_label=True)
        if _terms.is_condition(term):
            return term
        if not isinstance(item, Expression) and term in (0, 1):
            self.warn(_ONLY_PYTHON.format(item))
        if term in (0, 1) or _is_flag(item):
            return _terms.condition(term)
        raise HybridError(
            f"{item!r} is not a condition; compare it with something, and put the comparisons "
            "on either side of & and | in parentheses"
        )

    def _term(self, item: Any, depth: int, may_be_label: bool = False) -> Term:
        kind = type(item)
        if kind is int:
            return item  # type: ignore[no-any-return]
        if kind is Variable:
            return self.variable(item)
        if kind is not Expression and not isinstance(item, Expression):
            if not (may_be_label or as_time(item)):
                refuse_as_number(item)
            return self.constant(item)
        if kind is Event:
            raise HybridError(f"{item.name} is an event: use its .start or .end, or hybrid.allen")
        operator, operands = item.operator, item.operands
        depth += 1
        self._nodes += len(operands)
        if depth > _limits.EXPRESSION_DEPTH or self._nodes > _limits.EXPRESSION_NODES:
            _limits.at_most(depth, _limits.EXPRESSION_DEPTH, "levels of nesting in an expression")
            _limits.at_most(self._nodes, _limits.EXPRESSION_NODES, "parts in an expression")
        if operator in _terms.COMPARISONS:
            left, right = operands
            if is_equality := operator in ("eq", "ne"):
                if type(left) is Event:
                    same = self._same_interval(left, right)
                    return same if operator == "eq" else ("not", same)
                self._check_equality(left, right)
            first = self._term(left, depth, is_equality)
            return operator, first, self._term(right, depth, is_equality)
        if operator == "add" and len(operands) == 2 and Expression not in map(type, operands):
            return "add", self._term(operands[0], depth), self._term(operands[1], depth)
        if operator in _ASSOCIATIVE:
            translate = self._term if operator in ("add", "mul") else self._condition
            return _terms.join(operator, [translate(x, depth) for x in self._chain(item)])
        if operator == "neg":
            return "neg", self._term(operands[0], depth)
        return self._other(item, depth, may_be_label)

    def _other(self, item: Expression, depth: int, may_be_label: bool) -> Term:
        operator, operands = item.operator, item.operands
        match operator:
            case "not":
                return "not", self._condition(operands[0], depth)
            case "xor":
                return ("ne", *[self._condition(operand, depth) for operand in operands])
            case "divided":
                from fractions import Fraction

                reciprocal = Fraction(1) / exact(operands[1])
                self._has_decimals = True
                dividend = self._term(operands[0], depth)
                if is_decimal(divisor := native(operands[1])):
                    self._note_decimal(divisor)
                return "mul", dividend, ("decimal", reciprocal)
            case "start":
                return self.code_of(operands[0])
            case "derived":
                assert isinstance(item, Derived)
                return self._term(self._derive(item.derivation)[item.number], depth)
            case "constant":
                return self._option(operands[0], depth, may_be_label)
            case "if":
                test = self._condition(operands[0], depth)
                return ("if", test, *[self._option(x, depth, may_be_label) for x in operands[1:]])
            case Element():
                index = self._term(operands[0], depth)
                options = [self._option(x, depth, may_be_label) for x in operands[1:]]
                return (operator, index, *options)
            case "table":
                assert isinstance(item, Tabled)
                return (self.table(item), *map(self.code_of, operands))
            case Unbound(bind=bind, gives_values=gives_values, decimal=decimal, labels=labels):
                are_times = bool(labels) and all(map(as_time, labels))
                self._has_times |= are_times
                for label in () if may_be_label or are_times else labels:
                    refuse_as_number(label)
                operator = bind(self._new_code if gives_values else self._known_code)
                if getattr(operator, "denominator", 1) > 1:
                    self._note_decimal(decimal)
        takes_labels = getattr(operator, "takes_symbols", False)
        return (operator, *[self._term(operand, depth, takes_labels) for operand in operands])

    def _option(self, item: Any, depth: int, may_be_label: bool) -> Term:
        """The term of a possible result of an expression, which need be no variable's value."""
        if not isinstance(item, Expression) and not is_decimal(item):
            self._new_code(item)
        return self._term(item, depth, may_be_label)

    def _chain(self, item: Expression) -> list[Any]:
        """The operands, with chains such as sum() builds made flat, however long they are."""
        flat, pending, operator = [], list(reversed(item.operands)), item.operator
        while pending:
            operand = pending.pop()
            if type(operand) is Expression and operand.operator == operator:
                pending += reversed(operand.operands)
                self._nodes += len(operand.operands)
                if self._nodes > _limits.EXPRESSION_NODES:
                    _limits.at_most(self._nodes, _limits.EXPRESSION_NODES, "parts in an expression")
            else:
                flat.append(operand)
        return flat

    def _new_code(self, value: Any) -> int:
        if type(value) is str:  # the usual key of a table, at a fifth of the cost
            return self._symbols.code(value)
        if (integer := as_integer(value)) is not None:
            return integer
        if not isinstance(value := native(value), Hashable):
            raise HybridError(f"{value!r} cannot be the value of a variable")
        return self._symbols.code(value)

    def _known_code(self, value: Any) -> int:
        known = len(self._symbols.values)
        code = self._new_code(value)
        if len(self._symbols.values) > known:
            self.warn(f"no variable has the value {value!r}")
        return code

    def _symbol(self, value: Any) -> Term:
        return "symbol", self._known_code(value)

    def _check_equality(self, left: Expression, right: Any) -> None:
        if type(left) is Variable:
            if left.domain.symbolic or type(right) not in (int, Variable, Expression):
                self._check_kind(left, right)
        elif type(right) is bool and left.operator in _terms.COMPARISONS:
            self.warn(_ONLY_PYTHON.format(right))

    def _check_kind(self, variable: Variable, value: Any) -> None:
        """Warn of a value of the wrong kind for a variable. `_symbol` warns of unknown ones."""
        domain = variable.domain
        is_known = type(value) is int or (isinstance(value, str) and value in self._symbols)
        if is_known and not domain.has_kind_of(value) and not domain.has_decimals:
            example = domain.value(domain.low)
            self.warn(f"{variable.name} has values such as {example!r}, and is never {value!r}")

    def _same_interval(self, event: Event, other: Any) -> Term:
        if isinstance(other, Event):
            same_start = ("eq", self.code_of(event), self.code_of(other))
            return same_start if event.duration == other.duration else 0
        if not isinstance(other, tuple):
            raise HybridError(f"{event.name} is an event: compare it with a (start, end) tuple")
        code = event.domain.code(other)
        return 0 if code is None else ("eq", self.code_of(event), code)


def _is_flag(item: Any) -> bool:
    """Whether it can only be 0 or 1, and so stands for a condition."""
    if isinstance(item, Variable):
        return item.domain.low >= 0 and item.domain.high <= 1
    if not isinstance(item, Expression):
        return as_integer(item) in (0, 1)
    match item.operator:
        case "constant":
            return _is_flag(item.operands[0])
        case "if" | Element():
            return all(map(_is_flag, item.operands[1:]))
        case Lookup() as lookup:
            return set(lookup.bounds([])) <= {0, 1}
        case Unbound(is_flag=is_flag):
            return is_flag
    return item.is_condition
