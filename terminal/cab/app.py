"""The cab as a program."""

from collections.abc import Awaitable, Callable

from radioblock.screens.app import PagedApp
from terminal.cab.screen import CabScreen
from terminal.display import Panel

_LOOK_S = 0.2


class CabApp(PagedApp):
    def __init__(self, panel: Panel, work: Callable[[], Awaitable[None]] | None = None) -> None:
        """`work` keeps the terminal going. If it fails, the program ends, and so the brake applies."""
        super().__init__()
        self._panel, self._work = panel, work

    def on_mount(self) -> None:
        self._line = self._panel.line
        self.push_screen(CabScreen(self._panel))
        self.set_interval(_LOOK_S, self._follow_the_line)
        if self._work:
            self.run_worker(self._work())

    async def _follow_the_line(self) -> None:
        """Whatever was being typed was meant for the old map."""
        if self._panel.line is not self._line:
            self._line = self._panel.line
            while len(self.screen_stack) > 1:
                await self.pop_screen()
            await self.push_screen(CabScreen(self._panel))
