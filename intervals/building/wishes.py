"""What a planner asks of a regular-interval timetable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from radioblock.line.model import Line, Stretch, places_along
from radioblock.line.spec import Kind
from radioblock.line.switchbacks import through_runs
from radioblock.units import clock, minutes

SHORTEST_INTERVAL_MIN, LONGEST_INTERVAL_MIN = 10, 960
HOURS_S = (5 * 3600, 21 * 3600)
STOP_S = 30.0
TRANSFER_S = (4 * 60, 15 * 60)
"""Ours: the least and the most time between a train of ours and its connection."""
Ends = tuple[str, str]
Hours = tuple[int, int]


class Event(StrEnum):
    ARRIVES = "arrive"
    LEAVES = "leave"
    CONNECTS = "connect"


@dataclass(frozen=True, slots=True)
class Minute:
    """The regular trains arrive at a place, leave it, or meet another line's train there, at fixed times."""

    event: Event
    place: str
    from_s: int
    to_s: int
    has_hour: bool
    """Without an hour, a train that runs less than hourly may meet the minute in any hour."""
    towards: str | None = None
    """It holds only for the trains that go on to this dopravna."""

    def __str__(self) -> str:
        times = dict.fromkeys(clock(each)[0 if self.has_hour else 2 :] for each in (self.from_s, self.to_s))
        return f"--{self.event} '{'>'.join(filter(None, (self.place, self.towards)))}={'-'.join(times)}'"


@dataclass(frozen=True, slots=True)
class Extra:
    """One more train each way in each interval: over a part of the line, in peak hours, or both."""

    ends: Ends | None = None
    hours: Hours | None = None

    def __str__(self) -> str:
        words = [*(["-".join(map(clock, self.hours))] if self.hours else []), *(self.ends or ())]
        return f"--{'peak' if self.hours else 'short'} '{','.join(words)}'"


@dataclass(frozen=True, slots=True)
class Buffer:
    seconds: float

    def __str__(self) -> str:
        return f"--buffer {minutes(self.seconds)}"


@dataclass(frozen=True, slots=True)
class Symmetry:
    seconds: int

    def __str__(self) -> str:
        return f"--symmetry {minutes(self.seconds)}"


@dataclass(frozen=True, slots=True)
class MostUnits:
    count: int

    def __str__(self) -> str:
        return f"--units {self.count}"


Wish = Minute | Extra | Buffer | Symmetry | MostUnits


@dataclass(frozen=True, slots=True)
class Wishes:
    every_s: int
    hours: Hours = HOURS_S
    vehicle: str = "railcar"
    stop_s: float = STOP_S
    transfer_s: tuple[float, float] = TRANSFER_S
    runs: tuple[Ends, ...] = ()
    """Where the regular trains run. By default, on the main line and on each branch."""
    further: tuple[Wish, ...] = ()
    """Those that a timetable could do without. Each reads as it is typed."""

    @property
    def buffer_s(self) -> float:
        return max((each.seconds for each in self.further if isinstance(each, Buffer)), default=0.0)

    @property
    def interval_as_typed(self) -> str:
        return f"--every {minutes(self.every_s)}"

    def without(self, *dropped: Wish) -> "Wishes":
        return replace(self, further=tuple(each for each in self.further if each not in dropped))


@dataclass(frozen=True, slots=True)
class Service:
    """A train each way in each interval."""

    ends: Ends
    home: str
    """The better end to keep its units at."""
    is_regular: bool
    peaks: tuple[Hours, ...] = ()
    """Without any, it runs all day."""


def services_of(line: Line, wishes: Wishes) -> list[Service]:
    """The main line, each branch, and the extras. Peaks on one part of the line keep the same minutes."""

    def room(name: str) -> tuple[bool, bool, int]:
        place = line.dopravny[name]
        return place.kind is Kind.STATION, len(line.sections_at[name]) == 1, len(place.tracks)

    def service(ends: Ends, peaks: tuple[Hours, ...] = (), *, is_regular: bool = False) -> Service:
        return Service(ends, max(ends, key=room), is_regular, peaks)

    runs = wishes.runs or (_ends_of(line, run) for run in through_runs(line))
    services = [service(ends, is_regular=True) for ends in runs]
    peaks: dict[Ends, tuple[Hours, ...]] = {}
    for extra in (each for each in wishes.further if isinstance(each, Extra)):
        ends = extra.ends or services[0].ends
        if extra.hours:
            ends = ends[::-1] if ends[::-1] in peaks else ends
            peaks[ends] = (*peaks.get(ends, ()), extra.hours)
        else:
            services.append(service(ends))
    return services + [service(ends, hours) for ends, hours in peaks.items()]


def _ends_of(line: Line, run: Sequence[Stretch]) -> Ends:
    first, *_, last = (place.name for place in places_along(run) if place.name in line.dopravny)
    return first, last
