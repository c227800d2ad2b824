"""The trains that are logged in."""

from rich.text import Text

from centre.console.colours import ALERT, STOP_LABEL, colour_of
from centre.console.listing import Listing
from centre.console.schematic import age_in_words
from centre.desk.view import TrainView, View
from centre.desk.whereabouts import whereabouts
from centre.orders import Cause
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.movement.permission import Permission, Track
from radioblock.radio.messages import Brake, Level, Mode
from radioblock.units import KMH

_CAUSES = {
    Cause.OVERRUN: mark("Overrun"),
    Cause.ROLLED: mark("Rolled"),
    Cause.WRONG_TRACK: mark("Wrong track"),
    Cause.ELSEWHERE: mark("Out of place"),
    Cause.FORGOTTEN: mark("Not placed"),
    Cause.PARTED: mark("Parted"),
    Cause.KEY_OUT: mark("Key out"),
    Cause.OBSTRUCTION: mark("Obstruction"),
}
"""Ordered by gravity, the gravest first."""


class Trains(Listing):
    def __init__(self, line: Line) -> None:
        headers = [
            tr("Train"),
            tr("At"),
            tr("Permitted to"),
            tr("Mode"),
            tr("Level"),
            "km/h",
            tr("Delay"),
            tr("Heard"),
        ]
        super().__init__(
            tr("Trains"), tr("No train is logged in."), headers=headers, elastic={1: 4, 2: 4, 3: 5}
        )
        self._line = line
        self._vehicles: dict[str | None, str | None] = {}

    def show_view(self, view: View) -> None:
        """The mark stays on a unit whose driver gives it a new number."""
        if vehicle := self._vehicles.get(self.chosen):
            numbers = (train.number for train in view.trains if train.permission.vehicle == vehicle)
            self.chosen = next(numbers, self.chosen)
        self._vehicles = {train.number: train.permission.vehicle for train in view.trains}
        self.show({train.number: self._cells(train) for train in view.trains}, view.time)

    def _cells(self, train: TrainView) -> list[Text]:
        held, report = train.permission, train.report
        speed_mps = report.speed_mps if report and train.linked else None
        level = report.level if report else None if held.vehicle else Level.D3
        lost = held.vehicle and not train.linked
        return [
            Text(train.number, f"bold {colour_of(train)}"),
            Text(whereabouts(self._line, train).in_words(self._line), ALERT if train.is_astray else ""),
            Text(_permitted_to(held)),
            _mode(train),
            Text(level.upper() if level else "?"),
            Text("–" if speed_mps is None else f"{speed_mps / KMH:.0f}", justify="right"),
            Text("–" if train.delay_s is None else f"+{train.delay_s // 60:.0f}", justify="right"),
            Text("✗ " * bool(lost) + age_in_words(train), ALERT if lost else "", justify="right"),
        ]


def _permitted_to(held: Permission) -> str:
    if held.at_rest:
        return "–"
    if isinstance(held.end, Track):
        return f"{held.end.place} {held.end.name}"
    return tr("{place}, board", place=held.end_place)


def _mode(train: TrainView) -> Text:
    held, report = train.permission, train.report
    if train.doubts:
        gravest = min((doubt.cause for doubt in train.doubts), key=list(_CAUSES).index)
        return Text("! " + tr(_CAUSES[gravest]), ALERT)
    if held.stop:
        return Text.assemble((" STOP ", STOP_LABEL))
    if held.taking_back:
        return Text(tr("Being taken back"), "bold yellow")
    if held.shunting:
        return Text(Mode.SHUNTING.words)
    if report is None:
        return Text("?" if held.vehicle else tr("By voice"))
    if report.brake is Brake.LENGTH:
        return Text(tr("Length unknown"), "bold yellow")
    if report.brake is Brake.UNACKNOWLEDGED:
        return Text(tr("Not acknowledged"))
    if report.brake and report.brake is not Brake.NO_PERMISSION:
        return Text(f"! {report.brake.words}", ALERT)
    return Text(report.mode.words)
