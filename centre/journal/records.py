"""What the journal records. Their JSON is a stored format: add to it, and never rename."""

import datetime
from typing import Protocol

from msgspec import Struct

from centre.advice import Advice, AdviceTaken, Expected, RoutingSet
from centre.orders import Change, Close, Doubt, Order
from d3_rules.entries import Dictation, Written
from radioblock.movement.permission import Permission, Restriction, Throat
from radioblock.movement.refusals import Refusal
from radioblock.radio.credentials import Role
from radioblock.radio.keys import HexKey
from radioblock.radio.messages import Alarm, CrossingState, Request
from radioblock.radio.succession import Succession


class _Record(Struct, frozen=True, tag=True):
    pass


class Started(_Record, frozen=True):
    line: str
    fingerprint: str
    training: bool


class Requested(_Record, frozen=True):
    train: str
    request: Request


class RequestDenied(_Record, frozen=True):
    train: str


class Refused(_Record, frozen=True):
    order: Order
    obstacles: tuple[Refusal, ...]


class StopConfirmed(_Record, frozen=True):
    train: str


class AlarmRaised(_Record, frozen=True):
    number: int
    train: str
    alarm: Alarm


class AlarmAcknowledged(_Record, frozen=True):
    number: int
    train: str


class Regained(_Record, frozen=True):
    """The link or the position that `alarm` told of is back."""

    train: str
    alarm: Alarm


class LostAgain(_Record, frozen=True):
    """The link or the position has gone again, while its alarm still stands."""

    train: str
    alarm: Alarm


class Rejected(_Record, frozen=True):
    """Frames or connections that failed a check. A flood is recorded as a count."""

    sender: str
    fault: str
    count: int


class ShiftTaken(_Record, frozen=True):
    dispatcher: str
    previous: str | None


class Noted(_Record, frozen=True):
    text: str


class KeyWithdrawn(_Record, frozen=True):
    """A key that was in use has been revoked or replaced."""

    name: str


class Listed(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A caller's key, as `keys.toml` and the journal have it."""

    name: str
    role: Role
    public_key: HexKey
    enrolled: datetime.datetime
    revoked: datetime.datetime | None = None
    centre_key: HexKey | None = None
    """The newest key of the centre's that its holder is known to have. None stands for the first."""
    renewal_asked: datetime.datetime | None = None
    next_key: HexKey | None = None
    """It works beside `public_key`, and takes its place once it has signed something."""
    next_centre_key: HexKey | None = None
    renewed: bool = False
    """It was revoked only because `next_key` took its place."""
    replaces: HexKey | None = None
    revision: int = 0
    """Grows with each step of a renewal, so that of two copies the later is known."""


class KeyListed(_Record, frozen=True):
    """A caller's key is enrolled or revoked, or its renewal has gone a step further."""

    key: Listed


class CentreKeyChanged(_Record, frozen=True):
    """From this entry on, the new key signs the journal."""

    succession: Succession


class CentreKeyRetired(_Record, frozen=True):
    key: str


class EditionIssued(_Record, frozen=True):
    number: int
    fingerprint: str


class EditionWithdrawn(_Record, frozen=True):
    number: int


class EditionTakenUp(_Record, frozen=True):
    """It holds the packed line, so that no standby can lack it."""

    number: int
    fingerprint: str
    content: bytes = b""


class Registered(Struct, frozen=True, omit_defaults=True):
    """What the journal has said of keys and editions so far."""

    keys: tuple[Listed, ...] = ()
    successions: tuple[Succession, ...] = ()
    retired: tuple[str, ...] = ()
    coming: EditionIssued | None = None
    in_force: EditionTakenUp | None = None
    """Without its content, which is in the entry `in_force_since`."""
    in_force_since: int = 0
    issued: int = 0
    """The highest number that an edition has had."""


class CrossingChanged(_Record, frozen=True):
    """A level crossing has failed or fallen silent, or works again."""

    crossing: str
    state: CrossingState


class ClockJumped(_Record, frozen=True):
    """The time of day was set, so the entries' times on either side of this one do not compare."""

    by_s: int


class CarriedOver(_Record, frozen=True, kw_only=True):
    """A new day begins, with all this still in force."""

    fingerprint: str
    serial: int
    permissions: tuple[Permission, ...]
    accepted: tuple[tuple[str, str], ...]
    closed: tuple[Close, ...]
    restrictions: tuple[Restriction, ...]
    abandoned: tuple[Throat, ...]
    keys: dict[str, str]
    orders_written: int
    reports_due: dict[str, datetime.datetime]
    routing: tuple[RoutingSet, ...]
    alarms: tuple[AlarmRaised, ...]
    alarms_raised: int
    in_command: str | None
    dictations: tuple[Dictation, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    lost: tuple[int, int] = (0, 0)
    registered: Registered = Registered()


class Booked(_Record, frozen=True):
    entry: Written


Record = (
    Change
    | Booked
    | ShiftTaken
    | Noted
    | KeyWithdrawn
    | KeyListed
    | CentreKeyChanged
    | CentreKeyRetired
    | EditionIssued
    | EditionWithdrawn
    | EditionTakenUp
    | Started
    | Requested
    | RequestDenied
    | Refused
    | StopConfirmed
    | AlarmRaised
    | AlarmAcknowledged
    | Regained
    | LostAgain
    | Rejected
    | RoutingSet
    | Advice
    | AdviceTaken
    | Expected
    | CrossingChanged
    | ClockJumped
    | CarriedOver
)


class Entry(Struct, frozen=True):
    number: int
    time: datetime.datetime
    by: str
    record: Record


class JournalError(Exception):
    """The record was not written."""


class Recorder(Protocol):
    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        """Returns once the records would outlive a power cut, or raises `JournalError`."""
