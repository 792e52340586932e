"""What can go wrong. `HybridError`, `HybridWarning` and `TimeLimitError` are public."""

import importlib
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType


class HybridError(Exception):
    """A model, file or option that cannot be used. The message says where and why.

    >>> hybrid.Problem()["x"]
    Traceback (most recent call last):
    hybrid._errors.HybridError: there is no variable named 'x'
    """


class HybridWarning(UserWarning):
    """Something was accepted that may not mean what its author meant.

    >>> import warnings
    >>> warnings.simplefilter("error", hybrid.HybridWarning)  # to refuse such models
    """


class TimeLimitError(HybridError, TimeoutError):
    """Time ran out where a part of the answer would mislead. `found` counts its solutions.

    A `stop` that is set raises it too. Then `stop` is interrupt, and not time_limit.

    >>> try:
    ...     hybrid.count(hybrid.generate.queens(30), time_limit=0)
    ... except hybrid.TimeLimitError as error:
    ...     print(error.found)
    0
    """

    def __init__(self, found: int, stop: str = "time_limit") -> None:
        super().__init__(found)
        self.found, self.stop = found, stop

    def __str__(self) -> str:
        shown = f"{self.found:,}" if self.found < 10**24 else "very many"
        cause = "it was stopped" if self.stop == "interrupt" else "the time limit ran out"
        return f"{cause} after {shown} solutions, and there may be more"


class UnsupportedError(HybridError):
    """A file is valid in its format, but has something that hybrid does not take."""


class WriteError(HybridError):
    """The file system refuses, as when a disk is full."""


class ClusterError(HybridError):
    """A cluster cannot be reached, is lost, or has a worker that is unfit for the work."""


class TooLargeError(HybridError):
    """The compiled engine cannot hold this problem, though CP-SAT may."""

    def __init__(self, what: str) -> None:
        super().__init__(what)

    def __str__(self) -> str:
        return f"{self.args[0]}: too large for the compiled engine; use method 'auto' or 'cpsat'"


@contextmanager
def naming(subject: Callable[[], str]) -> Iterator[None]:
    """Begin the message of a `HybridError` with what was being worked on when it was raised."""
    try:
        yield
    except HybridError as error:
        error.args = (f"{subject()}: {error.args[0]}",)
        raise


def warn(message: str) -> None:
    """A `HybridWarning` that points at the user's line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    between = "hybrid", "pandas"  # pandas calls our operators on behalf of the user
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in between:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HybridWarning, stacklevel=level)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise HybridError(
            f"this needs {module}: install the '{extra}' extra, as in pip install '.[{extra}]'"
        ) from error
