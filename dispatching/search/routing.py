"""The ways in which an automatic dispatcher can decide."""

from enum import StrEnum


class Routing(StrEnum):
    AUTO = "auto"
    FIRST_COME = "first-come"
    PLANNED = "planned"
    """It keeps every planned crossing. Like the next, it exists in the forecast alone."""
    OPTIMAL = "optimal"
    """The best that could be done with hindsight."""
