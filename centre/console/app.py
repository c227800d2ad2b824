"""The console as a program: its screen, the sound of alarms, and a STOP that works from anywhere."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from centre.console.banner import stops_owed
from centre.console.colours import THEME
from centre.console.screen import ConsoleScreen
from centre.console.tasks import shift
from centre.desk.seat import Seat
from centre.desk.view import View
from radioblock.language import mark, tr
from radioblock.screens.actions import Action, bindings
from radioblock.screens.app import PagedApp
from radioblock.screens.dialogs import Pick, yes_or_no

SOUND_EVERY_S = 2.0
_LASTING = "lasting"
"""The workers that outlast a change of the line. The dispatcher's tasks do not."""
STOP = Action(
    "f9",
    "stop",
    "STOP",
    mark("Emergency STOP, from any screen: then a for all, or a train's letter"),
    urgent=True,
)


class ConsoleApp(PagedApp):
    CSS_PATH = Path(__file__).with_name("console.tcss")
    ACTIONS: ClassVar[Sequence[Action]] = (STOP,)
    BINDINGS = bindings(ACTIONS)
    SOUNDS = True

    def __init__(self, seat: Seat) -> None:
        super().__init__()
        self.seat, self.theme = seat, THEME

    def get_default_screen(self) -> ConsoleScreen:
        self.desk = ConsoleScreen(self.seat)
        return self.desk

    def on_mount(self) -> None:
        self.seat.on_new_line = self._show_the_new_line
        self.run_worker(self.seat.run(), group=_LASTING)
        self.set_interval(SOUND_EVERY_S, self._sound)

    async def action_stop(self) -> None:
        """The dialog is up before the next key is read, however fast that comes."""
        if not self.screen.has_class("stop"):
            view = self.seat.view()
            dialog = shift.stop_dialog(self.seat.line, view, self.desk.chosen_train)
            await self.push_screen(dialog, partial(self._stop, view))

    async def action_quit(self) -> None:
        if not (owed := list(stops_owed(self.seat))):
            self.exit()
        elif not self.screen.has_class("closing"):
            question = "\n\n".join([*owed, tr("The STOP is lost with this console. Close it all the same?")])
            dialog = Pick(question, yes_or_no(), at=None, danger=True).add_class("closing")
            await self.push_screen(dialog, lambda closes: self.exit() if closes else None)

    async def _show_the_new_line(self) -> None:
        """A task that was under way was meant for the old map. Only the dialog of a STOP stays open."""
        self.workers.cancel_group(self, "default")
        while self.screen is not self.desk and not self.screen.has_class("stop"):
            await self.pop_screen()
        await self.desk.recompose()
        if self.desk.AUTO_FOCUS:
            self.desk.query_one(self.desk.AUTO_FOCUS).focus()

    def _stop(self, seen: View | None, trains: Sequence[str] | None) -> None:
        if trains is not None:
            self.run_worker(self._send_stop(trains[0] if trains else None, seen), group=_LASTING)

    async def _send_stop(self, train: str | None, seen: View | None) -> None:
        if await self.seat.send_stop(self.seat.stops.add(train, seen)):
            self.desk.say(tr("STOP is sent. The red line shows who has confirmed."), True)
        else:
            self.desk.say(tr("The centre did not take the STOP at once. Watch the red line."), False)

    def _sound(self) -> None:
        """A console that has lost the centre hears no alarms, so that is an alarm too."""
        view = self.seat.view()
        is_alarmed = view and (view.alarms or view.journal_failure or self.seat.trouble())
        if self.SOUNDS and (is_alarmed or any(stops_owed(self.seat))):
            self.bell()
