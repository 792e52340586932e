"""One clock for reading, learning and search."""

import math
import time
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from numbers import Real
from typing import Protocol, TypeVar

from hybrid._errors import HybridError

_T = TypeVar("_T")
BATCH = 2048  # items between looks at the clock


class Expired(Exception):  # noqa: N818 - the normal end of a run, not an error
    """Unwinds a run whose time is up."""


class Stop(Protocol):
    """What another thread sets to end a call, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Deadline:
    """A point in time that long loops poll. Cancelling it, or its `stop`, makes it expire."""

    def __init__(self, seconds: float | None = None, stop: Stop | None = None) -> None:
        # NumPy counts a timedelta as a real number, whatever its unit.
        is_number = isinstance(seconds, Real) and type(seconds).__name__ != "timedelta64"
        if seconds is not None and not (is_number and seconds >= 0):
            raise HybridError(f"the time limit must be a number of seconds, not {seconds!r}")
        if stop is not None and (isinstance(stop, type) or not hasattr(stop, "is_set")):
            raise HybridError(f"stop must be a threading.Event, or have its is_set, not {stop!r}")
        self._stop, self._was_stopped = stop, False
        self._parent: Deadline | None = None
        self._start = time.perf_counter()
        self.seconds = math.inf if seconds is None else float(seconds)
        self._end = self._start + self.seconds
        # It also expires after these seconds. A better solution may put that off, so `remaining`
        # leaves it out.
        self.early = math.inf

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        own = max(0.0, self._end - time.perf_counter())
        return min(own, self._parent.remaining) if self._parent else own

    @property
    def is_stopped(self) -> bool:
        """Whether its `stop` has been set, even if that was cleared again."""
        if self._stop is not None and self._stop.is_set():
            self._was_stopped = True
        return self._was_stopped or bool(self._parent and self._parent.is_stopped)

    def check(self) -> None:
        now = time.perf_counter()
        if now >= self._end or now - self._start >= self.early:
            raise Expired
        if self._stop is not None and self.is_stopped:
            raise Expired
        if self._parent:
            self._parent.check()

    def paced(self, items: Iterable[_T]) -> Iterable[_T]:
        """The items, with a `check` after every few thousand."""
        if isinstance(items, (list, tuple)) and len(items) < BATCH:
            return items
        return chain.from_iterable(self._batches(iter(items)))

    def _batches(self, items: Iterator[_T]) -> Iterator[list[_T]]:
        while batch := list(islice(items, BATCH)):
            yield batch
            if len(batch) == BATCH:
                self.check()

    def child(self, seconds: float = math.inf) -> "Deadline":
        """A deadline that expires with this one at the latest, and can be cancelled alone."""
        child = Deadline(min(seconds, self.remaining))
        child._parent = self
        return child

    def cancel(self) -> None:
        self._end = -math.inf


class WorkClock(Deadline):
    """A deadline whose seconds pass only as work is reported, so that a seed repeats the run.

    One worker can stand in for several `cores`: the clock then goes that many times slower.
    A `cut_off` ends the run early, while the searches still pace themselves by `seconds`.
    """

    def __init__(
        self, seconds: float, parent: Deadline, cores: int = 1, cut_off: float = math.inf
    ) -> None:
        super().__init__()
        self.seconds, self._parent, self._cores = seconds, parent, cores
        self._spent, self._most = 0.0, min(seconds, cut_off)

    @property
    def elapsed(self) -> float:
        return self._spent

    def spend(self, seconds: float) -> None:
        """Expires if the work ends after the limit, so that what it has found does not count."""
        self._spent = min(self._spent + seconds / self._cores, self._most)
        if self._spent == self._most:
            raise Expired
