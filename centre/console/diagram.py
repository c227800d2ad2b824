"""The track diagram's window. It scrolls to the train that is chosen."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.geometry import Region
from textual.widgets import Static

from centre.console.schematic import Schematic
from centre.desk.view import View
from radioblock.line.model import Line

TALL_ROWS = 36


class Diagram(VerticalScroll, can_focus=False):
    def __init__(self, line: Line) -> None:
        super().__init__()
        self._line = line
        self._followed: tuple[str | None, range | None] = (None, None)

    def compose(self) -> ComposeResult:
        yield Static()

    def show(self, view: View | None, chosen: str | None) -> None:
        size = self.app.size  # known from the first frame on, unlike the screen's size and its classes
        schematic = Schematic(self._line, view, max(size.width - 2, 30), roomy=size.height >= TALL_ROWS)
        text, picture = schematic.text(), self.query_one(Static)
        picture.update(text, layout=text.plain.count("\n") + 1 != picture.size.height)
        rows = schematic.rows_of.get(chosen or "")
        if (chosen, rows) != self._followed and rows:
            self.call_after_refresh(self.scroll_to_region, Region(0, rows.start, 1, len(rows)), animate=False)
        self._followed = (chosen, rows)
