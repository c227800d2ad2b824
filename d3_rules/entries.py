"""What a dispatcher writes down beside permissions. Their JSON is a stored format."""

from enum import StrEnum

from msgspec import Struct

from radioblock.line.spec import Name
from radioblock.timetable.model import TrainNumber


class _Entry(Struct, frozen=True, tag=True):
    pass


class IssueKeys(_Entry, frozen=True):
    """A set of main keys, which open hand points, goes to a train's crew."""

    train: TrainNumber
    keys: Name


class ReturnKeys(_Entry, frozen=True):
    keys: Name


class AddExtra(_Entry, frozen=True):
    """A train that is in no timetable runs today."""

    train: TrainNumber


class Cancel(_Entry, frozen=True):
    train: TrainNumber


class Offer(_Entry, frozen=True):
    """The dispatcher has offered the train to a station's signaller."""

    train: TrainNumber
    station: Name


class AddReport(_Entry, frozen=True):
    """Asks for a PvD3 order that makes the train report at a dopravna."""

    train: TrainNumber
    place: Name


class MoveCrossing(_Entry, frozen=True):
    """Asks for a PvD3 order that moves the crossing of two trains."""

    train: TrainNumber
    other: TrainNumber
    place: Name


class LetInFirst(_Entry, frozen=True):
    """Changes the order of entry of a crossing: `train` is to enter `place` before `other`."""

    train: TrainNumber
    other: TrainNumber
    place: Name


class ExpectCoupling(_Entry, frozen=True):
    """Tells routing that `train` will join `other`: where that has failed, or else where `train` ends."""

    train: TrainNumber
    other: TrainNumber


class ExpectSplitting(_Entry, frozen=True):
    """Tells routing that `train` will be split off `other`, where `train` begins."""

    train: TrainNumber
    other: TrainNumber


class CallOffJoining(_Entry, frozen=True):
    """The coupling or splitting that was expected of `train` will not take place."""

    train: TrainNumber


class WrittenOrder(_Entry, frozen=True):
    """PvD3. With `instead_of` it moves a crossing to `place`, and without it adds a report there."""

    number: int
    trains: tuple[str, ...]
    """The trains that it is for, in the order in which they must get it."""
    place: str
    instead_of: str | None = None


class Deliver(_Entry, frozen=True):
    """The driver has the order, and has read it back."""

    train: TrainNumber
    number: int


class WithdrawOrder(_Entry, frozen=True):
    """Takes back a written order that is not in effect yet."""

    number: int


class Matter(StrEnum):
    PERMISSION = "permission"
    """A consent to shunt counts as one."""
    RESTRICTION = "restriction"
    ORDER = "order"


class Reply(StrEnum):
    AWAITED = "awaited"
    WRONG = "wrong"
    RIGHT = "right"


class Dictation(_Entry, frozen=True):
    """Words are about to be dictated to a driver, or he has read them back."""

    train: TrainNumber
    matter: Matter
    number: int
    """The restriction's or order's number. For a permission, the step after which the words begin."""
    reply: Reply = Reply.AWAITED


Joining = ExpectCoupling | ExpectSplitting
Plain = (
    WithdrawOrder
    | IssueKeys
    | ReturnKeys
    | AddExtra
    | Cancel
    | Offer
    | Deliver
    | Dictation
    | LetInFirst
    | Joining
    | CallOffJoining
)
Wish = Plain | AddReport | MoveCrossing
Written = Plain | WrittenOrder
