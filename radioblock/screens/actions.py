"""One table of what keys do feeds the bindings, the key bar, the help and the command palette."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widget import Widget

from radioblock.language import tr

_SHOWN_AS = {"question_mark": "?", "plus": "+", "minus": "-", "slash": "/", "asterisk": "*", "escape": "Esc"}
_SHOWN_AS |= {"comma": ",", "full_stop": ".", "less_than_sign": "<", "greater_than_sign": ">"}
_SHOWN_AS |= {"left": "←", "right": "→", "up": "↑", "down": "↓", "pageup": "PgUp", "pagedown": "PgDn"}


class Action(NamedTuple):
    keys: str
    """Textual's names, with commas between. The first is the one shown."""
    name: str
    label: str
    description: str
    on_bar: bool = True
    urgent: bool = False
    """It is taken before any widget sees it. For an app, that is in a dialog and while typing too."""

    @property
    def key(self) -> str:
        first = self.keys.split(",")[0]
        if first == "space":
            return tr("Space")
        return _SHOWN_AS.get(first, first if len(first) == 1 else first.title())


def bindings(actions: Iterable[Action]) -> list[BindingType]:
    return [Binding(action.keys, action.name, show=False, priority=action.urgent) for action in actions]


class KeyBar(Widget):
    """As many actions as fit. The last one, which is the help, always shows."""

    DEFAULT_CSS = "KeyBar { background: $panel; }"

    def __init__(self, actions: Sequence[Action], rows: int = 1) -> None:
        super().__init__()
        self.styles.height = self._rows = rows
        self._actions = [action for action in actions if action.on_bar]

    def render(self) -> Text:
        items = [
            Text.assemble((f" {each.key} ", "bold reverse"), f" {tr(each.label)} ") for each in self._actions
        ]
        while len(rows := self._filled(items)) > self._rows and len(items) > 1:
            del items[-2]
        return Text("\n").join(rows)

    def _filled(self, items: Sequence[Text]) -> list[Text]:
        rows = [Text()]
        for item in items:
            if rows[-1] and rows[-1].cell_len + item.cell_len > self.size.width:
                rows.append(Text())
            rows[-1] += item
        return rows
