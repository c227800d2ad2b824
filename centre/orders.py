"""What the interlocking can be told to do."""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.language import mark
from radioblock.line.model import Direction, Section
from radioblock.line.spec import MAX_PLACES, PLAIN_TEXT, Kilometre, Name, Speed
from radioblock.movement.permission import (
    BrakePercent,
    Permission,
    Resource,
    Restriction,
    Throat,
    Track,
    TrainLength,
    Work,
)
from radioblock.radio.messages import MAX_SERIAL, Worded
from radioblock.timetable.model import TrainNumber

MAX_TEXT_LENGTH = 500
Reason = Annotated[str, Meta(min_length=1, max_length=MAX_TEXT_LENGTH, pattern=PLAIN_TEXT)]

Word = int
"""The serial of a `TakeWord`, which is the first of two steps."""


class Cause(Worded):
    """Why track is in doubt."""

    OVERRUN = "overrun", mark("may have passed its end")
    ROLLED = "rolled", mark("may have rolled out of its permission")
    ELSEWHERE = "elsewhere", mark("is reported outside its permission")
    WRONG_TRACK = "wrong-track", mark("may be on the wrong track")
    FORGOTTEN = "forgotten", mark("is not accounted for")
    PARTED = "parted", mark("may have left vehicles behind")
    KEY_OUT = "key-out", mark("has the key to points that count as secured")
    OBSTRUCTION = "obstruction", mark("vehicles are reported on the track")

    @property
    def moves_the_train(self) -> bool:
        """The train itself may be outside its permission, and not only something that it has left."""
        return self not in (Cause.PARTED, Cause.KEY_OUT, Cause.OBSTRUCTION)


class Doubt(Struct, frozen=True):
    """Track that a vehicle may be on, though the centre does not keep it for that vehicle."""

    number: int
    train: str
    """Empty for vehicles of no known train."""
    cause: Cause
    resources: tuple[Resource, ...] | None
    """None for the whole line."""
    vehicle: str | None = None
    """The terminal of a train that is not logged in."""

    def covers(self, resource: Resource) -> bool:
        return self.resources is None or resource in self.resources


class _Order(Struct, frozen=True, tag=True):
    train: TrainNumber


class LogIn(_Order, frozen=True):
    place: Name
    track: Name
    length_m: TrainLength
    brake_percent: BrakePercent
    vehicle: Name | None = None
    in_siding: bool = False


class Entry(Struct, frozen=True):
    """Into the next dopravna, on `track`. Without a track, only up to its board."""

    place: Name
    track: Name | None


class Grant(_Order, frozen=True):
    """A permission, or the extension of one, from where the train's present one ends."""

    entries: Annotated[tuple[Entry, ...], Meta(min_length=1, max_length=MAX_PLACES)]
    by_voice: bool = False
    """Its terminal cannot be reached."""


class OnSight(_Order, frozen=True):
    """A recorded exception: into what is closed or in doubt, or to where the train `other` stands."""

    entries: Annotated[tuple[Entry, ...], Meta(min_length=1, max_length=1)]
    other: TrainNumber | None
    reason: Reason
    by_voice: bool = False


class Shunt(_Order, frozen=True):
    """Consent to shunt inside the boards of the dopravna where the train is at rest."""


class EndShunting(_Order, frozen=True):
    """The driver's word that the unit stands on `track`, the other tracks are clear and the points normal."""

    track: Name


class Secure(_Order, frozen=True):
    """The key is back, and the points are in their normal position."""

    work: Work


class Heed(_Order, frozen=True):
    """The driver has acknowledged this speed restriction."""

    number: int


class SetConsist(_Order, frozen=True):
    length_m: TrainLength
    brake_percent: BrakePercent


class Couple(_Order, frozen=True):
    """On the word of this train's driver that he is there, and has coupled."""

    other: TrainNumber
    word: Word | None = None


class WayOut(_Order, frozen=True):
    """Of the two trains on its track or section, this one stands nearer to this `end`."""

    end: Direction


class Locate(_Order, frozen=True):
    """On its driver's word, the train stands still within this route, which replaces all that it held.

    The route is a track, a section, or with `onward` one of them and the next. It is run on sight, and the
    train is under STOP until that is lifted.
    """

    stands_on: Section | Track
    word: Word
    direction: Direction | None = None
    """In a section, the way that it is to go."""
    onward: Entry | None = None
    """From a track, up to the next board. From a section, into a track of the dopravna ahead."""
    length_m: TrainLength | None = None
    """With `brake_percent` and `vehicle`, it also logs in a train that the centre has forgotten."""
    brake_percent: BrakePercent = 30
    vehicle: Name | None = None
    shunts: bool = False
    """It is anywhere inside the boards of the track's dopravna, and is to shunt back onto a track."""
    uncovered: tuple[Resource, ...] = ()
    """What it gives up, though it was just seen on it. The centre fills this in, and it is left in doubt."""


class Split(_Order, frozen=True):
    """The part of the train at this `end` of its track becomes another train."""

    number: TrainNumber
    length_m: TrainLength
    end: Direction
    vehicle: Name | None = None


class Unequip(_Order, frozen=True):
    """Its terminal has failed. It keeps what it holds, and is worked by voice from now on."""

    reason: Reason


class Release(_Order, frozen=True):
    """The whole train is clear of every step before this one."""

    step: int
    by_voice: bool = False
    code: Name | None = None
    word: Word | None = None
    """By voice, a train that has a terminal is released with the code that it shows, or in two steps."""


class TakeBack(_Order, frozen=True):
    """Asks for all of the permission after this step."""

    last_step: int


class SettleTakeBack(_Order, frozen=True):
    """The train's answer. If it does not stand short of the new end, its permission stands whole."""

    serial: int
    stands_short: bool


class Renumber(_Order, frozen=True):
    """The unit keeps its track and becomes another train, as when it turns."""

    number: TrainNumber


class LogOut(_Order, frozen=True):
    """The unit has left the running tracks: it is stabled, or handed over to a station."""


class Accept(_Order, frozen=True):
    """The signaller of an autonomous station will take the train. This holds for one entry."""

    station: Name


class Stop(_Order, frozen=True):
    pass


class LiftStop(_Order, frozen=True):
    pass


class Condemn(_Order, frozen=True):
    """The first step of an emergency release. It stops the train, and frees nothing yet."""

    reason: Reason


class EmergencyRelease(_Order, frozen=True):
    """The second step: frees what the train holds on the dispatcher's word alone, and logs it out."""

    serial: int
    stands_at: int | None = None
    """A failed train keeps this one step, and stays logged in and stopped, without its terminal."""
    drivers_word: Reason | None = None
    """That the train stands. It is needed unless its terminal has confirmed that."""
    uncovered: tuple[Resource, ...] = ()
    """Track that the train may be on and no longer holds, as in a `Locate`."""


class _LineOrder(Struct, frozen=True, tag=True):
    pass


class Close(_LineOrder, frozen=True):
    resource: Section | Track
    reason: Reason


class Reopen(_LineOrder, frozen=True):
    resource: Section | Track


class Restrict(_LineOrder, frozen=True):
    section: Section
    from_km: Kilometre
    to_km: Kilometre
    kmh: Speed
    reason: Reason


class LiftRestriction(_LineOrder, frozen=True):
    number: int


class SecureAbandoned(_LineOrder, frozen=True):
    """Someone has been to the points, and they are normal and locked."""

    throat: Throat


class Distrust(_LineOrder, frozen=True):
    """Puts in doubt what the cause points to, and these resources, and stops all that head there."""

    train: TrainNumber | None
    cause: Cause
    resources: tuple[Resource, ...] = ()
    vehicle: Name | None = None
    either_side: bool = False
    """What the train has lost may lie ahead of it."""


class Restore(_LineOrder, frozen=True):
    """The journal lacks its latest entries. Every permission is void, and the whole line is in doubt."""

    seen: Annotated[int, Meta(ge=0, le=MAX_SERIAL)] = 0
    """The highest serial that a terminal has shown."""
    sound_up_to: int | None = None
    """The serial at which the journal ended, if the centre has given more since."""


class TakeWord(_LineOrder, frozen=True):
    """The first of two steps: what was said, and by whom. It lapses with the next change to that train."""

    train: TrainNumber | None
    """None for a word about the line."""
    words: Reason


class ClearDoubt(_LineOrder, frozen=True):
    number: int
    word: Word | None = None
    """Only a terminal's proven position can do without."""


class AccountForLine(_LineOrder, frozen=True):
    """Every vehicle is logged in where it stands, and all closures and restrictions are entered."""

    word: Word


DriversWord = Release | SettleTakeBack | Secure | Heed | EndShunting | SetConsist | Renumber | LogOut
"""While a train's terminal is linked, these come from it alone."""
TrainOrder = (
    DriversWord
    | LogIn
    | Grant
    | OnSight
    | Shunt
    | TakeBack
    | Accept
    | Couple
    | WayOut
    | Locate
    | Split
    | Unequip
    | Stop
    | LiftStop
    | Condemn
    | EmergencyRelease
)
LineOrder = (
    Close
    | Reopen
    | Restrict
    | LiftRestriction
    | SecureAbandoned
    | Distrust
    | Restore
    | TakeWord
    | ClearDoubt
    | AccountForLine
)
Order = TrainOrder | LineOrder


class Change(Struct, frozen=True, tag=True):
    """An order that the interlocking allows, and what the train holds once it is carried out."""

    order: Order
    permission: Permission | None
    other: Permission | None = None
    """The permission of a second train that the order changes."""
    restriction: Restriction | None = None
    others: tuple[Permission, ...] = ()
    """The permissions of the trains that the order stops."""
    doubts: tuple[Doubt, ...] | None = None
    """All that are in force after it, if it changes any."""
    lost: tuple[int, int] | None = None
    """The serials between these two may have been given, and are not in the journal."""

    @property
    def permissions(self) -> list[Permission]:
        return [held for held in (self.permission, self.other, *self.others) if held]
