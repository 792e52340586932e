"""Families with structure: queens, job shops, and duals of 3-SAT."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from numpy.typing import NDArray

from hybrid._scalars import takes_numpy
from hybrid.generate._parameters import fits, generator, whole
from hybrid.model._formula import Formula
from hybrid.model._problem import Problem, model_of
from hybrid.model.constraints._table import Table
from hybrid.model.expressions._expression import Variable


@takes_numpy
def queens(n: int) -> Problem:
    """n queens, one to a row, as a binary constraint for each two rows.

    >>> hybrid.generate.queens(8)
    <Problem: 8 variables, 28 constraints>
    """
    whole(1, n=n)
    fits(n * (n - 1) / 2)
    problem = Problem()
    q = list(problem.vars("q", n, range(n)))
    gap = "abs", ("add", ("var", 0), ("neg", ("var", 1)))
    apart = [Formula(("and", ("ne", ("var", 0), ("var", 1)), ("ne", gap, k))) for k in range(n)]
    for i, j in combinations(range(n), 2):
        model_of(problem).post(apart[j - i], (q[i], q[j]))
    return problem


@takes_numpy
def job_shop(
    jobs: int, machines: int, *, longest: int = 15, horizon: int | None = None, seed: int = 0
) -> Problem:
    """Start times for jobs that each visit every machine once, for 1 to `longest` time units.

    All must end by `horizon`. The default is a greedy schedule's end, so there is a solution.

    >>> hybrid.generate.job_shop(10, 5)
    <Problem: 50 variables, 265 constraints>
    """
    whole(1, jobs=jobs, machines=machines, longest=longest)
    fits(machines * jobs * jobs / 2)
    rng = generator(seed)
    routes = rng.permuted(np.tile(np.arange(machines), (jobs, 1)), axis=1).tolist()
    times = rng.integers(1, longest + 1, (jobs, machines)).tolist()
    horizon = _greedy_makespan(routes, times) if horizon is None else horizon
    whole(max(map(max, times)), 10**12, horizon=horizon)
    problem = Problem()
    on_machine: list[list[tuple[Variable, int]]] = [[] for _ in range(machines)]
    for job in range(jobs):
        tasks = [
            (problem.var(f"start[{job}][{k}]", range(horizon - time + 1)), time)
            for k, time in enumerate(times[job])
        ]
        problem.add(a + time <= b for (a, time), (b, _) in pairwise(tasks))
        for machine, task in zip(routes[job], tasks, strict=True):
            on_machine[machine].append(task)
    for tasks in on_machine:
        problem.add((a + s <= b) | (b + t <= a) for (a, s), (b, t) in combinations(tasks, 2))
    return problem


def _greedy_makespan(routes: list[list[int]], times: list[list[int]]) -> int:
    job_free, machine_free = [0] * len(routes), [0] * len(routes[0])
    for k in range(len(machine_free)):
        for job in sorted(range(len(routes)), key=job_free.__getitem__):
            end = max(job_free[job], machine_free[routes[job][k]]) + times[job][k]
            job_free[job] = machine_free[routes[job][k]] = end
    return max(job_free)


@takes_numpy
def ehi(variables: int = 85, clauses: int = 297, *, seed: int = 0) -> Problem:
    """The dual of an unsatisfiable 3-SAT formula: a small core hidden among random clauses.

    Each clause is a variable, whose values 1..7 say which of its literals are true. Two clauses
    must agree on the Boolean variables that they share.

    >>> len(hybrid.generate.ehi().variables)
    297
    """
    whole(6, variables=variables)
    whole(16, clauses=clauses)
    fits(clauses * clauses / 2)
    rng = generator(seed)
    scopes, signs = _parity_core()
    extra = [rng.choice(variables, 3, replace=False) for _ in range(clauses - len(scopes))]
    order = rng.permutation(clauses)
    scopes = np.vstack([rng.permutation(variables)[scopes], *extra])[order]
    signs = np.vstack([signs, rng.integers(2, size=(len(extra), 3))])[order]

    @cache
    def agreement(shared: tuple[tuple[int, int, int], ...]) -> Table:
        pairs = product(range(1, 8), repeat=2)
        rows = [(a, b) for a, b in pairs if all((a >> i ^ b >> j) & 1 == k for i, j, k in shared)]
        return Table(np.array(rows).reshape(-1, 2), allowed=True)

    problem = Problem()
    dual = list(problem.vars("x", clauses, range(1, 8)))
    for c in range(clauses):
        overlap = scopes[c, :, None] == scopes[c + 1 :, None, :]
        for k in np.flatnonzero(overlap.any(axis=(1, 2))).tolist():
            other, places = c + 1 + k, np.argwhere(overlap[k]).tolist()
            shared = tuple((i, j, int(signs[c, i] ^ signs[other, j])) for i, j in places)
            model_of(problem).post(agreement(shared), (dual[c], dual[other]))
    return problem


def _parity_core() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Tseitin's formula on four vertices, all joined, which arc consistency cannot refute.

    The Booleans are the six edges. Those at one vertex must have an odd sum and those at each other
    vertex an even one, yet every edge is counted twice.
    """
    edges = list(combinations(range(4), 2))
    clauses = [
        ([e for e, edge in enumerate(edges) if vertex in edge], ruled_out)
        for vertex in range(4)
        for ruled_out in product((0, 1), repeat=3)
        if sum(ruled_out) % 2 != (vertex == 0)
    ]
    scopes, signs = np.array(clauses).swapaxes(0, 1)
    return scopes, signs
