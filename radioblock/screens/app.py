"""What every one of our Textual programs has: help, and a command palette, made from its actions."""

import asyncio
import contextlib
import signal
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import ClassVar

from textual.app import App, SystemCommand
from textual.command import CommandPalette
from textual.css.query import NoMatches
from textual.screen import Screen

from radioblock.language import mark, tr
from radioblock.screens.actions import Action, bindings
from radioblock.screens.help import HelpScreen
from radioblock.screens.palette import Commands

HELP = Action("question_mark,f1", "app.help", mark("Help"), mark("Show this help"))
_ALWAYS = (
    Action("ctrl+p", "command_palette", mark("Commands"), mark("Find a command by its name"), on_bar=False),
    Action("ctrl+q", "quit", mark("Quit"), mark("Close this program"), on_bar=False, urgent=True),
)


class Page(Screen[None]):
    """A screen that explains itself."""

    actions: Sequence[Action] = ()

    def keep_drawing(self, draw: Callable[[], None], every_s: float) -> None:
        def draw_unless_closing() -> None:
            with contextlib.suppress(NoMatches):  # a screen's widgets go before its timers do
                draw()

        draw()
        self.set_interval(every_s, draw_unless_closing)

    def guide(self) -> str:
        return ""


class PagedApp(App[None]):
    TITLE = "Radioblock"
    BINDINGS = bindings(_ALWAYS)
    COMMANDS = {Commands}  # noqa: RUF012
    ACTIONS: ClassVar[Sequence[Action]] = ()

    def run_to_the_end(self) -> int:
        """The exit status. SIGTERM closes the screen too: a picture left behind would look live."""

        async def run() -> None:
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, self.exit)
            await self.run_async()

        asyncio.run(run())
        return self.return_code or 0

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for action in self._actions_on(screen):
            if action.name != "command_palette":
                owner = screen if action in getattr(screen, "actions", ()) else self
                run = partial(self.call_later, self.run_action, action.name, owner)
                yield SystemCommand(tr(action.label), f"{action.key}: {tr(action.description)}", run)

    def action_command_palette(self) -> None:
        if not isinstance(self.screen, CommandPalette):
            self.push_screen(CommandPalette(id="--command-palette", placeholder=tr("Type a command's name…")))

    def action_help_quit(self) -> None:
        """Textual's answer to Ctrl+C, in the user's language."""
        self.notify(tr("Ctrl+Q closes this program."))

    def action_help(self) -> None:
        if isinstance(self.screen, Page):
            self.push_screen(HelpScreen(self._actions_on(self.screen), self.screen.guide()))

    def _actions_on(self, screen: object) -> list[Action]:
        return [*self.ACTIONS, *(screen.actions if isinstance(screen, Page) else ()), *_ALWAYS]
