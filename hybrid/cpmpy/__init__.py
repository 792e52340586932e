"""`hybrid` as a solver for CPMpy. It needs the extra `cpmpy`."""

from hybrid.cpmpy._solver import CPM_hybrid, register

__all__ = ["CPM_hybrid", "register"]
