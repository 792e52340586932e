"""Methods: the ways to solve a problem."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybrid.search._local import ULSA, Breakout
    from hybrid.search._saw import SAW
    from hybrid.search._tree import FC, MAC
    from hybrid.search.cpsat._method import CPSAT
    from hybrid.search.evolution._ga import GA, SawingGA
    from hybrid.search.evolution._hpga import HPGA
    from hybrid.search.evolution._rsawea import RSAWEA
    from hybrid.search.memetic._method import Memetic
    from hybrid.search.optimisation._methods import CBLS, LNS, BnB
    from hybrid.search.portfolio._auto import Auto

__all__ = [
    "CBLS",
    "CPSAT",
    "FC",
    "GA",
    "HPGA",
    "LNS",
    "MAC",
    "RSAWEA",
    "SAW",
    "ULSA",
    "Auto",
    "BnB",
    "Breakout",
    "Memetic",
    "SawingGA",
]

if not TYPE_CHECKING:  # they load on first use, so that the command starts quickly

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'hybrid.search' has no attribute {name!r}")
        return getattr(importlib.import_module("hybrid.search._registry"), name)

    def __dir__() -> list[str]:
        return __all__
