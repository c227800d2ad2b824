"""What must not be missed: a lost link to the centre, alarms, and STOPs with their confirmations."""

from collections.abc import Iterator

from rich.text import Text
from textual.widgets import Static

from centre.desk.view import TrainView, View
from radioblock.language import tr
from radioblock.refusals import JournalUnwritable


class Banner(Static):
    def show(self, view: View | None, trouble: str | None) -> None:
        lines = [*filter(None, [trouble]), *(_lines(view) if view else ())]
        self.display = bool(lines)
        if (text := Text("\n".join(lines))) != self.content:
            self.update(text)


def _lines(view: View) -> Iterator[str]:
    if view.journal_failure:
        yield str(JournalUnwritable(view.journal_failure))
    if view.alarms:
        first, more = view.alarms[0], len(view.alarms) - 1
        line = tr("ALARM · {train}: {alarm} · a acknowledges", train=first.train, alarm=first.alarm.words)
        yield line + (" · " + tr("more: {count}", count=more) if more else "")
    if stopped := [train for train in view.trains if train.permission.stop]:
        states: dict[str, list[str]] = {}
        for train in sorted(stopped, key=lambda train: train.stop_confirmed):
            states.setdefault(_confirmation(train), []).append(train.number)
        yield "STOP · " + " · ".join(f"{state}: {' '.join(numbers)}" for state, numbers in states.items())


def _confirmation(train: TrainView) -> str:
    if train.permission.vehicle is None:
        return "☎ " + tr("CALL THE DRIVER")
    return "✓ " + tr("confirmed") if train.stop_confirmed else "✗ " + tr("NOT CONFIRMED")
