"""How large a problem may be. docs/files.md lists these for users."""

from hybrid._errors import UnsupportedError

FILE_BYTES = 1 << 30
VARIABLES = 2_000_000
LISTED_VALUES = 10_000_000  # in a domain that is not one range, or in a list of variables
TABLE_CELLS = 50_000_000
PREDICATE_CALLS = 5_000_000
POSSIBLE_VALUES = 500_000  # that propagation leaves for `possible_values` to try
EXPRESSION_DEPTH = 200
EXPRESSION_NODES = 2_000_000
INTEGER = 1 << 61  # the largest value or partial result, so that a few add up in 64 bits
GENES = 250_000_000  # in all the individuals of a GA

# A kind is decomposed where it is soft or nested, or where a back end has no form of its own.
# These keep a decomposition within EXPRESSION_NODES.
PAIRED_ITEMS = 1000  # of an allDifferent, a circuit or an n_values
PAIRED_SIDES = 250_000  # in a no_overlap: the square of its tasks or boxes, times their dimensions
PAIRED_TASKS = 316  # of a cumulative
PAIRED_SETUPS = 250  # tasks of a no_overlap with set-up times
FLEET_SLOTS = 500  # the nodes and the vehicles of a fleet
INVERSE_PAIRS = 200_000  # of an item of each list
COUNTED_PAIRS = 495_000  # of an item and a value, in a cardinality or an n_values
WEIGHED_PAIRS = 285_000  # of an item and a bin

# The compiled engine spells domains out as bitsets; CP-SAT has no such limits.
ENGINE_DOMAIN = 1 << 20
ENGINE_VALUES = 1 << 26
ENGINE_MATRIX_BYTES = 1 << 30


def decompressed_bytes(compressed: int) -> int:
    """How far a compressed file may grow. Tying it to the file's size stops a bomb early."""
    return min(FILE_BYTES, max(1 << 27, 200 * compressed))


def to_decompose(amount: int, limit: int, what: str) -> None:
    """Refuse to decompose a kind that has over `limit` things, before any of the work is done."""
    at_most(amount, limit, f"{what} to be decomposed")


def at_most(amount: int, limit: int, what: str) -> None:
    """Refuse `amount` things when `limit` is the most allowed."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**24 else "far too many"
        raise UnsupportedError(f"{shown} {what}, where the limit is {limit:,}")
