"""What must not be missed: STOPs and how far they got, a lost link, alarms, doubts, words not read back."""

from collections.abc import Iterator

from rich.text import Text
from textual.widgets import Static

from centre.desk.seat import Seat
from centre.desk.stops import Delivery
from centre.desk.view import TrainView, View
from centre.desk.wording import alarm_in_words, dictation_in_words, doubt_with_its_cause
from centre.orders import Cause
from radioblock.language import mark, tr
from radioblock.movement.refusals import JournalUnwritable

_MOST_DOUBTS = 4
"""More lines would crowd out the diagram."""
_OWED = {
    Delivery.UNSENT: mark("STOP NOT SENT: {trains} · CALL THE DRIVERS · it goes out as soon as it can"),
    Delivery.NO_SUCH_TRAIN: mark(
        "STOP NOT SENT: {trains} is not logged in · CALL THE DRIVER · a acknowledges"
    ),
    Delivery.UNJOURNALLED: mark("STOP not in the journal yet: {trains} · keep this console open"),
}


class Banner(Static):
    def show(self, seat: Seat, view: View | None) -> None:
        lines = [*stops_owed(seat), *filter(None, [seat.trouble()]), *(_lines(view) if view else ())]
        self.display = bool(lines)
        if (text := Text("\n".join(lines))) != self.content:
            self.update(text)


def stops_owed(seat: Seat) -> Iterator[str]:
    """The STOPs that would be lost if this console were closed."""
    for delivery, words in _OWED.items():
        if trains := seat.stops.trains(delivery):
            yield tr(words, trains=tr("ALL TRAINS") if None in trains else " ".join(map(str, trains)))


def _lines(view: View) -> Iterator[str]:
    if view.journal_failure:
        yield str(JournalUnwritable(view.journal_failure))
    if view.alarms:
        first, more = view.alarms[0], len(view.alarms) - 1
        line = tr("ALARM · {alarm} · a acknowledges", alarm=alarm_in_words(first))
        yield line + (" · " + tr("more: {count}", count=more) if more else "")
    yield from _doubts(view)
    if stopped := [train for train in view.trains if train.permission.stop]:
        states: dict[str, list[str]] = {}
        for train in sorted(stopped, key=lambda train: train.stop_confirmed):
            states.setdefault(_confirmation(train), []).append(train.number)
        yield "STOP · " + " · ".join(f"{state}: {' '.join(numbers)}" for state, numbers in states.items())
    if view.dictations:
        words = (f"{each.train}: {dictation_in_words(each)}" for each in view.dictations)
        yield "☎ " + " · ".join([*words, tr("b repeats it")])


def _doubts(view: View) -> Iterator[str]:
    if view.unplaced:
        yield tr("THE WHOLE LINE IS IN DOUBT · z places {trains}", trains=" ".join(view.unplaced))
    elif view.is_unaccounted:
        yield tr("THE WHOLE LINE IS IN DOUBT · z accounts for it")
    elif view.unheard:
        yield tr(
            "Nothing is granted until {trains} has reported · z accounts for the line",
            trains=" ".join(view.unheard),
        )
    doubts = [each for each in view.doubts if each.cause is not Cause.FORGOTTEN]
    for doubt in doubts[:_MOST_DOUBTS]:
        yield tr("IN DOUBT · {doubt} · z settles it", doubt=doubt_with_its_cause(doubt))
    if more := doubts[_MOST_DOUBTS:]:
        yield tr("IN DOUBT · {count} more · z lists them", count=len(more))


def _confirmation(train: TrainView) -> str:
    if train.permission.vehicle is None:
        return "☎ " + tr("CALL THE DRIVER")
    return "✓ " + tr("confirmed") if train.stop_confirmed else "✗ " + tr("NOT CONFIRMED")
