"""The methods, by name."""

from hybrid._errors import HybridError
from hybrid._spelling import parse
from hybrid.search._local import ULSA, Breakout
from hybrid.search._method import METHODS as METHODS, Method
from hybrid.search._saw import SAW
from hybrid.search._tree import FC, MAC
from hybrid.search.cpsat._method import CPSAT
from hybrid.search.evolution._ga import GA, SawingGA
from hybrid.search.evolution._hpga import HPGA
from hybrid.search.evolution._rsawea import RSAWEA
from hybrid.search.memetic._method import Memetic
from hybrid.search.optimisation._methods import CBLS, LNS, BnB
from hybrid.search.portfolio._auto import Auto

_NAMED: dict[str, Method] = {
    "auto": Auto(),
    "mac": MAC(),
    "coevo-mac": MAC(learn="coevolution"),
    "rndi-mac": MAC(learn="rndi"),
    "wndi-mac": MAC(learn="wndi"),
    "hc-mac": MAC(learn="hill-climbing"),
    "aco-mac": MAC(learn="ant-colony"),
    "saw-mac": MAC(learn="saw"),
    "fc": FC(),
    "fc-ga": FC(order="ga"),
    "ga": GA(),
    "sawing-ga": SawingGA(),
    "hpga": HPGA(),
    "rsawea": RSAWEA(),
    "saw": SAW(),
    "csaw": SAW(conflicts=True),
    "hcsaw": SAW(climb=True),
    "hccsaw": SAW(climb=True, conflicts=True),
    "ulsa": ULSA(),
    "breakout": Breakout(),
    "bnb": BnB(),
    "lns": LNS(),
    "cbls": CBLS(),
    "memetic": Memetic(),
    "cpsat": CPSAT(),
    "coevo-cpsat": CPSAT(learn="coevolution"),
}
METHODS.update(_NAMED)


def as_method(method: str | Method) -> Method:
    if isinstance(method, str):
        return parse(method, METHODS, "method")
    if not isinstance(method, Method):
        raise HybridError(
            f"{method!r} is not a method: give its name, or an instance from hybrid.search"
        )
    return method
