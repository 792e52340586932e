"""How much of a model each special search accounts for, as a factor on its share."""

from hybrid.structure._colouring import colouring_of
from hybrid.structure._overview import longest_permutation, may_have_routes
from hybrid.structure._rest import Rest
from hybrid.structure._small_parts import small_parts
from hybrid.structure._structure import Structure
from hybrid.structure._tasks import may_have_tasks

_COUNTERS = 3  # for each cell of a roster, beyond which its relaxation gets slow
_STEEPNESS = 4  # a search that knows only half of a model is seldom the one to lead on it


def colouring_fit(structure: Structure) -> float:
    """Where most colours are banned, as in a Latin square, propagation does better."""
    found = colouring_of(structure)
    return _fit(structure, found.rest, float(found.allowed.mean())) if found else 0


def functions_fit(structure: Structure) -> float:
    return _fit(structure, found.rest) if (found := small_parts(structure)) else 0


def schedule_fit(structure: Structure) -> float:
    if not may_have_tasks(structure):
        return 0
    from hybrid.structure.schedule._recognition import schedule_of

    if not (found := schedule_of(structure)):
        return 0
    return _specialists_fit(structure, found.rest)


def routes_fit(structure: Structure) -> float:
    if not may_have_routes(structure):
        return 0
    from hybrid.structure.routes._recognition import routing_of

    return _specialists_fit(structure, found.rest) if (found := routing_of(structure)) else 0


def assignment_fit(structure: Structure) -> float:
    """A tour as an order of stops is one too, but has a better search."""
    if longest_permutation(structure) is None or routes_fit(structure):
        return 0
    from hybrid.structure.assignments._quadratic import assignment_of

    return _specialists_fit(structure, found.rest) if (found := assignment_of(structure)) else 0


def roster_fit(structure: Structure) -> float:
    from hybrid.structure.rows._cells import cells_of

    if not cells_of(structure):
        return 0
    from hybrid.structure.rows._recognition import roster_of

    if not (found := roster_of(structure)):
        return 0
    # Many counters for each cell are short rules that the automata had no room for.
    room = _COUNTERS * len(found.allowed) / max(1, len(found.tariffs))
    # Its relaxation is blind to side rules, so they count twice.
    return _specialists_fit(structure, found.rest) ** 2 * min(1, room)


def _specialists_fit(structure: Structure, rest: Rest) -> float:
    """No other search comes near these, so their side rules count less against them."""
    known = len(rest.searched) + len(rest.computed)
    return (rest.coverage * known / len(structure.model.variables_by_name)) ** 2


def _fit(structure: Structure, rest: Rest, allowed: float = 1) -> float:
    """Variables that only side rules have count against it too, since it hardly searches them."""
    searched = len(rest.searched) / len(structure.model.variables_by_name)
    return (rest.coverage * searched * allowed) ** _STEEPNESS
