"""A problem as flat arrays, with its binary constraints as bit matrices."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from struct import calcsize
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid import _limits
from hybrid._arrays import Ints, Longs, Ragged
from hybrid._errors import TooLargeError
from hybrid.engine.network._codes import Codes
from hybrid.engine.network._matrices import Matrices
from hybrid.engine.network._programs import Programs
from hybrid.model._domain import Domain
from hybrid.model._formula import Relation
from hybrid.model._terms import is_inequality
from hybrid.model.constraints._table import Table
from hybrid.structure._constraints import constraint_arrays
from hybrid.structure._structure import Structure

# A binary relation becomes a matrix if it has this many cells at most, or as many for each
# constraint that shares it, up to a limit. Larger ones go to the n-ary propagators.
MATRIX_CELLS = 1 << 18
_MOST_MATRIX_CELLS = 1 << 24
WIDE = 256  # values, beyond which tree search tabulates no sum


def check_domains(sizes: Sequence[int]) -> None:
    if max(sizes, default=0) > _limits.ENGINE_DOMAIN:
        raise TooLargeError(f"a variable or a part of an expression has {max(sizes):,} values")
    if sum(sizes) > _limits.ENGINE_VALUES:
        raise TooLargeError(f"the variables have {sum(sizes):,} values in all")


class Network:
    """What every kernel starts from. Variables, values and constraints are numbered from 0."""

    def __init__(self, structure: Structure) -> None:
        model, arrays = structure.model, constraint_arrays(structure)
        self.structure, self.deadline = structure, structure.deadline
        self.domains = [variable.domain for variable in self.deadline.paced(model.variables)]
        self.constraints, self.objective = model.constraints, model.objective
        self.scopes, self.costs, self.hard = arrays.scopes, arrays.costs, arrays.hard
        self.matrices = Matrices()
        self.inequalities: list[int] = []  # large matrices, for which bounds do as well
        self.matrix_of = self._tabulate_pairs()  # -1 for a constraint without a matrix
        self.cache: dict[Hashable, Any] = {}  # what decompositions have tabulated

    @cached_property
    def sizes(self) -> Ints:
        """The size of each domain. Raises if they are too large for a kernel to spell out."""
        check_domains(sizes := [len(domain.codes) for domain in self.deadline.paced(self.domains)])
        return np.array(sizes, np.int32)

    @cached_property
    def hard_price(self) -> int:
        """The price of a hard constraint: more than all the soft ones together."""
        return 1 + int(self.costs[~self.hard].sum())

    @cached_property
    def prices(self) -> NDArray[np.int64]:
        if self.hard_price * int(self.hard.sum()) > _limits.INTEGER:
            raise TooLargeError("the costs add up to too much")
        return np.where(self.hard, self.hard_price, self.costs)

    @cached_property
    def incidence(self) -> Ragged:
        """The constraints on each variable."""
        return self.scopes.inverse(len(self.sizes))

    @cached_property
    def programs(self) -> Programs:
        others = np.flatnonzero(self.matrix_of < 0).tolist()
        return Programs(self.constraints, others, self.deadline)

    @cached_property
    def all_codes(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The codes of all domains in a row, and where each variable's start."""
        distinct = list(dict.fromkeys(self.deadline.paced(self.domains)))
        start = dict(zip(distinct, np.cumsum([0, *map(len, distinct)]).tolist(), strict=False))
        arrays = [domain.array for domain in self.deadline.paced(distinct)]
        starts = map(start.__getitem__, self.deadline.paced(self.domains))
        return np.concatenate([np.empty(0, np.int64), *arrays]), np.fromiter(starts, np.int64)

    @cached_property
    def code_table(self) -> Codes:
        return Codes(self.domains, self.deadline)

    def grid(self, matrix: int, width: int) -> NDArray[np.uint8]:
        """A matrix with a byte for each pair of values."""
        words = self.matrices.bits(matrix).view(np.uint8)
        return np.unpackbits(words, axis=1, count=width, bitorder="little")

    def codes(self, indices: Ints | Longs) -> list[int]:
        """The codes of an assignment, less any helper variables at its end."""
        return self.code_table.at(indices[: len(self.domains)]).tolist()  # type: ignore[no-any-return]

    def indices_of(self, codes: Sequence[int] | Mapping[int, int]) -> Longs:
        """The indices of an assignment, with -1 for a variable that a mapping leaves out."""
        given = codes if isinstance(codes, Mapping) else dict(enumerate(codes))
        indices = np.full(len(self.domains), -1, np.int64)
        indices[list(given)] = [self.domains[x].index(code) or 0 for x, code in given.items()]
        return indices

    def random_indices(self, rng: "np.random.Generator", *count: int) -> Ints:
        """A random assignment, or `count` of them."""
        indices = np.empty((*count, len(self.sizes)), np.int32)
        rows = np.atleast_2d(indices)
        for part in np.array_split(rows, 1 + min(len(rows), rows.size >> 21)):
            self.deadline.check()
            part[:] = rng.integers(self.sizes, size=part.shape, dtype=np.int32)
        return indices

    def _tabulate_pairs(self) -> Ints:
        arrays = constraint_arrays(self.structure)
        uses = zip(arrays.pair_kinds, np.bincount(1 + arrays.pair_kind_of)[1:], strict=True)
        matrices = [self._matrix(*kind, int(count)) for kind, count in uses]
        return np.array([*matrices, -1], np.int32)[arrays.pair_kind_of]

    def _matrix(self, relation: Relation, first: Domain, second: Domain, uses: int) -> int:
        self.deadline.check()
        cells = len(first.codes) * len(second.codes)
        if cells > _MOST_MATRIX_CELLS:
            return -1
        if not isinstance(relation, Table):
            if cells > MATRIX_CELLS * uses:
                return -1
            matrix = self.matrices.add_grid(relation.tabulate((first, second)))
            if cells > WIDE**2 and is_inequality(relation.term):
                self.inequalities.append(matrix)
            return matrix
        if relation.stars is None:
            width = calcsize(relation.typecode)
            return self.matrices.add_pairs(
                relation.cells, width, relation.allowed, first.array, second.array
            )
        # A star is index -1: the last row and column, which are then spread over the others.
        listed = np.zeros((len(first) + 1, len(second) + 1), np.bool_)
        listed[tuple(relation.indices([first, second]).T)] = True
        spread = listed[:-1, :-1] | listed[-1:, :-1] | listed[:-1, -1:] | listed[-1, -1]
        return self.matrices.add_grid(spread == relation.allowed)
