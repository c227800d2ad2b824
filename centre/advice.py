"""What routing is set to, what it advises, and what it expects. Their JSON is a stored format."""

import datetime
from enum import StrEnum

from msgspec import Struct

from centre.orders import Grant, LogIn, Shunt
from radioblock.line.spec import Name
from radioblock.timetable.model import TrainNumber


class Setting(StrEnum):
    OFF = "off"
    ADVISE = "advise"
    AUTOMATIC = "automatic"


class RoutingSet(Struct, frozen=True, tag=True):
    """For a train, for departures from a dopravna, or else for the whole line, which ends all exceptions."""

    setting: Setting
    train: TrainNumber | None = None
    place: Name | None = None


class Reason(StrEnum):
    CLEAR = "clear"
    """No other train gains by its waiting."""
    MOVES_CROSSING = "moves-crossing"
    ENTERS_FIRST = "enters-first"
    CROSSING = "crossing"
    OVERTAKING = "overtaking"
    CONNECTION = "connection"
    DEADLOCK = "deadlock"


class Advice(Struct, frozen=True, tag=True):
    train: str
    reason: Reason
    order: LogIn | Grant | Shunt | None = None
    """None advises the train to wait."""
    other: str | None = None
    place: str | None = None
    """Where the two are to meet."""
    instead_of: str | None = None
    saves_min: int = 0

    @property
    def substance(self) -> tuple[object, ...]:
        return self.reason, self.order, self.other, self.place


class AdviceTaken(Struct, frozen=True, tag=True):
    advice: Advice

    @property
    def train(self) -> str:
        return self.advice.train


class ExpectedCall(Struct, frozen=True):
    place: str
    arrival: datetime.datetime | None
    departure: datetime.datetime | None
    delay_min: int
    track: str | None
    track_fixed: bool


class Expected(Struct, frozen=True, tag=True):
    """The forecast of a train's stops, for passenger information. It replaces the one before."""

    train: str
    calls: tuple[ExpectedCall, ...]


class Settings:
    def __init__(self) -> None:
        self.line = Setting.OFF
        self.trains: dict[str, Setting] = {}
        self.places: dict[str, Setting] = {}

    def of(self, train: str, place: str) -> Setting:
        return self.trains.get(train) or self.places.get(place) or self.line

    def change(self, change: RoutingSet) -> None:
        if change.train:
            self.trains[change.train] = change.setting
        elif change.place:
            self.places[change.place] = change.setting
        else:
            self.line, self.trains, self.places = change.setting, {}, {}

    def listed(self) -> tuple[RoutingSet, ...]:
        """Empty while routing is off everywhere."""
        exceptions = [RoutingSet(setting, place=place) for place, setting in self.places.items()]
        exceptions += [RoutingSet(setting, train) for train, setting in self.trains.items()]
        return (RoutingSet(self.line), *exceptions) if exceptions or self.line is not Setting.OFF else ()
