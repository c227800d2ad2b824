"""The second calculation: from an approach length back to the zone that it serves.

It shares no code with the first, and none of its constants. It takes the design, and the results to check.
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

    @property
    def clearing_s(self) -> float:
        return self.time_s - self.inputs.other_s

    @property
    def cleared_m(self) -> float:
        return self.zone_m + self.inputs.road_length_m

    def fastest_mps(self, at_m: float) -> float:
        return _fastest_mps(self.inputs.steps, at_m)

    @property
    def agrees(self) -> bool:
        return self.least_zone_m - WITHIN_M <= self.inputs.zone_m <= self.zone_m + WITHIN_M


class PreRinging(NamedTuple):
    """From a pre-ringing time back to how far the slowest road user gets in it."""

    time_s: float
    road_kmh: float
    needed_m: float

    @property
    def covered_m(self) -> float:
        return self.time_s * self.road_kmh / 3.6

    @property
    def agrees(self) -> bool:
        return abs(self.covered_m - self.needed_m) <= WITHIN_M


class Sighting(NamedTuple):
    """From the approach length with a crossing signal back to the time that the signal has to react."""

    steps: list[tuple[float, float, float]]
    length_m: float
    plain_length_m: float
    """The approach length without the signal, which it may not undercut."""
    seen_m: float
    needed_s: float

    @property
    def time_s(self) -> float:
        return sum(
            3.6 * max(min(self.length_m, to_m) - max(self.seen_m, from_m), 0) / kmh
            for from_m, to_m, kmh in self.steps
        )

    @property
    def agrees(self) -> bool:
        return round(self.time_s, 3) >= round(self.needed_s, 3) and self.length_m >= self.plain_length_m


def check_pre_ringing(design: Design, time_s: float, *, beyond_the_track: bool) -> PreRinging:
    inputs = _inputs(design, "up")
    to_pass_m = (
        0.0 if beyond_the_track else max(_stated(design, "dz", at, getattr(design, at).dz) for at in "ab")
    )
    return PreRinging(time_s, inputs.road_kmh, to_pass_m or inputs.zone_m + inputs.road_length_m)


def check_sighting(design: Design, direction: str, length_m: float, plain_length_m: float) -> Sighting:
    seen_m = _stated(design, "Lsv", direction, getattr(design, direction).sighting_m)
    needed_s = _stated(design, "trp", "", design.times.trp)
    return Sighting(_inputs(design, direction).steps, length_m, plain_length_m, seen_m, needed_s)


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
    zone_m = design.by_hand.get("dp", max(_zone_m(design, at, getattr(design, at)) for at in "ab"))
    return Inputs(
        steps,
        design.accelerating and len(steps) > 1,
        sum(_stated(design, name, "", getattr(design.times, name)) for name in names),
        *_road_user(design, zone_m),
        zone_m,
    )


def _road_user(design: Design, zone_m: float) -> tuple[float, float]:
    """Length and km/h."""
    walks = design.road_user == "walker"
    length_m = _stated(design, "ds", "", design.road_length_m or (3 if walks else 22))
    kmh = _stated(design, "Vs", "", design.road_speed_kmh or (3 if walks else 5))
    overruled = "ds" in design.by_hand or "Vs" in design.by_hand
    if round(zone_m, 9) > 25.5 and not overruled and (zone_m + 3) * kmh > (zone_m + length_m) * 3:
        return 3, 3
    return length_m, kmh


def _zone_m(design: Design, at: str, side: Side) -> float:
    def stated(symbol: str, otherwise: float | None) -> float:
        return _stated(design, symbol, at, otherwise)

    skew = math.radians(90 - stated("alpha", design.angle))
    across_m = stated("d1", stated("dnp", 5 + stated("dk", design.dk)) / math.cos(skew))
    lanes_m = stated("sj", design.sj) * max(math.tan(skew), 0) if side.d6 is None else side.d6
    fronts_m = [stated("d2", side.d2) + stated("d7", side.d7)]
    if design.barriers != "none":
        fronts_m.append(stated("d4", side.d4) + stated("d9", side.d9))
    before_m = stated("d8", side.d8) + stated("d11", max(fronts_m))
    beyond_m = stated("d3", side.d3) if design.barriers == "full" else 0
    return stated("dp", before_m + across_m + stated("d6", lanes_m) + beyond_m)
