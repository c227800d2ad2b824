"""Two questions that a screen can ask: pick one of these, or type a line."""

from collections.abc import Sequence
from typing import ClassVar, Generic, NamedTuple, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static

from radioblock.language import tr
from radioblock.names import printable

T = TypeVar("T")


class Choice(NamedTuple, Generic[T]):
    key: str
    """One character that picks it at once, or none."""
    label: str
    value: T


class _Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]
    DEFAULT_CSS = """
    _Dialog { align: center middle; background: $background 40%; }
    _Dialog > Vertical {
        width: 76; max-width: 100%; height: auto; max-height: 100%;
        border: round $accent; background: $surface; padding: 0 1;
    }
    _Dialog.danger > Vertical { border: heavy $error; }
    _Dialog Static { margin-bottom: 1; }
    _Dialog OptionList, _Dialog OptionList:focus { border: none; padding: 0; height: auto; max-height: 14; }
    """

    def __init__(self, question: str, answers: Widget, *, danger: bool) -> None:
        super().__init__(classes="danger" if danger else "")
        self._question, self._answers = question, answers

    def compose(self) -> ComposeResult:
        with Vertical() as box:
            box.border_subtitle = tr("Esc cancels")
            yield Static(Text(self._question))
            yield self._answers


class Pick(_Dialog[T]):
    def __init__(
        self, question: str, choices: Sequence[Choice[T]], *, at: int | None = 0, danger: bool = False
    ) -> None:
        """`at` is the choice that Enter picks. With None, Enter picks nothing until one is chosen."""
        options = (Text.assemble((f"{each.key:^3}", "bold"), " ", each.label) for each in choices)
        super().__init__(question, OptionList(*options), danger=danger)
        self._choices, self._at = choices, at

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = self._at

    def on_key(self, event: events.Key) -> None:
        for choice in self._choices:
            if choice.key and choice.key == (event.character or "").lower() and self.is_active:
                event.stop()
                self.dismiss(choice.value)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(self._choices[event.option_index].value)


class Prompt(_Dialog[str]):
    def __init__(self, question: str, max_length: int, *, danger: bool = False) -> None:
        super().__init__(question, Input(max_length=max_length), danger=danger)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        text = " ".join(printable(event.value).split())
        if text and self.is_active:
            self.dismiss(text)
