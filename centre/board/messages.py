"""All that a centre tells a board. Each message replaces the last of its type, so none is ever missed.

No check code, no word for a second step and no person's name is among it: a board has no login.
"""

import datetime

from msgspec import Struct

from centre.orders import Cause
from radioblock.line.model import Section
from radioblock.line.spec import LineSpec, Polyline
from radioblock.movement.permission import Resource, Track
from radioblock.movement.position import Position
from radioblock.radio.messages import Alarm

MAX_MESSAGE_BYTES = 8_000_000


class Railway(Struct, frozen=True, tag=True):
    """The centre's own line, so that a board can never draw on another."""

    spec: LineSpec
    drawn: tuple[Polyline, ...]


class TrainNow(Struct, frozen=True, kw_only=True):
    number: str
    route: tuple[Resource, ...]
    shunting: tuple[Resource, ...]
    permitted_to: str | None
    """None while it holds only the track that it stands on."""
    is_stopped: bool
    is_stop_confirmed: bool
    vehicle: str | None
    """The name of its terminal's key. None for a train that is worked by voice."""
    is_linked: bool
    on: Track | Section
    is_track_unknown: bool
    position: Position | None
    is_position_fresh: bool
    heard_s: float | None
    """How old its terminal's last report is."""
    speed_mps: float | None
    delay_s: float | None


class InDoubt(Struct, frozen=True):
    train: str
    cause: Cause
    resources: tuple[Resource, ...] | None
    """None for the whole line."""


class Health(Struct, frozen=True, kw_only=True):
    """What an operator watches."""

    is_journal_writable: bool
    entries: int
    has_dispatcher: bool
    """Someone is in command, and has a console open."""
    linked_terminals: int
    alarms: dict[Alarm, int]
    requests_waited_s: tuple[float, ...]
    rejections: dict[str, int]
    """By fault, since the centre started."""
    loop_lag_s: float


class Present(Struct, frozen=True, kw_only=True, tag=True):
    sent_s: float
    """By the sender's steady clock. It shows a message that was long on its way."""
    time: datetime.datetime
    time_s: float
    """Like every time below, in seconds from the midnight that begins the timetable's day."""
    training: bool
    trains: tuple[TrainNow, ...]
    doubts: tuple[InDoubt, ...]
    closed: tuple[Resource, ...]
    health: Health


class Visit(Struct, frozen=True, array_like=True):
    place: str
    from_s: int
    to_s: int
    track: str | None = None
    takes_passengers: bool = False


class Run(Struct, frozen=True, kw_only=True):
    number: str
    planned: tuple[Visit, ...]
    actual: tuple[Visit, ...]
    forecast: tuple[Visit, ...]
    has_left: bool
    """It has left the last place in `actual`."""
    is_cancelled: bool


class Runs(Struct, frozen=True, tag=True):
    time_s: float
    runs: tuple[Run, ...]


Message = Railway | Present | Runs
