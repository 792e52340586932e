"""Learners give each constraint a weight: the higher, the harder."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybrid.learn._ant_colony import AntColony
    from hybrid.learn._coevolution import Coevolution
    from hybrid.learn._hill_climbing import HillClimbing
    from hybrid.learn._probing import RNDI, WNDI
    from hybrid.learn._saw import SAW

__all__ = ["RNDI", "SAW", "WNDI", "AntColony", "Coevolution", "HillClimbing"]

if not TYPE_CHECKING:  # they load on first use, so that the command starts quickly

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'hybrid.learn' has no attribute {name!r}")
        return getattr(importlib.import_module("hybrid.learn._registry"), name)

    def __dir__() -> list[str]:
        return __all__
