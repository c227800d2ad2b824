"""The figures that a planner types for one dopravna, and the range of each."""

from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.units import parse_option

_HIGHEST = {"walk": 5_000, "approach": 5_000, "speed": MAX_SPEED_KMH, "office_walk": 5_000}
_LOWEST = 0.1


def parse_quantity(quantity: str, text: str, called: str) -> float:
    """`called` is its name in an error."""
    return parse_option(called, text, _LOWEST, _HIGHEST[quantity])
