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
_SPARE_CHARACTERS = 8
"""Beyond the longest name, so that a number that is too long is not cut to one that is in the list."""
_MOVING_KEYS = ("up", "down", "home", "end", "pageup", "pagedown")


class Choice(NamedTuple, Generic[T]):
    key: str
    """One character that picks it at once, or none."""
    label: str
    value: T
    name: str = ""
    """A number or name that picks it when it is typed whole, and Enter is pressed."""
    is_listed: bool = True
    """One that makes no sense now is left out of the list. Its key or name still picks it."""


def yes_or_no() -> list[Choice[bool]]:
    return [Choice("1", tr("Yes"), True), Choice("0", tr("No"), False)]


class _Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]
    DEFAULT_CSS = """
    _Dialog { align: center middle; background: $background 40%; }
    _Dialog > Vertical {
        width: 76; max-width: 100%; height: auto; max-height: 100%;
        border: round $accent; background: $surface; padding: 0 1;
        border-title-color: $foreground; border-title-style: bold;
    }
    _Dialog.danger > Vertical { border: heavy $error; }
    _Dialog Static { margin-bottom: 1; }
    _Dialog OptionList, _Dialog OptionList:focus { border: none; padding: 0; height: auto; max-height: 14; }
    """

    def __init__(self, question: str, answers: Widget, *, heading: str, danger: bool) -> None:
        super().__init__(classes="danger" if danger else "")
        self._question, self._answers, self._heading = question, answers, heading

    def compose(self) -> ComposeResult:
        with Vertical() as box:
            box.border_title, box.border_subtitle = Text(self._heading), Text(self._hint())
            yield Static(Text(self._question))
            yield self._answers

    def _hint(self) -> str:
        return tr("Esc cancels")


class Pick(_Dialog[T]):
    """A name counts only with its Enter, so no part of it can pick something or answer the next question."""

    def __init__(
        self,
        question: str,
        choices: Sequence[Choice[T]],
        *,
        at: int | None = 0,
        heading: str = "",
        danger: bool = False,
    ) -> None:
        """`at` is the choice that Enter picks. With None, Enter picks nothing until one is chosen."""
        lit = choices[at] if at is not None and at < len(choices) else None
        listed = [each for each in choices if each.is_listed] or list(choices)
        has_keys = any(each.key for each in choices)
        shown = [each.key if has_keys else each.name for each in listed]
        width = max(map(len, shown), default=0)
        options = (
            Text.assemble((f" {key:>{width}} ", "bold"), " ", each.label)
            for key, each in zip(shown, listed, strict=True)
        )
        self._list = OptionList(*options)
        super().__init__(question, self._list, heading=heading, danger=danger)
        self._choices, self._listed = choices, listed
        self._at = listed.index(lit) if lit in listed else None
        self._longest_name = max((len(each.name) for each in choices), default=0)
        self._typed = self._rejected = ""

    def on_mount(self) -> None:
        self._list.highlighted = self._at

    def on_key(self, event: events.Key) -> None:
        if not self.is_active:
            return
        character = (event.character or "").lower() if event.is_printable else ""
        goes_on = self._typed and any(
            each.name.lower().startswith(self._typed + character) for each in self._choices
        )
        keyed = next((each for each in self._choices if character and each.key == character), None)
        if keyed and not goes_on:
            self.dismiss(keyed.value)
        elif character and self._longest_name:
            self._type((self._typed + character)[: self._longest_name + _SPARE_CHARACTERS])
        elif event.key == "backspace" and self._typed:
            self._type(self._typed[:-1])
        elif event.key == "enter" and self._typed:
            if (named := self._named()) is None:
                self._type("", rejected=self._typed)
            else:
                self.dismiss(named.value)
        else:
            if event.key in _MOVING_KEYS:
                self._typed = self._rejected = ""
                self._show_hint()
            return
        event.stop()
        event.prevent_default()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(self._listed[event.option_index].value)

    def _type(self, typed: str, rejected: str = "") -> None:
        self._typed, self._rejected = typed, rejected
        named = self._named()
        self._list.highlighted = self._listed.index(named) if named in self._listed else None
        self._show_hint()

    def _named(self) -> Choice[T] | None:
        named = [each for each in self._choices if self._typed and each.name.lower() == self._typed]
        return named[0] if len(named) == 1 else None

    def _show_hint(self) -> None:
        style = "bold yellow1" if self._rejected else "bold" if self._typed else ""
        self.query_one(Vertical).border_subtitle = Text(self._hint(), style)

    def _hint(self) -> str:
        if self._rejected:
            typing = tr("{typed} is not in the list", typed=self._rejected)
        elif self._typed:
            typing = tr("{typed}, then Enter", typed=self._typed)
        elif self._longest_name and not any(each.key for each in self._choices):
            typing = tr("Type the number, then Enter")
        else:
            return super()._hint()
        return f"{typing} · {super()._hint()}"


class Prompt(_Dialog[str]):
    def __init__(self, question: str, max_length: int, *, heading: str = "", danger: bool = False) -> None:
        super().__init__(question, Input(max_length=max_length), heading=heading, danger=danger)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        text = " ".join(printable(event.value).split())
        if text and self.is_active:
            self.dismiss(text)
