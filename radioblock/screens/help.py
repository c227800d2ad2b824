"""The help screen."""

from collections.abc import Sequence
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from radioblock.language import tr
from radioblock.screens.actions import Action


class HelpScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape,enter,question_mark,f1,slash,asterisk,q", "dismiss")]
    DEFAULT_CSS = """
    HelpScreen { align: center middle; }
    HelpScreen > VerticalScroll {
        width: 100%; max-width: 110; height: auto; max-height: 100%;
        border: round $accent; background: $surface; padding: 0 1; scrollbar-size-vertical: 1;
    }
    """

    def __init__(self, actions: Sequence[Action], guide: str) -> None:
        super().__init__()
        self._actions, self._guide = actions, guide

    def compose(self) -> ComposeResult:
        keys = Table.grid(padding=(0, 2))
        for action in self._actions:
            keys.add_row(Text(action.key, "bold"), Text(tr(action.description)))
        with VerticalScroll() as page:
            page.border_title, page.border_subtitle = tr("Help"), tr("↑↓ scroll · Enter closes")
            yield Static(keys)
            yield Static(Text("\n" + self._guide))
