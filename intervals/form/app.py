"""The form as a program."""

from dataclasses import replace
from pathlib import Path

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Input, Select, Static

from dispatching.times.sums import NAMES, Intervals
from intervals.form import comparison
from intervals.form.variant import Variant
from intervals.survey import Case
from radioblock.language import mark, tr
from radioblock.screens.actions import Action, KeyBar, bindings
from radioblock.screens.app import Page, PagedApp
from radioblock.screens.headline import Headline


class FormScreen(Page):
    actions = (
        Action(
            "tab", "app.focus_next", mark("Next field"), mark("Go to the next field; Enter opens a choice")
        ),
        Action("f2", "turn", mark("Working"), mark("Show the working of the next interval")),
        Action("f3", "copy", mark("Copy A to B"), mark("Make variant B the same as A")),
        Action("escape", "app.quit", mark("Quit"), mark("Close this program")),
        Action("f1", "app.help", mark("Help"), mark("Show this help")),
    )
    BINDINGS = bindings(actions)
    AUTO_FOCUS = "Input:enabled"

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._case, self._chosen = case, next(iter(NAMES))

    def guide(self) -> str:
        return "\n".join(f"{tr(short)}: {tr(meaning)}." for short, meaning in NAMES.values())

    def compose(self) -> ComposeResult:
        start = self._case.intervals
        hand = start.entry.hand_points
        other = Intervals(replace(start.entry, hand_points=not hand, simultaneous=hand), start.practice)
        yield Headline()
        with Horizontal(id="variants"):
            yield Variant("A", start)
            yield Variant("B", other)
        yield Static(id="results")
        with VerticalScroll(), Horizontal(id="workings"):
            yield Static(classes="working")
            yield Static(classes="working")
        yield KeyBar(self.actions)

    def on_mount(self) -> None:
        self.query_one(Headline).show(tr("Intervals"), Text(self._case.place), training=False)
        self.recalculate()

    @on(Input.Changed)
    @on(Select.Changed)
    def recalculate(self) -> None:
        outcomes = [variant.work_out() for variant in self.query(Variant)]
        self.query_one("#results", Static).update(comparison.results(outcomes, self._chosen))
        for panel, outcome in zip(self.query(".working").results(Static), outcomes, strict=True):
            panel.border_title = tr(NAMES[self._chosen][0])
            panel.update(comparison.working(outcome, self._chosen))

    def action_turn(self) -> None:
        names = list(NAMES)
        self._chosen = names[(names.index(self._chosen) + 1) % len(names)]
        self.recalculate()

    def action_copy(self) -> None:
        first, second = self.query(Variant)
        second.take(first)


class FormApp(PagedApp):
    CSS_PATH = Path(__file__).with_name("form.tcss")

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._case = case

    def get_default_screen(self) -> FormScreen:
        return FormScreen(self._case)
