"""What heads each of the console's screens: the line's name, the time and the banner."""

from rich.text import Text
from textual.app import ComposeResult

from centre.console.banner import Banner
from centre.desk.seat import Seat
from centre.desk.view import View
from radioblock.screens.app import Page
from radioblock.screens.headline import Headline


class SeatPage(Page):
    def __init__(self, seat: Seat) -> None:
        super().__init__()
        self._seat = seat

    def compose(self) -> ComposeResult:
        yield Headline()
        yield Banner()

    def show_heading(self, view: View | None) -> None:
        is_training = bool(view and view.training)
        self.query_one(Headline).show(self._seat.line.name, self.status(view), training=is_training)
        self.query_one(Banner).show(self._seat, view)

    def status(self, view: View | None) -> Text:
        return Text(f"{view.time:%H:%M:%S}" if view else "", "bold")
