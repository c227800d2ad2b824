"""The top line of a screen."""

from rich.table import Table
from rich.text import Text
from textual.widgets import Static

from radioblock.language import tr


class Headline(Static):
    DEFAULT_CSS = "Headline { height: 1; background: $panel; padding: 0 1; }"

    def show(self, title: str, status: Text, *, training: bool) -> None:
        row = Table.grid(expand=True)
        row.add_column(no_wrap=True, overflow="ellipsis", ratio=1)
        row.add_column(no_wrap=True, justify="right")
        badge = (
            Text.assemble((" " + tr("TRAINING") + " ", "bold black on yellow"), " ") if training else Text()
        )
        row.add_row(Text.assemble(badge, (title, "bold")), Text(" ") + status)
        self.update(row, layout=False)
