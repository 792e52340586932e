import numpy as np
import pytest

from hybrid import _limits
from hybrid._errors import UnsupportedError
from hybrid.model._terms import check_size
from hybrid.model.constraints._element import _refuse_too_many_comparisons, _selected


def test_a_huge_table_is_refused_before_its_term_is_built():
    with pytest.raises(UnsupportedError, match="parts in an expression"):
        _refuse_too_many_comparisons(np.arange(600 * 600).reshape(600, 600))


def test_only_a_table_whose_term_is_too_large_is_refused(monkeypatch):
    def term(table):
        options = [term(part) if part.ndim else int(part) for part in table]
        return _selected(("var", table.ndim), range(len(options)), options)

    rng, refused = np.random.default_rng(0), 0
    monkeypatch.setattr(_limits, "EXPRESSION_NODES", 100)
    for _ in range(200):
        table = rng.integers(3, size=rng.integers(1, 7, 3)).repeat(2, axis=rng.integers(3))
        try:
            _refuse_too_many_comparisons(table)
        except UnsupportedError:
            refused += 1
            with pytest.raises(UnsupportedError):
                check_size(term(table))
    assert 0 < refused < 200
