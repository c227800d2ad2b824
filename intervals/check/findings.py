"""What the check can find, and how to mend it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dispatching.times.sums import Interval, Intervals
from radioblock.language import mark, tr
from radioblock.line.model import Place, Section
from radioblock.units import minutes


class Flaw(StrEnum):
    SECTION = "section-conflict"
    OPEN_LINE = "open-line-crossing"
    NO_LOOP = "no-loop"
    IK1 = "ik1"
    IK2 = "ik2"
    IPV = "ipv"
    FOLLOWING = "following"
    TOO_LONG = "train-too-long"
    TRACK_TWICE = "track-used-twice"
    RUNNING_TIME = "running-time"
    WAITING_UNIT = "waiting-unit"
    SHORT_TURN = "short-turn"

    @property
    def words(self) -> str:
        return tr(_WORDS[self])


_WORDS = {
    Flaw.SECTION: mark("Two trains in one section"),
    Flaw.OPEN_LINE: mark("Crossing on the open line"),
    Flaw.NO_LOOP: mark("Crossing without a loop"),
    Flaw.IK1: mark("IK1 too short"),
    Flaw.IK2: mark("IK2 too short"),
    Flaw.IPV: mark("IPV too short"),
    Flaw.FOLLOWING: mark("Follows too closely"),
    Flaw.TOO_LONG: mark("Train too long for its track"),
    Flaw.TRACK_TWICE: mark("Track used twice"),
    Flaw.RUNNING_TIME: mark("Impossible running time"),
    Flaw.WAITING_UNIT: mark("No track left beside a waiting unit"),
    Flaw.SHORT_TURN: mark("Too little time to turn"),
}


@dataclass(frozen=True, slots=True)
class Shift:
    """The train's departure from `place`, or its arrival there, is later, and so is all that follows."""

    train: str
    place: Place
    later_s: float
    arrival: bool = False

    def __str__(self) -> str:
        values = {"train": self.train, "name": self.place.name, "minutes": minutes(self.later_s)}
        if self.arrival:
            return tr("{train} reaches {name} {minutes} min later", **values)
        return tr("{train} leaves {name} {minutes} min later", **values)


class Working(NamedTuple):
    """The operating interval that a finding requires."""

    intervals: Intervals
    name: str

    @property
    def interval(self) -> Interval:
        interval: Interval = getattr(self.intervals, self.name)
        return interval


@dataclass(frozen=True, slots=True)
class Finding:
    kind: Flaw
    place: Place | Section
    trains: tuple[str, ...]
    time_s: float
    required_s: float | None = None
    planned_s: float | None = None
    shift: Shift | None = None
    other_track: tuple[str, str] | None = None
    """A train, and a track that would do for it."""
    lengths_m: tuple[float, float] | None = None
    """The required and the planned length of track, where no time is at fault."""
    since: Place | None = None
    """Where a running time begins. It ends at the place of its shift."""
    working: Working | None = field(default=None, compare=False)

    @property
    def where(self) -> str:
        if self.since and self.shift:
            return f"{self.since.name}–{self.shift.place.name}"
        return self.place.name if isinstance(self.place, Place) else str(self.place)

    @property
    def remedy(self) -> str:
        ways = [str(self.shift)] if self.shift else []
        if self.other_track:
            train, track = self.other_track
            ways.insert(0, tr("{train} takes track {track}", train=train, track=track))
        return tr(", or ").join(ways) or tr("a shorter train, or no stop here")
