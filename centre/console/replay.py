"""The console on a past moment of a journal, for an investigation."""

from rich.text import Text

from centre.console.app import ConsoleApp
from centre.console.screen import ConsoleScreen
from centre.desk.past import PastSeat
from centre.desk.view import View
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.screens.actions import Action, bindings

_LOOKING = ("graph", "log", "app.focus_next", "turn(1)", "turn(-1)", "app.help")


class ReplayScreen(ConsoleScreen, inherit_bindings=False):
    actions = (
        Action("comma", "move(-1)", mark("Back"), mark("Go back by one entry")),
        Action("full_stop", "move(1)", mark("Forward"), mark("Go on by one entry")),
        Action("less_than_sign", "move(-50)", mark("50 back"), mark("Go back by 50 entries")),
        Action("greater_than_sign", "move(50)", mark("50 forward"), mark("Go on by 50 entries")),
        Action("q", "app.quit", mark("Quit"), mark("Close this program")),
        *(action for action in ConsoleScreen.actions if action.name in _LOOKING),
    )
    BINDINGS = bindings(actions)

    def __init__(self, seat: PastSeat) -> None:
        super().__init__(seat)
        self._past = seat

    def action_move(self, by: int) -> None:
        try:
            self._past.go_to(self._past.number + by)
        except InputError as error:
            self.say(str(error), False)
        self.redraw()

    def status(self, view: View | None) -> Text:
        words = tr("REPLAY {number}/{count}", number=self._past.number, count=self._past.entries)
        return Text.assemble(
            (words, "bold magenta"), (f"  {self._past.view().time:%Y-%m-%d %H:%M:%S}", "bold")
        )


class ReplayApp(ConsoleApp):
    ACTIONS = ()
    SOUNDS = False

    def __init__(self, seat: PastSeat) -> None:
        super().__init__(seat)
        self._past = seat

    def get_default_screen(self) -> ConsoleScreen:
        self.desk = ReplayScreen(self._past)
        return self.desk

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "stop"
