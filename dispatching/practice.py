"""How a line is worked and planned: the choices that every one of the planner's sums depends on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from d3_rules.times import RULE_BOOK, Times
from radioblock.movement.vehicles import VEHICLES, Vehicle
from radioblock.names import one_of


class Reporting(StrEnum):
    RADIO = "radio"
    OFFICE = "office"
    """By the telephone in the dopravna's office."""
    TERMINAL = "terminal"
    """A radioblock: the terminal releases by itself, and the driver asks under way."""


class Rounding(StrEnum):
    UP = "up"
    NEAREST = "nearest"
    NONE = "none"


def exact(number: float) -> Fraction:
    """The decimal that was typed, and not the binary fraction nearest to it."""
    return Fraction(repr(number))


@dataclass(frozen=True)
class Practice:
    times: Times = RULE_BOOK
    reporting: Reporting = Reporting.RADIO
    office_walk_m: float = 0.0
    rounding: Rounding = Rounding.UP
    round_to_min: float = 0.5
    supplement_percent: float = 4.0
    on_time_within_min: float = 5.0
    vehicles: Mapping[str, Vehicle] = field(default_factory=lambda: VEHICLES)
    vehicle_of: Mapping[str, str] = field(default_factory=dict)
    """The vehicle of each train that does not run with what its timetable says."""
    own_times_min: Mapping[tuple[str, str, str | None], float] = field(default_factory=dict)
    """The planner's running times, by start, end and vehicle. Without a vehicle, one holds for all."""

    @property
    def by_voice(self) -> bool:
        return self.reporting is not Reporting.TERMINAL

    def vehicle(self, name: str) -> Vehicle:
        return one_of(self.vehicles, name)

    def rounded(self, minutes: Fraction) -> Fraction:
        if self.rounding is Rounding.NONE:
            return minutes
        step = exact(self.round_to_min)
        steps = minutes / step
        return step * (
            math.ceil(steps) if self.rounding is Rounding.UP else math.floor(steps + Fraction(1, 2))
        )
