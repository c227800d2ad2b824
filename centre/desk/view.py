"""The line at one moment, as a console shows it."""

import datetime

from msgspec import Struct

from centre.orders import Grant, LogIn
from centre.records import AlarmRaised
from radioblock.messages import AskLogin, AskPermission, Report
from radioblock.permission import Permission
from radioblock.refusals import Refusal


class TrainView(Struct, frozen=True):
    permission: Permission
    linked: bool = False
    report: Report | None = None
    age_s: float | None = None
    """Of the report."""
    delay_s: float | None = None

    @property
    def number(self) -> str:
        return self.permission.train

    @property
    def stop_confirmed(self) -> bool:
        return bool(self.permission.stop and self.report and self.report.seen >= self.permission.stop)


class RequestView(Struct, frozen=True):
    caller: str
    train: str
    request: AskLogin | AskPermission
    waited_s: float
    order: LogIn | Grant
    """What granting it would do. The console sends back this very order, so what is seen is what is given."""
    obstacles: tuple[Refusal, ...]


class View(Struct, frozen=True, kw_only=True, tag=True):
    time: datetime.datetime
    training: bool
    in_command: str | None
    present: tuple[str, ...]
    trains: tuple[TrainView, ...]
    requests: tuple[RequestView, ...]
    alarms: tuple[AlarmRaised, ...]
    last_entry: int
    journal_failure: str | None = None

    def train(self, number: str | None) -> TrainView | None:
        return next((train for train in self.trains if train.number == number), None)
