"""The console as a program: its screen, the sound of alarms, and a STOP that works from anywhere."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from centre.console.screen import ConsoleScreen
from centre.console.tasks import shift
from centre.desk import instructions
from centre.desk.seat import Seat
from radioblock.language import mark
from radioblock.screens.actions import Action, bindings
from radioblock.screens.app import PagedApp

SOUND_EVERY_S = 2.0
STOP = Action(
    "f9",
    "stop",
    "STOP",
    mark("Emergency STOP, from any screen: then a for all, or a train's key"),
    urgent=True,
)


class ConsoleApp(PagedApp):
    CSS_PATH = Path(__file__).with_name("console.tcss")
    ACTIONS: ClassVar[Sequence[Action]] = (STOP,)
    BINDINGS = bindings(ACTIONS)
    SOUNDS = True

    def __init__(self, seat: Seat) -> None:
        super().__init__()
        self.seat = seat

    def get_default_screen(self) -> ConsoleScreen:
        self.desk = ConsoleScreen(self.seat)
        return self.desk

    def on_mount(self) -> None:
        self.run_worker(self.seat.run())
        self.set_interval(SOUND_EVERY_S, self._sound)

    async def action_stop(self) -> None:
        """The dialog is up before the next key is read, however fast that comes."""
        view = self.seat.view()
        if view and not self.screen.has_class("stop"):
            await self.push_screen(shift.stop_dialog(view, self.desk.chosen_train), self._stop)

    def _stop(self, action: instructions.Action | None) -> None:
        if action:
            self.desk.begin(partial(shift.stop, action=action))

    def _sound(self) -> None:
        """A console that has lost the centre hears no alarms, so that is an alarm too."""
        view = self.seat.view()
        if self.SOUNDS and view and (view.alarms or view.journal_failure or self.seat.trouble()):
            self.bell()
