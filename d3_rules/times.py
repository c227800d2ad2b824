"""Technological times: how long a crew takes over each step of the rule book (Strejč 2019)."""

from typing import Annotated

from msgspec import Meta, Struct

_Minutes = Annotated[float, Meta(ge=0, le=60)]


class Times(Struct, frozen=True, forbid_unknown_fields=True):
    """The time of each step, in minutes, as the rule book gives it."""

    secure: _Minutes = 0.15
    walk_10_m: _Minutes = 0.1
    unlock: _Minutes = 0.05
    report: _Minutes = 0.25
    """One call to the dispatcher, to report an arrival or to ask for permission."""
    lock: _Minutes = 0.05
    throw: _Minutes = 0.4
    signal_in: _Minutes = 0.1
    dispatch: _Minutes = 0.3
    """From having the permission to moving off."""
    reaction: _Minutes = 0.2
    """From being signalled in to moving off."""

    def throwing_s(self, walk_m: float) -> float:
        """A stop to throw points that are this far from the cab."""
        return _seconds(self.secure + self.walk_10_m * walk_m / 10 + self.throw)

    def signalling_in_s(self, walk_m: float, *, throws: bool) -> float:
        """From the first driver's report to the sign that lets the second train in."""
        return _seconds(self.walk_10_m * walk_m / 10 + self.throw * throws + self.signal_in)

    @property
    def reporting_s(self) -> float:
        """From standing still to having reported the arrival by radio."""
        return _seconds(self.secure + self.report)

    @property
    def dispatch_s(self) -> float:
        return _seconds(self.dispatch)


def _seconds(minutes: float) -> float:
    return round(60 * minutes, 6)


RULE_BOOK = Times()
