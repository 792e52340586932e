"""How much memory a process and its children have taken."""

import os
import sys
from contextlib import suppress

from hybrid.runtime._process import living_children


def peak_megabytes() -> float | None:
    """Of this process with its living children, or of the largest child that has ended."""
    if sys.platform == "win32":
        return None
    import resource

    children = living_children()  # first, so that the others count as ended
    unit = 1 if sys.platform == "darwin" else 1024
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    ended = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    if sys.platform == "linux":  # where the first figure starts from the parent's
        own = sum(map(_peak_kilobytes, [os.getpid(), *children]))
    return max(own, ended) * unit / 1e6


def _peak_kilobytes(pid: int) -> int:
    with suppress(OSError), open(f"/proc/{pid}/status") as status:
        return next((int(line.split()[1]) for line in status if line.startswith("VmHWM")), 0)
    return 0
