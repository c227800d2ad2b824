"""The track diagram's window. It scrolls to the train that is chosen."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.geometry import Region
from textual.message import Message
from textual.widgets import Static

from centre.console.bands import form_for
from centre.console.schematic import Schematic
from centre.desk.view import View
from radioblock.line.model import Line

TALL_ROWS = 36
_TALL_SHARE = 0.55
"""The diagram's most of a tall screen, as in console.tcss."""
_OTHER_ROWS = 15
"""What a low screen keeps for the lists, the bars, an alarm and a notice."""


class Diagram(VerticalScroll, can_focus=False):
    class Resized(Message):
        """The rows that it has, or that it needs, have changed."""

    def __init__(self, line: Line) -> None:
        super().__init__()
        self.rows_needed = 0
        self._line = line
        self._followed: tuple[str | None, range | None] = (None, None)

    def compose(self) -> ComposeResult:
        yield Static()

    def on_resize(self) -> None:
        self.post_message(self.Resized())

    def show(self, view: View | None, chosen: str | None) -> None:
        size = self.app.size  # known from the first frame on, unlike the screen's size and its classes
        width, is_tall = max(size.width - 2, 30), size.height >= TALL_ROWS
        room = int(size.height * _TALL_SHARE) if is_tall else size.height - _OTHER_ROWS
        schematic = Schematic(
            self._line, view, width, form_for(self._line, width, room, may_be_roomy=is_tall)
        )
        text, picture = schematic.text(), self.query_one(Static)
        needed = text.plain.count("\n") + 1
        picture.update(text, layout=needed != picture.size.height)
        if needed != self.rows_needed:
            self.rows_needed = needed
            self.post_message(self.Resized())
        rows = schematic.rows_of.get(chosen or "")
        if (chosen, rows) != self._followed and rows:
            self.call_after_refresh(self.scroll_to_region, Region(0, rows.start, 1, len(rows)), animate=False)
        self._followed = (chosen, rows)
