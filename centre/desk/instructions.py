"""What a console asks of the centre, and the answer."""

from enum import StrEnum

from msgspec import Struct

from centre.advice import AdviceTaken, RoutingSet
from centre.desk.graph import Graph
from centre.journal.records import Entry
from centre.orders import Order, Reason, Word
from d3_rules.entries import Wish
from radioblock.line.spec import Name
from radioblock.movement.refusals import Refusal
from radioblock.timetable.model import TrainNumber


class _Action(Struct, frozen=True, tag=True):
    pass


class Permit(_Action, frozen=True):
    """A permission built by hand. The centre picks free tracks in the dopravny on the way."""

    train: TrainNumber
    to: Name
    track: Name | None


class Arrival(_Action, frozen=True):
    """A driver's report by voice that the whole train is in."""

    train: TrainNumber
    place: Name
    code: Name | None = None
    word: Word | None = None
    """The code and the word vouch for the arrival, as they do in a `Release`."""


class Deny(_Action, frozen=True):
    caller: str


class StopAll(_Action, frozen=True):
    """Stops every train that the centre knows, whether or not the console has seen it yet."""


class AcknowledgeAlarm(_Action, frozen=True):
    number: int


class TakeShift(_Action, frozen=True):
    pass


class HandOver(_Action, frozen=True):
    to: Name


class Note(_Action, frozen=True):
    text: Reason


class ReadLog(_Action, frozen=True):
    after: int


class ReadGraph(_Action, frozen=True):
    pass


class NumberUse(StrEnum):
    NEW = "new"
    """A train is to log in under it, take it, or be split off with it."""
    RUNNING = "running"
    """It names a train of today, logged in or not."""
    CANCELLED = "cancelled"


class CheckNumber(_Action, frozen=True):
    """Asks what the centre would have against a train's number. Nothing changes, or is journalled."""

    train: TrainNumber
    use: NumberUse


Action = (
    Order
    | Wish
    | Permit
    | Arrival
    | Deny
    | StopAll
    | AcknowledgeAlarm
    | TakeShift
    | HandOver
    | Note
    | ReadLog
    | ReadGraph
    | CheckNumber
    | RoutingSet
    | AdviceTaken
)


class Instruction(Struct, frozen=True, tag=True):
    number: int
    action: Action


class Result(Struct, frozen=True, tag=True):
    number: int
    obstacles: tuple[Refusal, ...] = ()
    entries: tuple[Entry, ...] = ()
    graph: Graph | None = None
