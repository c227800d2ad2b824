"""The checker at level crossings. It knows where each train truly is and when the lamps were truly lit.

    lamps fail      the news is due       the brake has built up          crossing
    ────┼────── 2 s ──────┼──────── 2 s ────────┼─────── braking ────────────┼──▶

A short warning is unavoidable only if failed lamps alone cut it short, and the train came no faster than
it would have with its brake applied when the news was due.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from radioblock.line.model import LevelCrossing
from radioblock.units import GRAVITY_M_S2
from sim.scenario.model import CROSSING_TIMING, RADIO_TIMING
from sim.world.body import Body, emergency_brake_m_s2

_HELD_MPS = 10 / 3.6 + 1e-6
_HOP_S = 1.0
"""What a sound radio takes from the crossing to the centre, and again from there to the cab."""
_BUILD_UP_S = 2.0


class Site(Protocol):
    """What truly happened at one crossing. Each span is from one time to another."""

    crossing: LevelCrossing
    warnings_s: list[tuple[float, float]]
    dark_s: list[tuple[float, float]]
    mishaps_s: Sequence[float]


class Moment(NamedTuple):
    """One second of a train's run."""

    time_s: float
    front_m: float
    speed_mps: float
    cautions: Sequence[LevelCrossing]
    """The crossings that its cab shows as faulty or silent."""
    supervised: bool
    """A terminal knows where it is, and so could apply the emergency brake."""


class Approach(NamedTuple):
    """How a train came to a crossing."""

    body: Body
    moments: Sequence[Moment]
    mishaps_s: Sequence[float]
    """When the radio lost or delayed a frame to or from its cab."""


@dataclass(frozen=True, slots=True)
class Passage:
    crossing: LevelCrossing
    train: str
    time_s: float
    speed_mps: float
    warned_s: float
    """For how long the lamps had been lit without a break. 0 if they were dark."""
    unavoidable: bool = False
    """The warning was short because the lamps failed, too late for the train to be slowed."""

    @property
    def too_soon(self) -> bool:
        """The warning was short, and that could have been prevented."""
        is_short = self.warned_s < self.crossing.approach_s and self.speed_mps > _HELD_MPS
        return is_short and not self.unavoidable


def passage(site: Site, train: str, approach: Approach, now_s: float) -> Passage:
    """Judges a train whose front has reached the crossing in the last step."""
    crossing, body = site.crossing, approach.body
    time_s = body.time_at(body.run.direction * crossing.x_m, now_s)
    began_s = next((from_s for from_s, to_s in site.warnings_s[-2:] if from_s <= time_s <= to_s), time_s)
    facts = (crossing, train, time_s, body.speed_at(time_s, now_s), time_s - began_s)
    passed = Passage(*facts)
    if not passed.too_soon or (failed_s := _lamps_failed_s(site, time_s)) is None:
        return passed
    at_the_centre_s = _carried_s(failed_s, site.mishaps_s, CROSSING_TIMING.max_age_s)
    due_s = _carried_s(at_the_centre_s, approach.mishaps_s, RADIO_TIMING.max_age_s)
    told = _moment_told(crossing, approach.moments, due_s)
    return Passage(*facts, unavoidable=told is None or passed.speed_mps <= _braked_mps(crossing, body, told))


def _lamps_failed_s(site: Site, reached_s: float) -> float | None:
    """When the lamps failed, if it is that failure which first left the approach time unlit."""
    needed_s = reached_s - site.crossing.approach_s
    unlit_s = next((to_s for from_s, to_s in site.warnings_s if from_s <= needed_s < to_s), needed_s)
    return next((from_s for from_s, to_s in site.dark_s if from_s <= unlit_s < to_s), None)


def _carried_s(sent_s: float, mishaps_s: Sequence[float], timeout_s: float) -> float:
    """When news is due over one link. Each mishap meanwhile costs a repetition, until the link times out."""
    late_s = 0.0
    for mishap_s in mishaps_s:
        if sent_s <= mishap_s <= sent_s + late_s:
            late_s += RADIO_TIMING.retry_s
    return sent_s + _HOP_S + min(late_s, timeout_s)


def _moment_told(crossing: LevelCrossing, moments: Sequence[Moment], due_s: float) -> Moment | None:
    """When the news was due, or since when the cab had shown the caution by then. None before either."""
    told = None
    for moment in moments:
        told = (told or moment) if crossing in moment.cautions else None
        if moment.time_s >= due_s:
            return told or moment
    return told


def _braked_mps(crossing: LevelCrossing, body: Body, told: Moment) -> float:
    """Its speed at the crossing if it is braked from that moment, on the steepest descent between."""
    vehicle, at_m = body.vehicle, body.run.direction * crossing.x_m
    if told.front_m >= at_m:
        return math.inf
    downhill_m_s2 = GRAVITY_M_S2 * max(-body.run.profile.rises.lowest(told.front_m - body.length_m, at_m), 0)
    full_m_s2 = emergency_brake_m_s2(vehicle) if told.supervised else vehicle.service_brake_m_s2
    brake_m_s2 = min(full_m_s2, body.grip_m_s2) - downhill_m_s2
    speed_mps = told.speed_mps + downhill_m_s2 * _BUILD_UP_S
    braking_m = max(at_m - told.front_m - speed_mps * _BUILD_UP_S, 0.0)
    return math.sqrt(max(speed_mps**2 - 2 * brake_m_s2 * braking_m, 0.0)) + 1e-6
