"""The console's train graph: the timetable, what has happened, and the forecast."""

import asyncio

from rich.text import Text
from textual.app import ComposeResult
from textual.widget import Widget
from textual.widgets import Static

from centre.console import plot
from centre.console.page import SeatPage
from centre.desk.graph import BACK_S, Graph
from centre.desk.instructions import ReadGraph
from centre.routing.outlook import HORIZON_S
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.screens.actions import Action, KeyBar, bindings
from radioblock.screens.app import HELP

_ASK_EVERY_S = 1.0
_SPANS_S = (3600.0, 7200.0, 14_400.0)
_PAST = 0.25
"""The share of the window that lies before now."""


class Picture(Widget):
    DEFAULT_CSS = "Picture { height: 1fr; }"

    def __init__(self, line: Line) -> None:
        super().__init__()
        self._line = line
        self.graph: Graph | None = None
        self.span_s, self.offset_s = _SPANS_S[1], 0.0

    def render(self) -> Text:
        if self.graph is None:
            return Text(tr("Asking the centre…"), "dim")
        from_s = self.graph.now_s - _PAST * self.span_s + self.offset_s
        return plot.Plot(self._line, self.graph, (from_s, from_s + self.span_s), self.size).text()


class GraphScreen(SeatPage):
    actions = (
        Action("escape,m", "dismiss", mark("Back"), mark("Go back")),
        Action("left", "move(-1)", mark("Earlier"), mark("Show earlier times")),
        Action("right", "move(1)", mark("Later"), mark("Show later times")),
        Action("z", "zoom", mark("Zoom"), mark("Show one, two or four hours")),
        HELP,
    )
    BINDINGS = bindings(actions)

    def guide(self) -> str:
        return tr(
            "The forecast looks three hours ahead, from where each train is. A number such as +6 is the "
            "delay in minutes that it expects at the train's last place. It takes a closure to last, "
            "and knows nothing of speed restrictions or shunting."
        )

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Picture(self._seat.line)
        yield Static(id="legend")
        yield KeyBar(self.actions)

    def on_mount(self) -> None:
        self.keep_drawing(self._show, 0.5)
        self.run_worker(self._follow())

    def action_move(self, way: int) -> None:
        picture = self.query_one(Picture)
        picture.offset_s = min(max(picture.offset_s + way * picture.span_s / 4, -BACK_S / 2), HORIZON_S / 2)
        picture.refresh()

    def action_zoom(self) -> None:
        picture = self.query_one(Picture)
        picture.span_s, picture.offset_s = _SPANS_S[(_SPANS_S.index(picture.span_s) + 1) % len(_SPANS_S)], 0.0
        picture.refresh()

    async def _follow(self) -> None:
        picture = self.query_one(Picture)
        while True:
            picture.graph = (await self._seat.send(ReadGraph())).graph or picture.graph
            picture.refresh()
            await asyncio.sleep(_ASK_EVERY_S)

    def _show(self) -> None:
        self.show_heading(self._seat.view())
        graph = self.query_one(Picture).graph
        keys = (
            (tr("timetable"), plot.PLANNED),
            (tr("as run"), plot.ACTUAL),
            (tr("forecast"), plot.FORECAST),
            (tr("forecast late"), plot.LATE),
        )
        legend = Text("   ").join(Text(f"⠤⠤ {words}", style) for words, style in keys)
        trouble = graph and graph.trouble and Text(tr("No forecast: {cause}", cause=graph.trouble), "yellow")
        self.query_one("#legend", Static).update(Text(" ") + (trouble or legend))
