"""The line at one moment, as a console shows it."""

import datetime

from msgspec import Struct

from centre.advice import Advice, RoutingSet
from centre.journal.records import AlarmRaised
from centre.orders import Cause, Close, Doubt, Grant, LogIn, Shunt
from d3_rules.crossings import Crossing
from d3_rules.entries import Dictation, IssueKeys, WrittenOrder
from radioblock.movement.permission import Permission, Resource, Restriction, Throat, Track
from radioblock.movement.position import Position
from radioblock.movement.refusals import Refusal
from radioblock.radio.messages import CrossingState, ForTheDispatcher, Report


class LastPosition(Struct, frozen=True):
    position: Position
    speed_mps: float
    age_s: float


class TrainView(Struct, frozen=True):
    permission: Permission
    linked: bool = False
    report: Report | None = None
    age_s: float | None = None
    """How old the report is."""
    delay_s: float | None = None
    crossings: tuple[Crossing, ...] = ()
    planned_tracks: tuple[Track, ...] = ()
    unheeded: tuple[Restriction, ...] = ()
    """The restrictions on its route that its driver has not acknowledged."""
    codes: tuple[tuple[int, str], ...] = ()
    """While its terminal cannot be reached: the check code for each step that a permission can end at."""
    cautions: tuple[str, ...] = ()
    """The level crossings that it must pass at 10 km/h."""
    doubts: tuple[Doubt, ...] = ()
    """The doubts that this train has caused."""
    sighting: LastPosition | None = None
    """Where a train that has caused a doubt was last seen. This outlasts the loss of the position."""
    planned_places: tuple[str, ...] = ()
    """The dopravny of its timetable, in order."""

    @property
    def is_astray(self) -> bool:
        return any(doubt.cause.moves_the_train for doubt in self.doubts)

    @property
    def by_voice(self) -> bool:
        return not self.linked

    @property
    def number(self) -> str:
        return self.permission.train

    @property
    def stop_confirmed(self) -> bool:
        held, report = self.permission, self.report
        return bool(held.stop and report and report.seen >= held.stop)


class RequestView(Struct, frozen=True):
    caller: str
    train: str
    request: ForTheDispatcher
    waited_s: float
    order: LogIn | Grant | Shunt
    """What granting it would do. The console sends back this very order, so what is seen is what is given."""
    obstacles: tuple[Refusal, ...]
    advice: Advice | None = None


class View(Struct, frozen=True, kw_only=True, tag=True):
    time: datetime.datetime
    training: bool
    in_command: str | None
    present: tuple[str, ...]
    trains: tuple[TrainView, ...]
    requests: tuple[RequestView, ...]
    alarms: tuple[AlarmRaised, ...]
    """Ordered by gravity, the gravest first."""
    last_entry: int
    journal_failure: str | None = None
    closed: tuple[Close, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    abandoned: tuple[Throat, ...] = ()
    keys: tuple[IssueKeys, ...] = ()
    undelivered: tuple[tuple[WrittenOrder, str], ...] = ()
    """Each written order that is not yet in effect, with the train to get it next."""
    dictations: tuple[Dictation, ...] = ()
    """The dictations that have not been read back rightly."""
    routing: tuple[RoutingSet, ...] = ()
    level_crossings: dict[str, CrossingState] = {}
    doubts: tuple[Doubt, ...] = ()
    words: dict[str, int] = {}
    """By train, the `word` for a second step. The line's is under the empty name."""
    unheard: tuple[str, ...] = ()
    """The trains whose terminals have not reported since the centre started."""
    sightings: dict[str, LastPosition] = {}
    """Where each train that has caused a doubt was last seen, whether it is logged in or not."""

    @property
    def is_unaccounted(self) -> bool:
        return any(doubt.cause is Cause.FORGOTTEN for doubt in self.doubts)

    @property
    def unplaced(self) -> list[str]:
        """The trains that nobody has placed since the journal lost its end."""
        return [doubt.train for doubt in self.doubts if doubt.cause is Cause.FORGOTTEN and doubt.train]

    def is_in_doubt(self, resource: Resource) -> bool:
        return any(doubt.covers(resource) for doubt in self.doubts)

    def train(self, number: str | None) -> TrainView | None:
        return next((train for train in self.trains if train.number == number), None)
