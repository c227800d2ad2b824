"""What a terminal and the centre tell each other.

Each sends its whole state, never a change to it: the terminal a `Report`, the centre an `Authority`.
The newest one therefore makes good every one that was lost, and a repeated one changes nothing.
"""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta, Struct

from radioblock.language import mark, tr
from radioblock.line.model import Direction
from radioblock.line.spec import Name
from radioblock.movement.permission import (
    MAX_RESTRICTIONS,
    BrakePercent,
    Permission,
    Restriction,
    Throat,
    TrainLength,
    Work,
)
from radioblock.movement.position import Position
from radioblock.movement.refusals import Refusal
from radioblock.timetable.model import TrainNumber

MAX_PROMISES = 32
MAX_SERIAL = 2**53
EDITION = 2
"""Of the messages. A terminal names the one that it reads, and is sent no refusal of a later one."""


class Level(StrEnum):
    D3 = "d3"
    """No terminal: permission by voice."""
    RB0 = "rb0"
    RB0_PLUS = "rb0+"
    RB1 = "rb1"
    RB2 = "rb2"


class Worded(StrEnum):
    """A value that travels under its English key and is shown in the user's language."""

    _words: str

    def __new__(cls, key: str, words: str = "") -> "Worded":
        member = str.__new__(cls, key)
        member._value_ = key
        member._words = words
        return member

    @property
    def words(self) -> str:
        return tr(self._words)


class Mode(Worded):
    NO_PERMISSION = "no-permission", mark("No permission")
    RUNNING = "running", mark("Permission to run")
    ENTRY_POINTS = "entry-points", mark("Entry, working points")
    EXIT_POINTS = "exit-points", mark("Exit, working points")
    RESPONSIBILITY = "responsibility", mark("Driver's responsibility")
    SHUNTING = "shunting", mark("Shunting")


class Brake(Worded):
    """Why a terminal commands the brake."""

    STARTING = "starting", mark("The terminal has just started")
    OVERRUN = "overrun", mark("The train has passed the end of its permission")
    ASTRAY = "astray", mark("The train may be outside its permission")
    STOP = "stop", mark("Emergency STOP from the dispatcher")
    INTEGRITY = "integrity", mark("The train has parted")
    END_OF_PERMISSION = "end-of-permission", mark("The permission's end is too near")
    OVERSPEED = "overspeed", mark("Too fast for too long")
    WRONG_WAY = "wrong-way", mark("Moving against the permission's direction")
    ROLL_AWAY = "roll-away", mark("Rolling with the controller in neutral")
    WRONG_PLACE = "wrong-place", mark("GNSS puts the train outside its permission")
    LEVEL_CROSSING = "level-crossing", mark("A level crossing is not ready for the train")
    TAKING_BACK = "taking-back", mark("The permission is being taken back")
    RESTRICTION = "restriction", mark("A speed restriction is not acknowledged")
    VIGILANCE = "vigilance", mark("No answer while the train is not supervised")
    LENGTH = "length", mark("The train's length must be entered")
    UNACKNOWLEDGED = "unacknowledged", mark("The permission is not acknowledged")
    NO_PERMISSION = "no-permission", mark("No permission")


class Alarm(Worded):
    """What the dispatcher is warned of, the gravest first."""

    OVERRUN = "overrun", mark("Overrun of the permission's end")
    MAY_OVERRUN = "may-overrun", mark("It may not stop before the permission's end")
    ROLLED = "rolled", mark("It may have rolled out of its permission")
    POINTS_NOT_SET = "points-not-set", mark("It has passed points that were not set for it")
    IN_DOUBT = "in-doubt", mark("Track is in doubt")
    NO_PERMISSION = "no-permission", mark("Movement without permission")
    INTEGRITY_LOST = "integrity-lost", mark("Train integrity lost")
    WRONG_PLACE = "wrong-place", mark("GNSS contradicts the train's place")
    FORGOTTEN = "forgotten", mark("It has a permission that is not in the journal")
    KEY_TWICE = "key-twice", mark("Two terminals are using its key")
    INTERVENTION = "intervention", mark("Braked by its terminal")
    LEVEL_CROSSING = "level-crossing", mark("The level crossing is faulty or silent")
    OVERDUE = "overdue", mark("Its report is overdue")
    ROUTING = "routing", mark("Routing has failed or run out of time")
    LINK_LOST = "link-lost", mark("Link lost")
    POSITION_LOST = "position-lost", mark("Position lost")


class CrossingState(Worded):
    """Of a level crossing, the least pressing first."""

    READY = "ready", mark("ready")
    ANNULLED = "annulled", mark("annulled")
    WARNING = "warning", mark("warning")
    CLOSED = "closed", mark("closed to the road")
    SILENT = "silent", mark("silent")
    FAULTY = "faulty", mark("faulty")

    @property
    def calls_for_caution(self) -> bool:
        return self in (CrossingState.SILENT, CrossingState.FAULTY)


_Seconds = Annotated[float, Meta(ge=-1e12, le=1e12)]


class AskLogin(Struct, frozen=True, tag=True):
    train: TrainNumber
    place: Name
    track: Name | None
    """None for a unit in a siding, which takes whichever track it is given."""
    length_m: TrainLength
    brake_percent: BrakePercent

    def met_by(self, permission: Permission | None) -> bool:
        return permission is not None


class AskPermission(Struct, frozen=True, tag=True):
    to: Name
    board: bool = False
    """The driver asks to run only up to that dopravna's board."""

    def met_by(self, permission: Permission | None) -> bool:
        if permission is None or permission.step_at(self.to) not in (None, permission.first_step):
            return True
        return permission.end_place == self.to and (self.board or permission.at_rest)


class AskShunt(Struct, frozen=True, tag=True):
    def met_by(self, permission: Permission | None) -> bool:
        return permission is None or bool(permission.shunting)


class AskEndShunting(Struct, frozen=True, tag=True):
    """The unit stands on `track`. The other tracks are clear, the points normal, and the key is back."""

    track: Name

    def met_by(self, permission: Permission | None) -> bool:
        return permission is None or not permission.shunting


class AskConsist(Struct, frozen=True, tag=True):
    length_m: TrainLength
    brake_percent: BrakePercent

    def met_by(self, permission: Permission | None) -> bool:
        data = permission and (permission.length_known, permission.length_m, permission.brake_percent)
        return data in (None, (True, self.length_m, self.brake_percent))


class AskRenumber(Struct, frozen=True, tag=True):
    """The unit stays on its track, and goes on as another train."""

    train: TrainNumber

    def met_by(self, permission: Permission | None) -> bool:
        return permission is None or permission.train == self.train


class AskLogout(Struct, frozen=True, tag=True):
    """The unit is stabled clear of the running tracks, or is handed over to a station's signaller."""

    def met_by(self, permission: Permission | None) -> bool:
        return permission is None


ForTheDispatcher = AskLogin | AskPermission | AskShunt
Request = ForTheDispatcher | AskEndShunting | AskConsist | AskRenumber | AskLogout


class TakeBackReply(Struct, frozen=True):
    serial: int
    stands_short: bool


class Promise(Struct, frozen=True):
    """The train will not reach this level crossing before this time, on the centre's clock."""

    crossing: Name
    not_before_s: _Seconds


class PlannedStop(Struct, frozen=True):
    x_m: float
    leaves_s: float
    """This time is on the centre's clock."""


class Report(Struct, frozen=True, kw_only=True, tag=True, omit_defaults=True):
    login: int | None = None
    seen: Annotated[int, Meta(le=MAX_SERIAL)] = 0
    """The serial of the permission that the terminal has."""
    released_step: int = 0
    """The train is clear of every step before this one."""
    take_back: TakeBackReply | None = None
    secured: Annotated[tuple[Work, ...], Meta(max_length=64)] = ()
    heeded: Annotated[frozenset[int], Meta(max_length=MAX_RESTRICTIONS)] = frozenset()
    request_id: int = 0
    request: Request | None = None
    level: Level
    """The level in effect, which is RB0+ for an RB1 terminal without a position."""
    mode: Mode
    brake: Brake | None = None
    alarms: frozenset[Alarm] = frozenset()
    position: Position | None = None
    speed_mps: Annotated[float, Meta(ge=0, le=200)] | None = None
    promises: Annotated[tuple[Promise, ...], Meta(max_length=MAX_PROMISES)] = ()
    edition: int = 1
    train: TrainNumber | None = None
    """It lets a centre that has forgotten the login tell what was held."""
    last_step: int = 0
    """Of the permission that it has, which a check code may have lengthened."""
    trails: Direction | None = None
    """The side of the position on which the rest of the train lies, if that is known."""
    cab_may_trail: bool = False
    """The cab in use is not known to be at the foremost end, so a part that it loses may lie ahead of it."""
    proven: bool = False
    """The position is good enough to free track by."""
    key_for: Throat | None = None
    """The points that the key is out for."""
    stray_stop: bool = False
    """It keeps a STOP that the centre's permission lacks, and that no journal is known to have."""


class Answer(Struct, frozen=True):
    """Why a request is not met. Unless the answer is final, the request goes on waiting."""

    request_id: int
    obstacles: tuple[Refusal, ...]
    final: bool = False


class Authority(Struct, frozen=True, tag=True):
    permission: Permission | None
    answer: Answer | None = None
    training: bool = False
    restrictions: tuple[Restriction, ...] = ()
    salt: bytes = b""
    """The secret that this login's check codes are made from."""
    level_crossings: dict[str, CrossingState] = {}
    """Of those that the permission leads over or near. One that is left out is silent."""
    stops: tuple[PlannedStop, ...] = ()
    """The train's planned stops inside the approaches of those crossings."""
    unjournalled: bool = False
    """The STOP in the permission may be in no journal, so the next centre may not know of it."""


class Activation(Struct, frozen=True, tag=True):
    """From the centre to a level crossing's controller."""

    query: int = 0
    up_s: _Seconds | None = None
    """The warning of a train running up may wait until this time, on the controller's clock."""
    down_s: _Seconds | None = None

    def shifted(self, by_s: float) -> "Activation":
        return Activation(self.query, self.up_s and self.up_s + by_s, self.down_s and self.down_s + by_s)


class Diagnosis(Struct, frozen=True, tag=True):
    """From a controller: its state, and the last query that it has had."""

    query: int
    state: CrossingState
