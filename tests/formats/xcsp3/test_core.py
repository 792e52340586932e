"""XCSP3-core's global constraints and objectives, against their meaning in plain Python."""

from itertools import combinations, pairwise, permutations, product
from math import prod

import pytest

import hybrid

VALUES = range(-1, 4)
EVERY = list(product(VALUES, repeat=4))


def instance(constraints, objective=""):
    text = constraints + "</constraints>" + (objective and f"<objectives>{objective}</objectives>")
    for i, letter in enumerate("ABCD"):
        text = text.replace(f"#{letter}", f"x[{i}]")
    return (
        f"<instance format='XCSP3' type='{'COP' if objective else 'CSP'}'><variables>"
        f"<array id='x' size='[4]'> -1..3 </array></variables>\n<constraints>{text}</instance>"
    )


def xml(tag, **parts):
    """A key such as `list_2` repeats a tag, and a value may come after its attributes."""
    inner = ""
    for key, value in parts.items():
        name, (attributes, text) = key.split("_")[0], ("", value) if type(value) is str else value
        inner += f"<{name} {attributes}> {text} </{name}>"
    return f"<{tag}>{inner}</{tag.split()[0]}>"


def at(items, index):
    return items[index] if 0 <= index < len(items) else None


def precedes(items, values):
    firsts = [items.index(v) if v in items else len(items) for v in values]
    return all(s < t or t == len(items) for s, t in pairwise(firsts))


def tour_length(successors):
    for size in range(2, len(successors) + 1):
        for tour in permutations(range(len(successors)), size):
            arcs = dict(pairwise(tour + tour[:1]))
            if all(after == arcs.get(node, node) for node, after in enumerate(successors)):
                return size
    return 0


def loads(*tasks):
    return [sum(h for s, n, h in tasks if s <= t < s + n) for t in range(-3, 9)]


def apart(*tasks):
    return all(s + m <= t or t + n <= s for (s, m), (t, n) in combinations(tasks, 2))


def weights(bins, numbers):
    return [sum(s for b, s in zip(bins, (2, 1, 1), strict=True) if b == n) for n in numbers]


ABC = "x[0..2]"
PACKING = {"list": ABC, "sizes": "2 1x2"}
# fmt: off
MEANINGS = [
    (xml("regular", list="x[]", transitions="(s,0,s)(s,1,s)(s,1,t)(t,0,u) (t,1,u)", start="s", final="u"),
     lambda *x: set(x) <= {0, 1} and x[2] == 1),
    (xml("mdd", list="#A #B", transitions="(m,2,t)(r,0,m)(r,-1,n)(n,3,t)(n,2,t)"),
     lambda a, b, c, d: (a, b) in [(0, 2), (-1, 3), (-1, 2)]),
    (xml("allDifferent", list="#A #B", list_2="#C #D", except_="(0,0)(1,2)"),
     lambda a, b, c, d: (a, b) != (c, d) or (a, b) in [(0, 0), (1, 2)]),
    (xml("allDifferent", matrix="(#A,#B)(#C,#D)", except_="0"),
     lambda a, b, c, d: all(p != q or p == 0 for p, q in [(a, b), (c, d), (a, c), (b, d)])),
    (xml("allEqual", list="x[]", except_="0"), lambda *x: len(set(x) - {0}) < 2),
    ("<ordered case='strictlyDecreasing'> x[] </ordered>", lambda a, b, c, d: a > b > c > d),
    (xml("lex", list="#A #B", list_2="#C #D", list_3="1 0", operator="gt"),
     lambda a, b, c, d: (a, b) > (c, d) > (1, 0)),
    (xml("lex", matrix="(#A,#B)(#C,#D)", operator="le"),
     lambda a, b, c, d: (a, b) <= (c, d) and (a, c) <= (b, d)),
    ("<precedence> x[] </precedence>", lambda *x: precedes(x, VALUES)),
    (xml("precedence", list="x[]", values="2 0 1"), lambda *x: precedes(x, [2, 0, 1])),
    (xml("precedence", list="x[]", values=("covered='true'", "3 0")),
     lambda *x: precedes(x, [3, 0]) and 0 in x),
    (xml("count", list=ABC, values="#D 1", condition="(notin,1..2)"),
     lambda *x: sum(v in (x[3], 1) for v in x[:3]) in (0, 3)),
    (xml("count", list="add(#A,#B) #C", values="2", condition="(ge,#D)"),
     lambda a, b, c, d: [a + b, c].count(2) >= d),
    (xml("nValues", list=ABC, except_="0 1", condition="(lt,#D)"),
     lambda *x: len(set(x[:3]) - {0, 1}) < x[3]),
    (xml("nValues", list=ABC, condition="(gt,1)"), lambda *x: len(set(x[:3])) > 1),
    (xml("cardinality", list=ABC, values=("closed='true'", "0 1 2"), occurs="#D 1..2 0..1"),
     lambda *x: set(x[:3]) <= {0, 1, 2} and x[:3].count(0) == x[3] and x[:3].count(1) in (1, 2) and x[:3].count(2) < 2),
    (xml("cardinality", list=ABC, values="#D", occurs="2"), lambda *x: x[:3].count(x[3]) == 2),
    (xml("minimum", list="#A neg(#B) #C", condition="(ne,#D)"), lambda a, b, c, d: min(a, -b, c) != d),
    (xml("maximum", list="x[]", condition="(in,{0,2})"), lambda *x: max(x) in (0, 2)),
    (xml("maximum", list=("startIndex='1'", ABC), index=("rank='last'", "#D"), condition="(le,2)"),
     lambda *x: max(zip(x[:3], (1, 2, 3), strict=True))[1] == x[3] and max(x[:3]) <= 2),
    (xml("minimumArg", list=ABC, condition="(eq,#D)"), lambda *x: at(x[:3], x[3]) == min(x[:3])),
    (xml("maximumArg rank='first'", list=ABC, condition="(gt,#D)"), lambda *x: x.index(max(x[:3])) > x[3]),
    (xml("element", list=ABC, value="#D"), lambda *x: x[3] in x[:3]),
    (xml("element", list=("startIndex='1'", "#A #B 2"), index="#C", value="#D"),
     lambda a, b, c, d: at([a, b, 2], c - 1) == d),
    (xml("element", list=ABC, index=("rank='first'", "#D"), value="1"),
     lambda *x: 1 in x[:3] and x.index(1) == x[3]),
    (xml("element", list="3 0 2", index="#A", condition="(notin,2..3)"), lambda a, b, c, d: a == 1),
    (xml("element", matrix=("startColIndex='1'", "(1,2,3)(0,3,1)"), index="#A #B", condition="(le,#C)"),
     lambda a, b, c, d: a in (0, 1) and b > 0 and [[1, 2, 3], [0, 3, 1]][a][b - 1] <= c),
    (xml("element", matrix=("startRowIndex='2'", "(#C,0)(#D,#C)"), index="#A #B", value="1"),
     lambda a, b, c, d: a > 1 and at([[c, 0], [d, c]][a - 2], b) == 1),
    ("<channel> x[] </channel>", lambda *x: all(at(x, j) == i for i, j in enumerate(x))),
    (xml("channel", list=("startIndex='2'", "#A"), list_2=("startIndex='1'", "x[1..3]")),
     lambda *x: at(x[1:], x[0] - 1) == 2),
    (xml("channel", list=ABC, value="#D"), lambda *x: x[:3].count(1) == 1 and x.index(1) == x[3]),
    ("<circuit> x[] </circuit>", lambda *x: tour_length(x) > 0),
    (xml("circuit", list="x[]", size="4"), lambda *x: tour_length(x) == 4),
    (xml("circuit", list=("startIndex='1'", ABC), size="#D"),
     lambda *x: tour_length([v - 1 for v in x[:3]]) == x[3] > 0),
    (xml("noOverlap", origins=ABC, lengths="2 0 1"), lambda a, b, c, d: apart((a, 2), (c, 1))),
    (xml("noOverlap zeroIgnored='false'", origins=ABC, lengths="2 0 1"),
     lambda a, b, c, d: apart((a, 2), (b, 0), (c, 1))),
    (xml("noOverlap", origins="#A #B", lengths="#C #D"),
     lambda a, b, c, d: 0 in (c, d) or apart((a, c), (b, d))),
    (xml("noOverlap", origins="(#A,#B)(#C,#D)", lengths="(2,1)(3,2)"),
     lambda a, b, c, d: apart((a, 2), (c, 3)) or apart((b, 1), (d, 2))),
    (xml("cumulative", origins=ABC, lengths="2 1 2", heights="1 2 1", condition="(lt,#D)"),
     lambda a, b, c, d: max(loads((a, 2, 1), (b, 1, 2), (c, 2, 1))) < d),
    (xml("cumulative", origins="#A #B", lengths="2 1", ends="#C #D", heights="1 1", condition="(le,1)"),
     lambda a, b, c, d: (c, d) == (a + 2, b + 1) and apart((a, 2), (b, 1))),
    (xml("cumulative", origins="#A #B", lengths="#C 2", heights="2 #D", condition="(notin,{1,3})"),
     lambda a, b, c, d: not {1, 3} & {*loads((a, c, 2), (b, 2, d))}),
    (xml("binPacking", **PACKING, condition="(le,2)"), lambda *x: max(weights(x[:3], VALUES)) <= 2),
    (xml("binPacking", **PACKING, condition="(ge,#D)"), lambda *x: min(weights(x[:3], x[:3])) >= x[3]),
    (xml("binPacking", **PACKING, limits="1 #D"),
     lambda *x: set(x[:3]) <= {0, 1} and all(map(int.__le__, weights(x[:3], [0, 1]), [1, x[3]]))),
    (xml("binPacking", **PACKING, loads="#D 0 1"), lambda *x: x[3] == 3 and weights(x[:3], range(3)) == [3, 0, 1]),
    (xml("binPacking", **PACKING, conditions=("startIndex='1'", "(eq,#D) (in,1..2)")),
     lambda *x: weights(x[:3], [1, 2]) in ([3, 1], [2, 2]) and weights(x[:3], [1]) == [x[3]]),
    (xml("knapsack", list=ABC, weights="1 2 3", condition="(le,4)", profits="3 1 2", condition_2="(gt,#D)"),
     lambda a, b, c, d: a + 2 * b + 3 * c <= 4 and 3 * a + b + 2 * c > d),
    (xml("instantiation type='solution' cost='3'", list="#A #C", values="1 2"), lambda a, b, c, d: (a, c) == (1, 2)),
    (f"<group>{xml('element', list='%...', index='%0', value='2')}<args> #A #B #C </args><args> #D #C #A </args></group>",
     lambda a, b, c, d: at([b, c], a) == at([c, a], d) == 2),
]
OBJECTIVES = [
    ("<minimize> #B </minimize>", lambda a, b, c, d: b),
    ("<maximize> sub(mul(#A,#B), 7) </maximize>", lambda a, b, c, d: a * b - 7),
    ("<maximize type='sum'> #A eq(#B,#C) </maximize>", lambda a, b, c, d: a + (b == c)),
    (xml("minimize type='sum'", list="#A #B", coeffs="#C -2"), lambda a, b, c, d: a * c - 2 * b),
    ("<minimize type='product'> x[] </minimize>", lambda *x: prod(x)),
    (xml("maximize type='minimum'", list="x[]", coeffs="1 2 3 4"), lambda a, b, c, d: min(a, 2 * b, 3 * c, 4 * d)),
    ("<minimize type='maximum'> x[] </minimize>", lambda *x: max(x)),
    ("<minimize type='nValues'><list> x[] </list></minimize>", lambda *x: len(set(x))),
    ("<maximize type='lex'> #C #A #B </maximize>", lambda a, b, c, d: 25 * c + 5 * a + b),
]
# fmt: on


def read_and_reread(path, tmp_path):
    hybrid.write(problem := hybrid.read(path), tmp_path / "again.xml")
    return problem, hybrid.read(tmp_path / "again.xml")


@pytest.mark.parametrize(("constraint", "meaning"), MEANINGS, ids=[text for text, _ in MEANINGS])
def test_meaning(constraint, meaning, file, tmp_path):
    expected = [values for values in EVERY if meaning(*values)]
    assert 0 < len(expected) < len(EVERY)
    for problem in read_and_reread(file(instance(constraint)), tmp_path):
        assert sorted(tuple(s.values()) for s in hybrid.solutions(problem)) == expected


@pytest.mark.parametrize(("objective", "value"), OBJECTIVES, ids=[text for text, _ in OBJECTIVES])
def test_objective(objective, value, file, tmp_path):
    text = instance(xml("sum", list="x[]", coeffs="1 2 3 4", condition="(eq,13)"), objective)
    values = [value(a, b, c, d) for a, b, c, d in EVERY if a + 2 * b + 3 * c + 4 * d == 13]
    best = (max if "maximize" in objective else min)(values)
    for problem in read_and_reread(file(text), tmp_path):
        result = hybrid.solve(problem, "mac", workers=1)
        assert (result.status, result.objective) == ("OPTIMAL", best)


def test_a_soft_constraint_of_several_parts_costs_once(file):
    soft = xml("cardinality type='soft' violationCost='3'", list="x[]", values="8 9", occurs="1 1")
    assert hybrid.solve(hybrid.read(file(instance(soft))), "mac", workers=1).cost == 3


@pytest.mark.parametrize(
    ("constraint", "objective", "cause"),
    [
        (xml("stretch", list="x[]"), "", "the constraint <stretch> is not supported"),
        (xml("cumulative", machines="x[]"), "", "<machines> inside <cumulative> is not supported"),
        (xml("extension type='hybrid-1'", list="x[]", supports=""), "", "types of <extension>"),
        (xml("element", list="x[]", index="#A"), "", "needs either <value> or <condition>"),
        (xml("maximum", list="", condition="(eq,1)"), "", "<maximum> has an empty list"),
        (xml("channel", list="x[]", list_2="#A"), "", "cannot be the longer one"),
        (xml("mdd", list="#A", transitions="(a,0,t)(b,1,t)"), "", "one root, and has 2"),
        (xml("nValues", list="x[]", except_="#A", condition="(eq,1)"), "", "takes values only"),
        (xml("noOverlap zeroIgnored='no'", origins="#A", lengths="1"), "", "'true' or 'false'"),
        (xml("precedence", list="x[]", values="1 1"), "", "lists a value twice"),
        (xml("count", list="x[] " * 400, values="1x2000", condition="(eq,1)"), "", "the limit is"),
        ("", "<minimize> #A </minimize><maximize> #B </maximize>", "one objective, not 2"),
        ("", "<minimize type='median'> x[] </minimize>", "of type 'median' is not supported"),
        ("", xml("minimize type='sum'", list="x[]", coeffs=f"{2**59}x4"), "integer overflow"),
    ],
    ids=lambda text: text[:30],
)
def test_a_refusal_names_the_cause_and_the_line(constraint, objective, cause, file):
    with pytest.raises(hybrid.HybridError, match=f"line 2: .*{cause}"):
        hybrid.read(file(instance(constraint, objective)))
