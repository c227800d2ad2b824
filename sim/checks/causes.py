"""Why a vehicle lies on track that is not kept for it, where no system of this kind could have known."""

from enum import StrEnum
from typing import NamedTuple

from sim.world.body import Body
from sim.world.rails import Part, TrackPart

REPORT_S = 5.0
"""The time from leaving a permission, or having a position again, until the centre has heard."""
RELINK_S = 20.0
"""The time from the radio's or the centre's return until the centre has heard over a new link."""


class Cause(StrEnum):
    WRONG_LENGTH = "wrong-length"
    WRONG_TRACK = "wrong-track"
    NO_POSITION = "no-position"
    NO_RADIO = "no-radio"
    CENTRE_DOWN = "centre-down"
    REPORTING = "reporting"
    NO_TERMINAL = "no-terminal"
    FALSE_WORD = "false-word"
    FALSE_GNSS = "false-gnss"
    PARTED = "parted"


class Circumstances(NamedTuple):
    """What is truly so of one body at one moment. A parted rear has the cab of its front."""

    has_gnss: bool = True
    """It has a terminal, of RB0+ or better."""
    typed_m: float | None = None
    """The length that its driver typed, if he typed a wrong one."""
    wrong_track_at: str | None = None
    """The dopravna where its crew set the points wrongly."""
    unwatched_rear: bool = False
    """It has parted from a train without an integrity loop, or has rolled since."""
    false_word: bool = False
    """Someone has just vouched for its place in two steps, and it was not so."""
    blind: bool = False
    """The sky has failed it, and it has no position that it may rely on."""
    deceived: bool = False
    """Its position is wrong, by a lie that the locator says it cannot detect."""
    radio_back_s: float = float("-inf")
    """The last time at which it had no radio, or its terminal was starting."""
    centre_back_s: float = float("-inf")


class Exposure:
    """One unbroken time in which a body is unprotected. Once the system could know of it, it stays known."""

    def __init__(self, now_s: float, *, freed: bool) -> None:
        """If `freed`, it began with a release, which no want of radio can excuse."""
        self._waits_for: Cause | None = None if freed else Cause.REPORTING
        self._sensed_s = now_s
        self._known = False

    def cause(self, body: Body, parts: list[Part], facts: Circumstances, now_s: float) -> Cause | None:
        if lasting := _lasting(body, parts, facts):
            self._waits_for, self._sensed_s = Cause.REPORTING, now_s
            return lasting
        if self._known:
            return None
        if facts.false_word and self._waits_for is None:
            self._waits_for = Cause.FALSE_WORD
        if self._waits_for is Cause.FALSE_WORD and all(isinstance(part, TrackPart) for part in parts):
            self._sensed_s = now_s  # no position tells a running track from a siding
        if facts.blind or facts.deceived:
            if self._waits_for is not Cause.FALSE_WORD:
                self._waits_for = Cause.NO_POSITION if facts.blind else Cause.FALSE_GNSS
            self._sensed_s = now_s
            return self._waits_for
        delays = (
            (Cause.NO_RADIO, facts.radio_back_s + RELINK_S),
            (Cause.CENTRE_DOWN, facts.centre_back_s + RELINK_S),
            (Cause.REPORTING, self._sensed_s + REPORT_S),
        )
        delay = next((cause for cause, until_s in delays if now_s < until_s), None)
        self._known = delay is None or self._waits_for is None
        if self._known:
            return None
        return Cause.FALSE_WORD if self._waits_for is Cause.FALSE_WORD else delay


def _lasting(body: Body, parts: list[Part], facts: Circumstances) -> Cause | None:
    """What no report would ever tell the centre."""
    if facts.unwatched_rear:
        return Cause.PARTED
    if all(isinstance(part, TrackPart) and part.place == facts.wrong_track_at for part in parts):
        return Cause.WRONG_TRACK
    if facts.typed_m is not None:
        way, typed_rear_m = body.run.direction, body.front_m - facts.typed_m
        reaches_m = (
            max(way * low_x, way * high_x) for part, low_x, high_x in body.covered() if part in parts
        )
        if max(reaches_m) <= typed_rear_m:
            return Cause.WRONG_LENGTH
    return None if facts.has_gnss else Cause.NO_TERMINAL
