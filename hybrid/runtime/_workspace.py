"""A problem on one machine: what all the tasks there share."""

import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from hybrid._deadline import Deadline
from hybrid._errors import HybridError, TooLargeError
from hybrid.engine.network._network import Network
from hybrid.engine.propagators._factor_graph import FactorGraph
from hybrid.model._model import Model

_T = TypeVar("_T")


class Workspace:
    """Only the problem travels. The rest is built where it is needed, once."""

    def __init__(self, model: Model, deadline: Deadline | None = None) -> None:
        self.model = model
        self.deadline = deadline.child() if deadline else Deadline()  # of what it builds
        self._lock = threading.RLock()
        self._shared: dict[Hashable, Any] = {}
        self._idle: dict[Hashable, list[Any]] = defaultdict(list)

    def __reduce__(self) -> tuple[type, tuple[Model]]:
        return Workspace, (self.model,)

    @property
    def network(self) -> Network:
        return self.shared("network", lambda: Network(self.model, self.deadline))

    @property
    def factor_graph(self) -> FactorGraph:
        return self.shared("factor_graph", lambda: FactorGraph.of(self.network))

    def shared(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Something that tasks only read."""
        if key not in self._shared:
            with self._lock:
                if key not in self._shared:
                    try:
                        self._shared[key] = make()
                    except HybridError as error:  # a decomposition can pass a limit too
                        self._shared[key] = TooLargeError(error.args[0])
        if isinstance(self._shared[key], TooLargeError):
            raise TooLargeError(*self._shared[key].args)
        return self._shared[key]  # type: ignore[no-any-return]

    @contextmanager
    def borrowed(self, key: Hashable, make: Callable[[], _T]) -> Iterator[_T]:
        """A search for one task at a time. It keeps its state for whichever task comes next."""
        try:
            search = self._idle[key].pop()
        except IndexError:
            with self._lock:
                search = make()
        yield search
        self._idle[key].append(search)
