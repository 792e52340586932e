"""A random use of each kind of constraint, with its meaning in plain Python.

A sample takes a `Draw`, and returns an expression and a function. The function gets the value of
each operand that the sample drew, in order.
"""

import random
from itertools import pairwise, permutations, product

from oracles import COMPARISONS, Case, false_on_zero_division
from shops import end_by_ticking

import hybrid

SAMPLES = {}
FORMS = ("hard", "negated", "soft", "nested", "counted", "objective")


def sample(function):
    SAMPLES[function.__name__] = function


class Draw(random.Random):
    def __init__(self, seed, variables):
        super().__init__(seed)
        self.variables = variables
        self.meanings = []
        self.used = set()

    def variable(self):
        x = self.choice(self.variables)
        self.meanings.append(lambda a: a[x.name])
        return x

    def operand(self, may_be_constant=True):
        """Mostly a variable; or an expression, which may divide by zero; or a constant."""
        x, y, k = *self.sample(self.variables, 2), self.randint(0, 2)
        unused = [v for v in self.variables if v.name not in self.used]
        x = self.choice(unused) if unused else x
        self.used.add(x.name)
        choices = [(x, lambda a: a[x.name])] * 12 + [
            (x + k, lambda a: a[x.name] + k),
            (abs(x - y), lambda a: abs(a[x.name] - a[y.name])),
            (x // y, lambda a: a[x.name] // a[y.name]),
            *[(k, lambda a: k)] * may_be_constant,
        ]
        operand, meaning = self.choice(choices)
        self.meanings.append(meaning)
        return operand

    def operands(self, count):
        return [self.operand(may_be_constant=i > 0) for i in range(count)]


@sample
def all_different(draw):
    excepted = draw.choice([[], [], [0], [1, 2]])

    def meaning(*values):
        counted = [value for value in values if value not in excepted]
        return len(set(counted)) == len(counted)

    return hybrid.all_different(draw.operands(draw.randint(1, 5)), except_values=excepted), meaning


@sample
def table(draw):
    scope, allowed = [draw.variable() for _ in range(draw.randint(1, 3))], draw.random() < 0.5
    rows = [[draw.choice([*x.values, "*"]) for x in scope] for _ in range(draw.randint(0, 6))]

    def meaning(*values):
        matches = (
            all(cell in ("*", v) for cell, v in zip(row, values, strict=True)) for row in rows
        )
        return any(matches) == allowed

    return (hybrid.allowed if allowed else hybrid.forbidden)(scope, rows), meaning


@sample
def increasing(draw):
    strict = draw.random() < 0.5

    def meaning(*values):
        return list(values) == sorted(set(values) if strict else values)

    return hybrid.increasing(draw.operands(draw.randint(1, 4)), strict=strict), meaning


def _chunks(values, size):
    return [values[i : i + size] for i in range(0, len(values), size)]


def _at(table, index):
    if not 0 <= index < len(table):
        raise ZeroDivisionError  # which makes the comparison false
    return table[index]


def _compared(draw, expression, value):
    """A condition on a function, whose last operand is what it is compared with."""
    compare = draw.choice(COMPARISONS)
    return compare(expression, draw.operand()), lambda *v: compare(value(*v[:-1]), v[-1])


@sample
def lookup(draw):
    table = [[draw.randint(-1, 3) for _ in range(3)] for _ in range(draw.randint(1, 4))]
    if draw.random() < 0.4:
        return _compared(
            draw, hybrid.element(table[0], draw.operand(False)), lambda i: _at(table[0], i)
        )
    if draw.random() < 0.6:
        expression = hybrid.element(table, *draw.operands(2))
        return _compared(draw, expression, lambda i, j: _at(_at(table, i), j))
    cells = {(i, 2 * j): v for i, row in enumerate(table) for j, v in enumerate(row) if v or not j}
    expression = hybrid.element(cells, *draw.operands(2))
    return _compared(draw, expression, lambda *key: cells.get(key, 0) // (key in cells))


@sample
def element(draw):
    index, items = draw.operand(False), [draw.variable() for _ in range(draw.randint(1, 4))]
    if len(items) == 4:
        expression = hybrid.element([items[:2], items[2:]], index, draw.operand())
        return _compared(draw, expression, lambda i, *v: _at(_at(_chunks(v[:4], 2), i), v[4]))
    return _compared(draw, hybrid.element([*items, 1], index), lambda i, *v: _at([*v, 1], i))


@sample
def n_values(draw):
    return _compared(draw, hybrid.n_values(draw.operands(draw.randint(1, 4))), lambda *v: len({*v}))


@sample
def extremes(draw):
    ours, theirs = draw.choice([(hybrid.minimum, min), (hybrid.maximum, max)])
    return _compared(draw, ours(draw.operands(draw.randint(1, 3))), lambda *v: theirs(v))


@sample
def logic(draw):
    a, b, c = (draw.variable() for _ in range(3))
    expression = hybrid.where((a > 0) ^ b.isin([0, 2]), c, (a == 1).implies(c.isin(range(3))))
    return _compared(
        draw, expression, lambda a, b, c: c if (a > 0) != (b in (0, 2)) else a != 1 or 0 <= c < 3
    )


@sample
def no_overlap(draw):
    tasks = _chunks(draw.operands(2 * draw.randint(2, 3)), 2)

    def meaning(*values):
        busy = [t for start, length in _chunks(values, 2) for t in range(start, start + length)]
        return min(values[1::2]) >= 0 and len(busy) == len(set(busy))

    return hybrid.no_overlap(*zip(*tasks, strict=True)), meaning


@sample
def setups(draw):
    tasks = _chunks(draw.operands(2 * draw.randint(2, 3)), 2)
    setup = [draw.choices([0, 0, 1, 3], k=len(tasks)) for _ in tasks]

    def meaning(*values):
        order = sorted((*task, k) for k, task in enumerate(_chunks(values, 2)) if task[1])
        waits = (at + n + setup[a][b] <= later for (at, n, a), (later, _, b) in pairwise(order))
        return min(values[1::2]) >= 0 and all(waits)

    return hybrid.no_overlap(*zip(*tasks, strict=True), setup=setup), meaning


@sample
def end_time(draw):
    breaks = [(at, at + draw.randint(0, 2)) for at in draw.sample(range(-1, 6), draw.randint(0, 3))]

    def value(start, duration):
        if duration < 0:
            raise ZeroDivisionError
        return end_by_ticking(start, duration, breaks)

    return _compared(draw, hybrid.end_time(*draw.operands(2), breaks) - 2, lambda *v: value(*v) - 2)


@sample
def no_overlap_2d(draw):
    boxes = _chunks(draw.operands(8), 4)

    def meaning(*values):
        boxes = _chunks(values, 4)
        cells = [c for x, y, w, h in boxes for c in product(range(x, x + w), range(y, y + h))]
        return all(min(box[2:]) >= 0 for box in boxes) and len(cells) == len(set(cells))

    return hybrid.no_overlap_2d(*zip(*boxes, strict=True)), meaning


@sample
def cumulative(draw):
    capacity, *others = draw.operands(1 + 3 * draw.randint(1, 3))

    def meaning(capacity, *values):
        tasks = _chunks(values, 3)
        loads = [sum(d for s, n, d in tasks if s <= t < s + n) for t in range(-9, 20)]
        return all(min(task[1:]) >= 0 for task in tasks) and max(loads) <= capacity

    return hybrid.cumulative(*zip(*_chunks(others, 3), strict=True), capacity), meaning


@sample
def circuit(draw):
    count, skip = draw.randint(2, 4), draw.random() < 0.5
    tours = [
        t for n in range(2 if skip else count, count + 1) for t in permutations(range(count), n)
    ]
    arcs = [dict(zip(tour, tour[1:] + tour[:1], strict=True)) for tour in tours]
    valid = {tuple(each.get(node, node) for node in range(count)) for each in arcs}
    return hybrid.circuit(draw.operands(count), skip=skip), lambda *values: values in valid


@sample
def regular(draw):
    arcs = [arc for arc in product("abc", range(3), "abc") if draw.random() < 0.3]
    arcs += [("a", 0, "b"), ("c", 1, "a")]
    accepting = draw.sample("abc", draw.randint(1, 2))

    def accepts(state, values):
        if not values:
            return state in accepting
        return any(accepts(b, values[1:]) for a, v, b in arcs if (a, v) == (state, values[0]))

    items = draw.operands(draw.randint(1, 4))
    return hybrid.regular(items, arcs, "a", accepting), lambda *values: accepts("a", values)


@sample
def inverse(draw):
    size = draw.randint(1, 2)
    items = draw.operands(size + 2)

    def meaning(*values):
        backward = dict(enumerate(values[size:]))
        return all(backward.get(j) == i for i, j in enumerate(values[:size]))

    return hybrid.inverse(items[:size], items[size:]), meaning


@sample
def lex_increasing(draw):
    width, strict = draw.randint(1, 3), draw.random() < 0.5
    rows = _chunks(draw.operands(width * draw.randint(2, 3)), width)

    def meaning(*values):
        listed = _chunks(values, width)
        return listed == sorted(set(listed) if strict else listed)

    return hybrid.lex_increasing(rows, strict=strict), meaning


@sample
def cardinality(draw):
    items, closed = [draw.variable() for _ in range(3)], draw.random() < 0.3
    counts = {0: draw.variable(), 1: range(2), 2: draw.randint(0, 1)}

    def meaning(*values):
        *items, zeros = values
        fits = items.count(0) == zeros and items.count(1) < 2 and items.count(2) == counts[2]
        return fits and (not closed or set(items) <= {0, 1, 2})

    return hybrid.cardinality(items, counts, closed=closed), meaning


@sample
def cardinality_of_operands(draw):
    """The items may be expressions, and a count may have gaps."""
    items, allowed = draw.operands(3), draw.choice([[0, 2], range(1, 4), range(3, 0, -2)])

    def meaning(*values):
        return values[:3].count(1) in allowed and values[:3].count(2) == values[3]

    return hybrid.cardinality(items, {1: allowed, 2: draw.operand()}), meaning


@sample
def bin_packing_of_any_sizes(draw):
    bins, rooms = draw.operands(3), {k: draw.randint(0, 5) for k in range(draw.randint(0, 1), 4)}
    sizes = draw.operands(3) if draw.random() < 0.3 else draw.choices(range(4), k=3)

    def meaning(*values):
        pairs = list(zip(values[:3], values[3:] or sizes, strict=True))
        fits = (sum(size for b, size in pairs if b == k) <= room for k, room in rooms.items())
        return set(values[:3]) <= set(rooms) and all(fits)

    return hybrid.bin_packing(bins, sizes, rooms), meaning


@sample
def bin_packing(draw):
    bins, sizes = [draw.variable() for _ in range(3)], [draw.randint(1, 3) for _ in range(3)]

    def meaning(*values):
        *bins, limit = values
        loads = [sum(s for b, s in zip(bins, sizes, strict=True) if b == k) for k in range(3)]
        return set(bins) <= {0, 1, 2} and all(map(int.__le__, loads, [4, limit, 3]))

    return hybrid.bin_packing(bins, sizes, [4, draw.variable(), 3]), meaning


def use(name, seed, variables):
    """A condition of that kind, and its truth in an assignment."""
    condition, meaning = SAMPLES[name](draw := Draw(seed, variables))
    return condition, false_on_zero_division(lambda a: meaning(*[f(a) for f in draw.meanings]))


def _objective(rng, xs):
    table = [[rng.randint(-5, 9) for _ in range(6)] for _ in range(6)]
    weights = [rng.randint(-3, 3) for _ in xs]

    def values(a):
        return [a[x.name] for x in xs]

    return rng.choice([
        (hybrid.array(xs) @ weights, lambda a: sum(map(int.__mul__, values(a), weights))),
        (hybrid.maximum(xs) - hybrid.minimum(xs), lambda a: max(values(a)) - min(values(a))),
        (hybrid.n_values(xs), lambda a: len(set(values(a)))),
        (xs[0] * xs[1], lambda a: a["x0"] * a["x1"]),
        (hybrid.element(table[0], xs[2] + 1), lambda a: table[0][a["x2"] + 1]),
        (hybrid.element(table, xs[0] + 1, xs[1] + 1), lambda a: table[a["x0"] + 1][a["x1"] + 1]),
    ])  # fmt: skip


def kind_case(seed, name=None, form=None):
    rng, case = random.Random(seed), Case()
    name, form = name or rng.choice(list(SAMPLES)), form or rng.choice(FORMS)
    xs = [
        case.var(f"x{i}", rng.choice([range(4), range(3), rng.sample(range(-1, 5), 3)]))
        for i in range(4)
    ]
    (first, f), (second, g) = (use(name, 2 * seed + i, xs) for i in range(2))
    x = xs[0]
    if form == "hard":
        case.add(first, f)
    elif form == "negated":
        case.add(~first, lambda a: not f(a))
    elif form == "soft":
        case.add(first, f, cost=3)
        case.add(~second, lambda a: not g(a), cost=2)
        case.add(x == 1, lambda a: a[x.name] == 1, cost=4)
    elif form == "nested":
        case.add((first | (x == 1)) & second, lambda a: (f(a) or a[x.name] == 1) and g(a))
    elif form == "counted":
        case.add(first + second == x, lambda a: f(a) + g(a) == a[x.name])
    else:
        case.add(first, f, rng.choice([None, None, 2]))
        goal, value = _objective(rng, xs)
        case.optimise(goal - 3 * second, lambda a: value(a) - 3 * g(a), rng.choice([1, -1]))
    if rng.random() < 0.5:  # so that a solver's first guess is not all that is tried
        y, z = rng.sample(xs, 2)
        case.add(y > z, lambda a: a[y.name] > a[z.name])
    return case
