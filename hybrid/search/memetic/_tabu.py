"""An encoding whose children get a structure's own tabu search, under whatever side rules."""

import math
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hybrid._arrays import Ints, Longs
from hybrid._errors import TooLargeError
from hybrid.engine._work import SLICE
from hybrid.engine.tabu._search import TabuSearch
from hybrid.engine.tabu._with_rules import TabuWithRules
from hybrid.runtime._run import Candidate
from hybrid.runtime._workspace import Workspace
from hybrid.search._search import Setup
from hybrid.search.memetic._encoding import Encoding, Improved
from hybrid.search.memetic._individual import Individual
from hybrid.search.memetic._side_rules import RuleParameters, RuleWeights
from hybrid.structure._rest import Rest

if TYPE_CHECKING:  # these take longer to import than a small colouring takes to solve
    from hybrid.engine.invariants._side_rules import SideRules
    from hybrid.search.memetic._repair import Repair


class TabuEncoding(Encoding):
    """A gene is a value of the tabu search, for one of the structure's variables."""

    def __init__(self, workspace: Workspace, setup: Setup, seed: int, rest: Rest) -> None:
        super().__init__(workspace, setup, seed)
        self._setup, self._seed, self._searched = setup, seed, rest.searched
        self._rules: SideRules | None = None
        if not rest.is_empty(workspace.model):
            from hybrid.engine.invariants import _side_rules

            landscape = workspace.shared(
                rest, lambda: _side_rules.landscape_of_rest(workspace.structure, rest)
            )
            self._rules = _side_rules.SideRules(landscape, rest, seed)
        # What a rule of weight 1, and a unit of the rules' cost, add to the search's own price.
        self._rule_price = self._cost_price = 1.0
        self._repair_work = 0

    def _use(self, tabu: TabuSearch, rows: Ints, row_of: Longs) -> None:
        """Its value a for variable i is the index `rows[row_of[i], a]` in that one's domain."""
        self._tabu, self._rows, self._row_of = tabu, rows, row_of
        self._walker: TabuSearch | TabuWithRules = tabu
        if self._rules:
            self._walker = TabuWithRules(tabu, self._rules, self._searched, rows, row_of)

    def _score(self, genes: Longs, price: int) -> tuple[int, int]:
        """How many of the structure's hard constraints are broken, and its part of the cost."""
        raise NotImplementedError

    @property
    def work(self) -> int:
        rules = self._rules.work if self._rules else 0
        return self.overhead + self._tabu.work + rules + self._repair_work

    @property
    def steps(self) -> int:
        return self._tabu.steps

    def _indices(self, genes: Longs) -> Longs:
        return self._rows[self._row_of, genes].astype(np.int64)

    def decode(self, genes: Longs) -> Longs:
        if not self._rules:
            return self._indices(genes)
        self._rules.load(self._indices(genes))
        return self.workspace.network.indices_of(self._rules.judge().codes)

    def _walk(self, genes: Longs, steps: float, weights: RuleWeights, below: float) -> Improved:
        rules, walker = self._rules, self._walker
        if rules:
            rules.weigh(self._rule_price * weights.of(rules.count), self._cost_price)
            rules.load(self._indices(genes))
        walker.load(genes)
        last = walker.steps + round(steps)
        while walker.run(last, SLICE // 4):
            self.deadline.check()
        genes = walker.best_indices.astype(np.int64)
        if rules:
            return self._judged_with_rules(genes, weights, below)
        broken, cost = self._score(genes, walker.best_price)
        is_best = not broken and cost < below
        best = Candidate(self.codes.at(self._indices(genes)).tolist(), cost) if is_best else None
        return Improved(Individual(genes, (broken, cost)), best)

    def _judged_with_rules(self, genes: Longs, weights: RuleWeights, below: float) -> Improved:
        """Score the end of a walk, and repair it if only side rules keep it from being best."""
        rules, walker = self._rules, self._walker
        assert rules
        assert isinstance(walker, TabuWithRules)
        broken, cost = self._score(genes, walker.best_price)
        rules.load(self._indices(genes), walker.best_others)
        judged = rules.judge()
        found = Candidate(judged.codes, cost + judged.cost, broken + len(judged.broken))
        is_promising = found.broken and not broken and found.cost < below
        if is_promising and (mended := self._mended(found, weights, below)):
            found, genes = mended, self.genes_of(mended.codes)
        child = Individual(genes, found.score)
        child.broken_rules = judged.broken.tolist()
        return Improved(child, found if not found.broken and found.cost < below else None)

    @cached_property
    def _repair(self) -> "Repair | None":
        from hybrid.search.memetic._repair import Repair

        with suppress(TooLargeError):  # then the weights alone must see to the rules
            return Repair(self.workspace, self._setup, self._seed)
        return None

    def _mended(self, child: Candidate, weights: RuleWeights, below: float) -> Candidate | None:
        assert self._rules
        share = self._setup.parameters(RuleParameters).repair_share
        if self._repair_work >= share * (self.work - self._repair_work) or not self._repair:
            return None
        network, rules = self.workspace.network, self._rules
        if not (suspects := rules.penalties.suspects(math.ceil(self._repair.size / 2))):
            return None
        mended = self._repair.mended(
            network.indices_of(child.codes),
            suspects,
            rules.per_constraint(weights.of(rules.count), len(network.constraints)),
            below,
            self.deadline,
        )
        self._repair_work = self._repair.tree.work
        return mended
