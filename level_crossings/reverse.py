"""The second calculation: from an approach length back to the zone that it serves.

It shares no code with the first, and none of its constants. It takes the design, and the one result to check.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from level_crossings.design import Approach, Design, Side

WITHIN_M = 0.5
SLICES = 4_000


class Inputs(NamedTuple):
    steps: list[tuple[float, float, float]]
    """From, to and km/h, in metres before the crossing."""
    accelerating: bool
    other_s: float
    """All of the approach time but the clearing."""
    road_length_m: float
    road_kmh: float
    zone_m: float


class Verdict(NamedTuple):
    inputs: Inputs
    length_m: float
    time_s: float
    zone_m: float
    least_zone_m: float
    """The zone that one metre less would serve, since the length was rounded up."""

    def fastest_mps(self, at_m: float) -> float:
        return _fastest_mps(self.inputs.steps, at_m)

    @property
    def agrees(self) -> bool:
        return self.least_zone_m - WITHIN_M <= self.inputs.zone_m <= self.zone_m + WITHIN_M


def check(design: Design, direction: str, length_m: float) -> Verdict:
    inputs = _inputs(design, direction)
    time_s, least_s = (_time_s(inputs, each) for each in (length_m, max(length_m - 1, 0)))
    zones_m = (
        (each - inputs.other_s) * inputs.road_kmh / 3.6 - inputs.road_length_m for each in (time_s, least_s)
    )
    return Verdict(inputs, length_m, time_s, *zones_m)


def _time_s(inputs: Inputs, length_m: float) -> float:
    if not inputs.accelerating:
        return sum(3.6 * max(min(length_m, to_m) - from_m, 0) / kmh for from_m, to_m, kmh in inputs.steps)
    slice_m = length_m / SLICES
    return sum(slice_m / _fastest_mps(inputs.steps, (index + 0.5) * slice_m) for index in range(SLICES))


def _fastest_mps(steps: Sequence[tuple[float, float, float]], at_m: float) -> float:
    return min(
        math.sqrt((kmh / 3.6) ** 2 + 2.6 * max(from_m - at_m, at_m - to_m, 0)) for from_m, to_m, kmh in steps
    )


def _stated(design: Design, symbol: str, at: str, otherwise: float | None) -> float:
    return design.by_hand.get(f"{symbol}_{at}", design.by_hand.get(symbol, otherwise or 0.0))


def _inputs(design: Design, direction: str) -> Inputs:
    approach: Approach = getattr(design, direction)
    steps, from_m = [], 0.0
    for step in approach.speeds:
        steps.append((from_m, from_m := from_m + (step.length_m or 1e9), step.kmh))
    if len(steps) < 2:
        steps = [(0.0, 1e9, _stated(design, "Vt", direction, steps[0][2] if steps else design.speed_kmh))]
    names = ["tr", "tb1", "tb2", *{"none": [], "half": ["tx"], "full": ["tu", "tu2"]}[design.barriers]]
    walks = design.road_user == "walker"
    return Inputs(
        steps,
        design.accelerating and len(steps) > 1,
        sum(_stated(design, name, "", getattr(design.times, name)) for name in names),
        _stated(design, "ds", "", design.road_length_m or (3 if walks else 22)),
        _stated(design, "Vs", "", design.road_speed_kmh or (3 if walks else 5)),
        design.by_hand.get("dp", max(_zone_m(design, at, getattr(design, at)) for at in "ab")),
    )


def _zone_m(design: Design, at: str, side: Side) -> float:
    def stated(symbol: str, otherwise: float | None) -> float:
        return _stated(design, symbol, at, otherwise)

    across_m = (5 + stated("dk", design.dk)) / math.cos(math.radians(90 - stated("alpha", design.angle)))
    to_the_light_m = stated("d11", stated("d2", side.d2) + stated("d7", side.d7))
    return stated(
        "dp", to_the_light_m + stated("d8", side.d8) + stated("d6", side.d6) + stated("d1", across_m)
    )
