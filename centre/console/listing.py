"""A table that is redrawn whole several times a second, while its cursor stays on the same row."""

import datetime
from collections.abc import Mapping, Sequence
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual import events
from textual.binding import BindingType
from textual.widget import Widget

_EMPTY_FOR = datetime.timedelta(seconds=5)
"""A list that has been empty for this long marks the next row that comes."""


class Listing(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [("up", "move(-1)"), ("down", "move(1)")]

    def __init__(
        self, title: str, empty: str, *, headers: Sequence[str] = (), elastic: Mapping[int, int]
    ) -> None:
        """`elastic` gives the columns that share the spare width, and their shares."""
        super().__init__()
        self._title, self._empty, self._headers, self._elastic = title, empty, headers, elastic
        self._rows: Mapping[str, Sequence[Text]] = {}
        self.chosen: str | None = None
        self.gone: str | None = None
        """The last row that went while it was marked."""
        self._vanished: datetime.datetime | None = None
        """When the marked row went, unless a row has been marked since."""

    def show(self, rows: Mapping[str, Sequence[Text]], time: datetime.datetime) -> None:
        """No row takes the mark of one that has gone, since a key meant for that may be on its way."""
        if self.chosen is not None and self.chosen not in rows:
            self.gone, self.chosen, self._vanished = self.chosen, None, time
        elif self._vanished and not self._rows and time - self._vanished >= _EMPTY_FOR:
            self._vanished = None
        if self.chosen is None and self._vanished is None:
            self.chosen = next(iter(rows), None)
        self._rows = rows
        self.border_title = Text(f"{self._title} ({len(rows)})")
        self.refresh()

    def mark(self, key: str) -> None:
        self.chosen, self._vanished = key, None
        self.refresh()

    def action_move(self, by: int) -> None:
        if keys := list(self._rows):
            at = keys.index(self.chosen) + by if self.chosen in keys else 0
            self.mark(keys[min(max(at, 0), len(keys) - 1)])

    def on_click(self, event: events.Click) -> None:
        offset, keys = event.get_content_offset(self), self._visible()
        if offset and 0 <= (row := offset.y - bool(self._headers)) < len(keys):
            self.mark(keys[row])

    def render(self) -> Table | Text:
        if not self._rows:
            return Text(f"  {self._empty}", "dim")
        table = Table(
            box=None, expand=True, show_header=bool(self._headers), padding=(0, 1, 0, 0), header_style="dim"
        )
        table.add_column(width=1)
        for index in range(len(next(iter(self._rows.values())))):
            header = Text(self._headers[index] if self._headers else "")
            table.add_column(header, no_wrap=True, overflow="ellipsis", ratio=self._elastic.get(index))
        for key in self._visible():
            chosen = key == self.chosen
            table.add_row(
                "▸" * chosen, *self._rows[key], style="on grey23" if chosen and self.has_focus else ""
            )
        return table

    def _visible(self) -> list[str]:
        keys, room = list(self._rows), max(self.size.height - bool(self._headers), 1)
        first = max(keys.index(self.chosen) - room + 1, 0) if self.chosen in keys else 0
        return keys[first : first + room]
