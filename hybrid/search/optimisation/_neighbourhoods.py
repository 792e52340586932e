"""Which variables a large neighbourhood search sets free, and how many."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from random import Random

import numpy as np
from numpy.typing import NDArray

from hybrid.engine._arrays import Longs, Ragged, Weights
from hybrid.model import _terms
from hybrid.runtime._workspace import Workspace
from hybrid.search.optimisation._structure import definitions, grids, priced_graph

Mask = NDArray[np.bool_]
_SMALL_SCOPE = 8  # is set free as a whole
_LARGEST_SCOPE = 500  # tells nothing about which variables belong together


class Decisions:
    """The variables that neighbourhoods are made of, and what ties them together.

    The others follow from them: those that are computed, and amounts with wide ranges.
    """

    def __init__(self, workspace: Workspace) -> None:
        graph, known = priced_graph(workspace), definitions(workspace)
        count, paced = len(known.domains), workspace.deadline.paced
        is_free = np.array([len(domain.codes) > 1 for domain in paced(known.domains)])
        is_free[list(known.of)] = False
        is_chosen = is_free & (graph.is_start | ~graph.is_interval)[:count]
        self.is_chosen: Mask = is_chosen if is_chosen.sum() > 2 else is_free
        self.is_start: Mask = graph.is_start[:count] & self.is_chosen
        self.is_boolean = self.is_chosen & [domain.is_boolean for domain in known.domains]
        self.variables = np.flatnonzero(self.is_chosen)
        sources = [[x] * chosen for x, chosen in enumerate(self.is_chosen.tolist())]
        for x, definition in paced(known.of.items()):
            sources[x] = _joined(sources, [*definition.reads.values()])
        scopes = [[x.index for x in c.scope] for c in paced(workspace.model.constraints)]
        if objective := workspace.model.objective:
            scopes += map(_terms.positions, _terms.linear_form(objective.cost_term())[0])
        self.scopes = [_joined(sources, scope) for scope in paced(scopes)]
        tying = Ragged.of(scope if len(scope) > 1 else () for scope in self.scopes)
        self.ties = tying.inverse(count)
        self.grids = [
            grid for grid in grids(workspace) if self.is_chosen[grid[grid >= 0]].sum() > 2
        ]


def _joined(sources: list[list[int]], variables: list[int]) -> list[int]:
    joined = [*dict.fromkeys(chain.from_iterable(map(sources.__getitem__, variables)))]
    return joined if len(joined) <= _LARGEST_SCOPE else []


@dataclass(eq=False)
class Neighbourhood:
    draw: Callable[[int], Longs]  # about so many variables
    size: float
    frees_zeros: bool  # of all 0/1 variables, which mostly follow from those that are 1
    gained: float = 1
    spent: float = 1


class Neighbourhoods:
    """Each kind has a size that keeps its repairs near their limit, and a share by its gains."""

    def __init__(
        self, workspace: Workspace, seed: int, first_share: float, pace: float = 1.05
    ) -> None:
        self.decisions = decisions = workspace.shared("decisions", lambda: Decisions(workspace))
        self._random, self._rng = Random(seed), np.random.default_rng(seed)
        self._pace = pace  # at which sizes change
        self._codes: Longs = np.empty(0, np.int64)
        self._hardness: Weights | None = None
        draws = [self._scattered, self._connected, self._hard, self._near_in_value, self._of_values]
        draws += [self._slices] * 2 * bool(decisions.grids)
        size = min(1000, max(2, first_share * len(decisions.variables)))
        ways = {False, 2 * decisions.is_boolean.sum() > len(decisions.variables)}
        self._kinds = [Neighbourhood(draw, size, way) for way in sorted(ways) for draw in draws]

    def weigh(self, weights: Weights) -> None:
        """Take a weight for each constraint."""
        self._hardness = np.cumsum(weights) if weights.any() else None

    def next(self, codes: Longs) -> tuple[Neighbourhood, Mask]:
        """A kind, and the variables that are to stay as they are in `codes`."""
        self._codes, kinds = codes, self._kinds
        rates = [kind.gained / kind.spent for kind in kinds]
        [kind] = self._random.choices(kinds, [rate + 0.1 * max(rates) for rate in rates])
        stays = self.decisions.is_chosen.copy()
        size = max(1, round(kind.size * self._random.uniform(0.8, 1.2)))
        stays[kind.draw(size) if size < len(self.decisions.variables) else slice(None)] = False
        if kind.frees_zeros:
            stays &= ~self.decisions.is_boolean | (codes[: len(stays)] > 0)
        return kind, stays

    def report(self, kind: Neighbourhood, has_gained: bool, was_easy: bool, work: float) -> None:
        kind.gained = 0.99 * kind.gained + has_gained + 1e-3
        kind.spent = 0.99 * kind.spent + work
        if not has_gained:
            size = kind.size * self._pace + 0.1 if was_easy else kind.size / self._pace
            kind.size = max(2, min(size, 1.3 * len(self.decisions.variables)))

    def _scattered(self, size: int) -> Longs:
        return self._rng.choice(self.decisions.variables, size, replace=False)

    def _connected(self, size: int) -> Longs:
        return self._grown(self._scattered(1).tolist(), size)

    def _hard(self, size: int) -> Longs:
        """Around a constraint that is drawn by its weight."""
        if self._hardness is None:
            return self._connected(size)
        c = np.searchsorted(self._hardness, self._random.random() * self._hardness[-1])
        scope = self.decisions.scopes[c] or self._scattered(1).tolist()
        return self._grown(self._random.sample(scope, min(len(scope), 1 + size // 2)), size)

    def _grown(self, found: list[int], size: int) -> Longs:
        random, scopes, (start, ties) = self._random, self.decisions.scopes, self.decisions.ties
        seen = set(found)
        for _ in range(3 * size):
            x = random.choice(found)
            if len(found) >= size or start[x] == start[x + 1]:
                break
            scope = scopes[ties[random.randrange(start[x], start[x + 1])]]
            if len(scope) > _SMALL_SCOPE:
                scope = random.sample(scope, min(len(scope), 1 + size // 3))
            found += [y for y in scope if y not in seen]
            seen.update(scope)
        return np.append(found[:size], self._scattered(max(0, size - len(found))))

    def _near_in_value(self, size: int) -> Longs:
        """For a schedule, a window of time."""
        is_start = self.decisions.is_start
        variables = np.flatnonzero(is_start) if is_start.any() else self.decisions.variables
        variables = self._rng.permutation(variables)
        ordered = variables[np.argsort(self._codes[variables], kind="stable")]
        first = self._random.randint(-size // 2, max(0, len(ordered) - size // 2))
        return ordered[max(0, min(first, len(ordered) - size)) :][:size]

    def _of_values(self, size: int) -> Longs:
        """All that have one of a few values, as the items in some bins."""
        variables = self._rng.permutation(self.decisions.variables)
        distinct, labels = np.unique(self._codes[variables], return_inverse=True)
        ranks = self._rng.permutation(len(distinct))[labels]
        return variables[np.argsort(ranks // 2, kind="stable")[:size]]

    def _slices(self, size: int) -> Longs:
        """Along each axis of an array: all of it, a run, or some of its places."""
        random, grid = self._random, self._random.choice(self.decisions.grids)
        share = size / len(self.decisions.variables)
        cut = random.sample(range(grid.ndim), random.randint(1, grid.ndim))
        for axis in cut:
            length = grid.shape[axis]
            kept = max(1, min(length, int(length * share ** (1 / len(cut)) + random.random())))
            run = (random.randrange(length) + np.arange(kept)) % length
            grid = grid.take(
                run if random.random() < 0.5 else random.sample(range(length), kept), axis
            )
        found: Longs = grid[grid >= 0].astype(np.int64)
        return np.append(found, self._scattered(max(0, size - len(found)) // 2))
