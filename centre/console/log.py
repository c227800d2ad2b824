"""The traffic log: its last lines beside the other panels, and a screen to search it."""

import itertools
from collections.abc import Iterator

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.widget import Widget
from textual.widgets import Input

from centre.console.colours import RED
from centre.console.page import SeatPage
from centre.desk.seat import Seat
from centre.desk.wording import name_in_words, record_in_words, train_of
from centre.journal.records import AlarmRaised, Entry, Refused
from centre.orders import Change, Distrust, Restore
from radioblock.language import mark, tr
from radioblock.names import fold, printable
from radioblock.screens.actions import Action, KeyBar, bindings


class LogLines(Widget):
    """The log's entries, newest first."""

    def __init__(self, seat: Seat, time_format: str = "%H:%M:%S") -> None:
        super().__init__()
        self._seat, self._time_format = seat, time_format
        self.border_title = tr("Traffic log")
        self.words: list[str] = []
        """An entry is shown if it has all of these."""
        self.skipped = 0

    def matching(self) -> Iterator[list[Text]]:
        for entry in reversed(self._seat.log):
            cells = _cells(entry, self._time_format)
            text = fold(" ".join(cell.plain for cell in cells)) if self.words else ""
            if all(word in text for word in self.words):
                yield cells

    def render(self) -> Table | Text:
        table = Table.grid(padding=(0, 1, 0, 0))
        for no_wrap in (True, True, False):
            table.add_column(no_wrap=no_wrap, overflow="fold")
        for cells in itertools.islice(self.matching(), self.skipped, self.skipped + self.size.height):
            table.add_row(*cells)
        return table if table.row_count else Text(tr("No entry matches."), "dim")


def _cells(entry: Entry, time_format: str) -> list[Text]:
    raises_doubt = isinstance(entry.record, Change) and isinstance(entry.record.order, Distrust | Restore)
    style = RED if raises_doubt or isinstance(entry.record, AlarmRaised | Refused) else ""
    by = f" · {printable(name_in_words(entry.by))}" if entry.by else ""
    return [
        Text(entry.time.strftime(time_format), "dim"),
        Text(printable(train_of(entry.record)), "bold"),
        Text.assemble((printable(record_in_words(entry.record)), style), (by, "dim")),
    ]


class LogScreen(SeatPage):
    actions = (
        Action("escape", "dismiss", mark("Back"), mark("Go back")),
        Action("pagedown,down", "turn(1)", mark("Older"), mark("Show older entries")),
        Action("pageup,up", "turn(-1)", mark("Newer"), mark("Show newer entries")),
        Action("f1", "app.help", mark("Help"), mark("Show this help")),
    )
    BINDINGS = bindings(actions)

    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._newest: Entry | None = None

    def guide(self) -> str:
        return tr("The last 5,000 entries are here. `journal export` writes all of them.")

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Input(placeholder=tr("Search: a train, a place, a word or a time"), max_length=100)
        yield LogLines(self._seat, "%Y-%m-%d %H:%M:%S")
        yield KeyBar(self.actions)

    def on_mount(self) -> None:
        self.keep_drawing(self._show, 0.5)

    def on_input_changed(self, event: Input.Changed) -> None:
        lines = self.query_one(LogLines)
        lines.words, lines.skipped = fold(event.value).split(), 0
        lines.refresh()

    def action_turn(self, pages: int) -> None:
        lines = self.query_one(LogLines)
        last = max(sum(1 for _ in lines.matching()) - 1, 0)
        lines.skipped = min(max(lines.skipped + pages * max(lines.size.height // 2, 1), 0), last)
        lines.refresh()

    def on_mouse_scroll_down(self, _: events.MouseScrollDown) -> None:
        self.action_turn(1)

    def on_mouse_scroll_up(self, _: events.MouseScrollUp) -> None:
        self.action_turn(-1)

    def _show(self) -> None:
        seat = self._seat
        self.show_heading(seat.view())
        if seat.log and seat.log[-1] is not self._newest:
            self._newest = seat.log[-1]
            self.query_one(LogLines).refresh()
