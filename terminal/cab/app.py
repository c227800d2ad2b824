"""The cab as a program."""

from collections.abc import Awaitable, Callable

from radioblock.screens.app import PagedApp
from terminal.cab.screen import CabScreen
from terminal.display import Panel


class CabApp(PagedApp):
    def __init__(self, panel: Panel, work: Callable[[], Awaitable[None]] | None = None) -> None:
        """`work` keeps the terminal going. If it fails, the program ends, and so the brake applies."""
        super().__init__()
        self._panel, self._work = panel, work

    def on_mount(self) -> None:
        self.push_screen(CabScreen(self._panel))
        if self._work:
            self.run_worker(self._work())
