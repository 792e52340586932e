"""Some generations of an island, wherever there is a worker for them."""

from collections.abc import Iterator
from typing import NamedTuple

from hybrid._deadline import Deadline
from hybrid._errors import HybridError
from hybrid.runtime._workspace import Workspace
from hybrid.search.memetic._colouring import Colouring
from hybrid.search.memetic._encoding import Encoding
from hybrid.search.memetic._island import Island
from hybrid.search.memetic._structure import functions_of, graph_of
from hybrid.search.memetic._weighted import Weighted
from hybrid.search.optimisation._improver import Incumbent


class Outcome(NamedTuple):
    island: Island
    work: int
    counts: dict[str, float]


def evolve(
    deadline: Deadline,
    workspace: Workspace,
    island: Island,
    known: Incumbent | None,
    work: int,
    floor: int,
) -> Outcome:
    crossover = island.settings.crossover

    def build() -> Encoding:
        return _encoding(workspace, island.random.getrandbits(62), crossover)

    with workspace.borrowed(("memetic", crossover), build) as encoding:
        spent, before = encoding.work, _counts(encoding, island)
        encoding.deadline = deadline
        island.take_migrant(known)
        island.evolve(encoding, work, floor)
        counts = {name: amount - before[name] for name, amount in _counts(encoding, island).items()}
        return Outcome(island, encoding.work - spent, counts)


def _counts(encoding: Encoding, island: Island) -> dict[str, float]:
    return {
        "steps": encoding.steps,
        "generations": island.generations,
        "evaluations": island.evaluations,
    }


def _encoding(workspace: Workspace, seed: int, crossover: str | None) -> Encoding:
    """The most special one that takes the model, and has that crossover."""
    fitting: list[str] = []
    for encoding in _candidates(workspace, seed):
        if crossover is None or crossover in encoding.crossovers:
            return encoding
        fitting += encoding.crossovers
    raise HybridError(
        f"the crossover {crossover} does not fit this problem; these do: "
        + ", ".join(dict.fromkeys(fitting))
    )


def _candidates(workspace: Workspace, seed: int) -> Iterator[Encoding]:
    if graph := graph_of(workspace):
        yield Colouring(workspace, seed, graph)
    if functions := functions_of(workspace):
        yield Weighted(workspace, seed, functions)
    from hybrid.search.memetic._general import General

    yield General(workspace, seed)
