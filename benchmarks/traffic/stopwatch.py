"""What is timed, and what is left out and why."""

from dataclasses import dataclass, field
from enum import Enum


class Wait(Enum):
    """Why a request is no measure of the centre's speed."""

    TRAIN = "another train was in the way"
    STOP = "the train had a STOP"
    ADVICE = "routing held it, and said why"
    TIMETABLE = "it was not yet due to leave"


@dataclass(slots=True)
class Timing:
    began_s: float
    ended_s: float | None = None

    def lasted_s(self, now_s: float) -> float:
        """One that has not ended counts with the time so far."""
        return (self.ended_s or now_s) - self.began_s


@dataclass(slots=True)
class Request(Timing):
    waits: set[Wait] = field(default_factory=set)
    holders: set[str] = field(default_factory=set)
    """The trains that the cab has been told are in the way."""


@dataclass(slots=True)
class Stopwatch:
    """All that happens in one period of measuring."""

    requests: list[Request] = field(default_factory=list)
    after_releases: list[Timing] = field(default_factory=list)
    stops: list[Timing] = field(default_factory=list)
    lags_s: list[float] = field(default_factory=list)
    fixes: int = 0
    moving_fixes: int = 0
    frames: int = 0
    releases: int = 0
    broken_links: int = 0
    interventions: int = 0


@dataclass(slots=True)
class Timekeeper:
    watch: Stopwatch = field(default_factory=Stopwatch)

    def begin_anew(self) -> Stopwatch:
        """Gives the watch that has run until now."""
        ended, self.watch = self.watch, Stopwatch()
        return ended
