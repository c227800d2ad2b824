"""Where a train is: an interval along the track, never a point."""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.line.model import Section

_Metres = Annotated[float, Meta(ge=-1e9, le=1e9)]


class Position(Struct, frozen=True, array_like=True):
    """The foremost end is between these two values of `x_m`, on `section` or in a dopravna at its end."""

    section: Section
    low_m: _Metres
    high_m: _Metres

    @property
    def middle_m(self) -> float:
        """For showing only. Nothing that matters to safety uses a point."""
        return (self.low_m + self.high_m) / 2

    @property
    def width_m(self) -> float:
        return self.high_m - self.low_m

    def overlaps(self, other: "Position") -> bool:
        return self.low_m <= other.high_m and other.low_m <= self.high_m
