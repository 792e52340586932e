from xml.etree import ElementTree

import numpy as np
import pytest
from awkward import awkward_problem
from oracles import as_set, mixed_case

import hybrid
from hybrid.formats.xcsp3 import _portable
from hybrid.generate import queens


def test_writing_and_reading_back_keeps_solutions_names_and_costs(tmp_path):
    for seed in range(300):
        case = mixed_case(seed, soft=seed % 3 == 0)
        hybrid.write(case.problem, tmp_path / "p.xml")
        again = hybrid.read(tmp_path / "p.xml")
        assert as_set(hybrid.solutions(again)) == as_set(case.solutions()), seed
        assert {c.name: c.cost for c in again.constraints} == {
            n: case.costs.get(n) for n in case.tests
        }


@pytest.mark.parametrize("suffix", ["", ".xz", ".lzma", ".bz2", ".gz"])
def test_compression_follows_the_suffix(tmp_path, suffix):
    hybrid.write(queens(6), path := tmp_path / f"q.xml{suffix}")
    assert path.read_bytes().startswith(b"<instance") == (not suffix)
    assert hybrid.count(hybrid.read(path)) == 4


def test_users_text_stays_text(tmp_path):
    problem, awkward = hybrid.Problem(), ["<b>&\"'\n", "a b", "é", "", "12", "x", "\x00", "true"]
    x, y = problem.var("</var><!-- é", awkward), problem.var("x", awkward)
    problem.add(x != y, name="]]>&amp;")
    problem.add(y != "x", name="x")
    hybrid.write(problem, path := tmp_path / "p.xml")
    assert len(ElementTree.parse(path).findall("variables/var")) == 2
    again = hybrid.read(path)
    assert as_set(hybrid.solutions(again)) == as_set(hybrid.solutions(problem))
    assert [c.name for c in again.constraints] == ["]]>&amp;", "x"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "p.xml").write_text("precious")
    problem = hybrid.Problem()
    problem.var("x", [object()])
    with pytest.raises(hybrid.HybridError, match="cannot be written"):
        hybrid.write(problem, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("name", "message"), [("no/p.xml", "No such file"), ("p.cnf", "only XCSP3")]
)
def test_a_bad_destination(tmp_path, name, message):
    with pytest.raises(hybrid.HybridError, match=message):
        hybrid.write(queens(4), tmp_path / name)


def test_a_value_that_no_variable_has(tmp_path):
    problem = hybrid.Problem()
    with pytest.warns(hybrid.HybridWarning):
        problem.add(problem.var("shift", ["early", "late"]) != "night")
    hybrid.write(problem, tmp_path / "a.cnf.xml")
    assert hybrid.count(hybrid.read(tmp_path / "a.cnf.xml")) == 2


@pytest.mark.filterwarnings("ignore::hybrid.HybridWarning")
def test_large_domains_take_the_other_forms(tmp_path, monkeypatch):
    monkeypatch.setattr(_portable, "_SMALL", 0)
    monkeypatch.setattr(_portable, "_without_stars", lambda *_: None)
    for seed in range(300):
        case = mixed_case(seed)
        hybrid.write(case.problem, path := tmp_path / "p.xml")
        assert as_set(hybrid.solutions(hybrid.read(path))) == as_set(case.solutions()), seed


@pytest.mark.filterwarnings("ignore::hybrid.HybridWarning")
def test_awkward_names_and_values_come_back(tmp_path):
    for seed in range(100):
        hybrid.write(problem := awkward_problem(seed), path := tmp_path / "p.xml")
        again = hybrid.read(path)
        assert {x.name: set(x.values) for x in again.variables} == {
            x.name: set(x.values) for x in problem.variables
        }
        assert [c.name for c in again.constraints] == [c.name for c in problem.constraints]
        assert hybrid.count(again) == hybrid.count(problem), seed


@pytest.mark.filterwarnings("ignore::hybrid.HybridWarning")
@pytest.mark.parametrize(
    ("constraint", "text"),
    [
        (lambda x, y: hybrid.allowed([x], [2, 0, 2]), "<supports> 0 2 </supports>"),
        (lambda x, y: hybrid.allowed([x], [1, "*"]), "ge(x,0)"),
        (lambda x, y: hybrid.forbidden([x], ["*"]), "lt(x,0)"),
        (lambda x, y: hybrid.allowed([x, y], []), "lt(x,0)"),
        (lambda x, y: hybrid.allowed([x, y], np.array([[2, 1], [7, 0], [0, 1]])), "> (0,1)(2,1) <"),
        (lambda x, y: hybrid.forbidden([x, y], [("*", 1), (0, 1)]), "> (0,1)(1,1)(2,1) <"),
        (lambda x, y: hybrid.all_different(x, y, 1), "and(ne(x,y),ne(x,1),ne(y,1))"),
        (lambda x, y: hybrid.all_different(x, y, 1, -x, -y), "> x y max(min(x,1),1) neg(x) "),
        (lambda x, y: hybrid.all_different(x), "ge(x,0)"),
        (lambda x, y: hybrid.all_different(1, 1), "lt(x,0)"),
        (lambda x, y: 0 * x + y == 1, "> eq(y,1) <"),
        (lambda x, y: y // x == 7, "and(ne(x,0),eq(div(y,max(x,1)),7))"),
    ],
)
def test_forms_that_other_tools_take(tmp_path, constraint, text):
    problem = hybrid.Problem()
    problem.add(constraint(problem.var("x", range(3)), problem.var("y", range(10_000))))
    hybrid.write(problem, path := tmp_path / "p.xml")
    assert text in path.read_text()


def test_lists_of_expressions_make_no_group(tmp_path):
    problem = hybrid.Problem()
    x = problem.vars("x", 8, range(20))
    problem.add(sum(each == 1 for each in row) == 2 for row in (x[:4], x[4:]))
    hybrid.write(problem, path := tmp_path / "p.xml")
    assert [each.tag for each in ElementTree.parse(path).find("constraints")] == ["sum", "sum"]


def test_reserved_words_are_no_ids(tmp_path):
    problem = hybrid.Problem()
    problem.vars("max", 2, ["in", "out"])
    problem.add(problem.var("min", [0, 1]) != problem.var("c_0", [0, 1]), "abs")
    hybrid.write(problem, path := tmp_path / "p.xml")
    root = ElementTree.parse(path).getroot()
    assert {each.get("id") for each in root.iter()} == {None, "v_0", "v_1", "v_2", "v_3", "k_4"}
    assert root[0][0].text.split() == ["s_5", "out"]
    assert root.get("note").startswith("hybrid-aliases 1 ")


def test_symbols_that_meet_integers_are_numerals_below_them_all(tmp_path):
    problem = hybrid.Problem()
    problem.add(problem.var("s", ["off", 2]) == problem.var("n", range(9)) - 5)
    hybrid.write(problem, path := tmp_path / "p.xml")
    assert '<var id="s"> -6 2 </var>' in path.read_text()
    assert list(hybrid.solutions(hybrid.read(path))) == [{"s": 2, "n": 7}]


def test_gzip_does_not_record_the_name_of_the_draft(tmp_path):
    hybrid.write(hybrid.generate.queens(4), path := tmp_path / "queens.xml.gz")
    assert b".part" not in path.read_bytes()
    assert hybrid.count(hybrid.read(path)) == 2
