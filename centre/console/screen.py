"""The console's main screen."""

from collections.abc import Sequence
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.widgets import Static

from centre.console.diagram import TALL_ROWS, Diagram
from centre.console.graph import GraphScreen
from centre.console.log import LogLines, LogScreen
from centre.console.notices import Notices
from centre.console.page import SeatPage
from centre.console.requests import Requests
from centre.console.tasks import (
    doubt,
    exceptions,
    paperwork,
    permissions,
    read_back,
    routing,
    shift,
    voice,
    works,
)
from centre.console.tasks.conversation import Conversation, Task
from centre.console.trains import Trains
from centre.desk.seat import Seat
from centre.desk.stops import Delivery
from centre.desk.view import RequestView, View
from centre.desk.wording import name_in_words
from radioblock.language import mark, tr
from radioblock.movement import refusals
from radioblock.screens.actions import Action, KeyBar, bindings
from radioblock.screens.app import HELP

_TASKS: dict[str, Task] = {
    "permit": permissions.permit,
    "take_back": permissions.take_back,
    "report": voice.report,
    "doubt": doubt.menu,
    "read_back": read_back.repeat,
    "log_in": voice.log_in,
    "paperwork": paperwork.menu,
    "works": works.menu,
    "exceptions": exceptions.menu,
    "emergency_release": exceptions.emergency_release,
    "lift_stop": shift.lift_stop,
    "note": shift.note,
    "routing": routing.choose_setting,
}
_REDRAW_S = 0.25
_MESSAGE_S = 20.0
_LEAST_PANEL_ROWS = 7


class ConsoleScreen(SeatPage):
    actions: Sequence[Action] = (
        Action("s", "app.stop", "STOP", mark("The same as F9"), urgent=True),
        Action("g", "request(True)", mark("Grant"), mark("Grant the marked request, as it is shown")),
        Action(
            "p", "task('permit')", mark("Permit"), mark("Build a permission by hand for the marked train")
        ),
        Action(
            "r",
            "task('report')",
            mark("Report"),
            mark("Enter what the marked train's driver reports by voice"),
        ),
        Action("a", "acknowledge", mark("Alarm"), mark("Acknowledge the alarm that is shown")),
        Action("m", "graph", mark("Graph"), mark("Show the train graph, with the forecast")),
        Action("l,slash", "log", mark("Log"), mark("Search the traffic log")),
        Action("c", "shift", mark("Shift"), mark("Take command, or hand the shift over")),
        Action("i", "task('log_in')", mark("Log in"), mark("Log in a train that has no terminal")),
        Action(
            "o",
            "task('paperwork')",
            mark("Orders"),
            mark("PvD3 orders, main keys, extra and cancelled trains"),
        ),
        Action("w", "task('works')", mark("Works"), mark("Closures and speed restrictions")),
        Action(
            "e",
            "task('exceptions')",
            mark("Other moves"),
            mark("Shunting, entry on sight, coupling, splitting, a failed terminal"),
        ),
        Action("y", "advice", mark("Take advice"), mark("Do what routing advises for the marked request")),
        Action("k", "task('routing')", mark("Routing"), mark("Set routing to off, advise or automatic")),
        Action("d", "request(False)", mark("Deny"), mark("Deny the marked request")),
        Action(
            "t",
            "task('take_back')",
            mark("Take back"),
            mark("Take back some of the marked train's permission"),
        ),
        Action(
            "z", "task('doubt')", mark("Doubt"), mark("Track in doubt: place a train, clear it, report it")
        ),
        Action(
            "b",
            "task('read_back')",
            mark("Dictate again"),
            mark("Dictate again what was not read back rightly"),
        ),
        Action("u", "task('lift_stop')", mark("Lift STOP"), mark("Lift an emergency STOP")),
        Action("n", "task('note')", mark("Note"), mark("Write a note in the traffic log")),
        Action(
            "x",
            "task('emergency_release')",
            mark("Emergency release"),
            mark("Free all that the marked train holds, in two steps"),
        ),
        Action(
            "tab",
            "app.focus_next",
            mark("Other list"),
            mark("Move between requests and trains; ↑↓ marks one"),
            False,
        ),
        Action("pagedown", "turn(1)", mark("Scroll down"), mark("Scroll the diagram down"), False),
        Action("pageup", "turn(-1)", mark("Scroll up"), mark("Scroll the diagram up"), False),
        HELP,
    )
    BINDINGS = bindings(actions)
    AUTO_FOCUS = "Trains"
    VERTICAL_BREAKPOINTS = [(0, "low"), (TALL_ROWS, "tall")]  # noqa: RUF012
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (150, "wide")]  # noqa: RUF012

    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._view: View | None = None
        """The view on the screen, which is the one that a key acts on."""
        self._said = 0
        self._answered: str | None = None
        """The row of the last request that a key was pressed for."""

    def guide(self) -> str:
        return tr(
            "On the diagram ═ is held and ─ is free. ▶ or ◀ in a track is where a permission ends. "
            "A train shows its number, its direction and the age of its last report; "
            "? means that its position is unknown or old, and ! a STOP or a lost link. ⌂ marks a station. "
            "▒ is in doubt, ╳ is closed, ≈ is held for shunting, and ‡ is unsecured points. "
            "A level crossing is + at rest, * warning, # closed, ? silent and X faulty. "
            "The line goes on in the next band, and ↳ names the dopravna that a branch leaves.\n\n"
            "Closing the console stops nothing: trains keep what they hold."
        )

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Diagram(self._seat.line)
        yield Notices(self._seat.line)
        with Container(id="panels"):
            with Vertical(id="lists"):
                yield Requests()
                yield Trains(self._seat.line)
            yield LogLines(self._seat)
        yield Static(id="message")
        yield KeyBar(self.actions)

    def on_mount(self) -> None:
        self.keep_drawing(self.redraw, _REDRAW_S)

    def redraw(self) -> None:
        view = self._view = self._seat.view()
        self.show_heading(view)
        self.set_class(self._seat.trouble() is not None, "stale")
        if view:
            self.query_one(Requests).show_view(view)
            self.query_one(Trains).show_view(view)
            self.query_one(Notices).show(view, view.train(self.chosen_train))
        self.query_one(Diagram).show(view, self.chosen_train)
        self.query_one(LogLines).refresh()

    def on_diagram_resized(self) -> None:
        """On a low screen the lists get the rows that the whole diagram leaves."""
        diagram, panels = self.query_one(Diagram), self.query_one("#panels")
        if self.app.size.height >= TALL_ROWS:
            panels.styles.height = None
        elif panels.size.height:
            shared = diagram.size.height + panels.size.height
            panels.styles.height = max(shared - diagram.rows_needed, _LEAST_PANEL_ROWS)

    @property
    def chosen_train(self) -> str | None:
        return self.query_one(Trains).chosen

    def mark_train(self, number: str) -> None:
        self.redraw()
        self.query_one(Trains).mark(number)

    def say(self, text: str, good: bool) -> None:
        self._show_message(Text(f"✓ {text}", "green1") if good else Text(f"✗ {text}", "bold yellow1"))

    def _show_message(self, text: Text) -> None:
        message = self.query_one("#message", Static)
        message.update(text)
        self._said = said = self._said + 1
        self.set_timer(_MESSAGE_S, lambda: message.update() if said == self._said else None)
        self.redraw()

    def action_request(self, grants: bool) -> None:
        if request := self._request():
            self.action_task(partial(permissions.grant if grants else permissions.deny, request=request))

    def action_advice(self) -> None:
        if (request := self._request()) and request.advice:
            self.action_task(partial(routing.take_advice, advice=request.advice))
        elif request:
            self.say(tr("Routing has no advice on this. k switches it on."), False)

    def action_acknowledge(self) -> None:
        if self._seat.stops.trains(Delivery.NO_SUCH_TRAIN):
            self._seat.stops.forget_those_without_a_train()
            self.redraw()
        elif self._view and self._view.alarms:
            self.begin(partial(shift.acknowledge, alarm=self._view.alarms[0]))

    def action_shift(self) -> None:
        if self._view:
            self.begin(shift.change_shift)

    def action_log(self) -> None:
        self.app.push_screen(LogScreen(self._seat))

    def action_graph(self) -> None:
        self.app.push_screen(GraphScreen(self._seat))

    def action_turn(self, pages: int) -> None:
        self.query_one(Diagram).scroll_relative(y=pages * 3, animate=False)

    def action_task(self, task: str | Task) -> None:
        """The centre has the last word. Saying no here only spares the dispatcher the questions."""
        if (trouble := self._seat.trouble()) or self._view is None:
            self.say(trouble or "", False)
        elif self._view.in_command != self._seat.name:
            self.say(str(refusals.NotInCommand()), False)
        else:
            self.begin(_TASKS[task] if isinstance(task, str) else task)

    def begin(self, task: Task) -> None:
        self.app.run_worker(Conversation(self.app, self._seat, self).hold(task))

    def _request(self) -> RequestView | None:
        """The marked request. If none is marked, the key only marks the first, and says so."""
        requests = self.query_one(Requests)
        if request := requests.marked:
            self._answered = requests.chosen
            return request
        requests.action_move(0)
        if (first := requests.marked) is None:
            self._show_message(Text(tr("No train is asking.")))
        elif requests.gone == self._answered:
            words = tr("Next is the request of train {train}. Press again to answer it.", train=first.train)
            self._show_message(Text(f"▸ {words}", "bold"))
        else:
            words = tr(
                "The marked request is gone. Now the request of train {train} is marked: press again.",
                train=first.train,
            )
            self.say(words, False)
        return None

    def status(self, view: View | None) -> Text:
        if view is None:
            return Text(self._seat.name)
        if view.in_command == self._seat.name:
            role = Text(tr("{name}, in command", name=self._seat.name), "green")
        elif view.in_command in view.present:
            role = Text(tr("Watching {name}", name=name_in_words(view.in_command)), "yellow")
        else:
            role = Text(tr("Unattended: c takes command"), "bold yellow")
        return Text.assemble(role, (f"  {view.time:%H:%M:%S}", "bold"))
