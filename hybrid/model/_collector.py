"""Making many objects at once, without the garbage collector's looking through them on the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100


@contextmanager
def collector_paused(objects: int) -> Iterator[None]:
    """It would otherwise take a third of the time of building a large model."""
    is_wanted = objects > _MANY and gc.isenabled()
    if is_wanted:
        gc.disable()
    try:
        yield
    finally:
        if is_wanted:
            gc.enable()
