"""Where values are interchangeable, an assignment is a partition of the variables into classes."""

import numpy as np

from hybrid.engine._arrays import Longs


def _shared(first: Longs, second: Longs, count: int) -> Longs:
    """How many variables each class of the first has in each class of the second."""
    return np.bincount(first * count + second, minlength=count * count).reshape(count, count)


def largest_classes(first: Longs, second: Longs, count: int, rng: np.random.Generator) -> Longs:
    """GPX (Galinier and Hao, 1999): the parents take turns to give their largest class left."""
    shared = _shared(first, second, count)
    sides, given = (shared, shared.T), np.full((2, count), count)
    sizes = np.array([shared.sum(axis=1), shared.sum(axis=0)]) + rng.random((2, count))
    for number in range(count):
        parent = number % 2
        largest = sizes[parent].argmax()
        sizes[1 - parent] -= sides[parent][largest]
        sizes[parent, largest], given[parent, largest] = -1, number
    child = np.minimum(given[0, first], given[1, second])
    return np.where(child < count, child, rng.integers(count, size=len(child)))


def partition_distance(first: Longs, second: Longs, count: int) -> int:
    """At least so many variables must change class to turn one into the other."""
    shared = _shared(first, second, count)
    return len(first) - int(min(shared.max(axis=0).sum(), shared.max(axis=1).sum()))


def within(values: Longs, count: int, rng: np.random.Generator) -> Longs:
    """The largest classes get the first `count` values, and the rest are scattered over them."""
    if values.max() < count:
        return values
    ranks = np.argsort(np.argsort(-np.bincount(values), kind="stable"))[values]
    return np.where(ranks < count, ranks, rng.integers(count, size=len(values)))
