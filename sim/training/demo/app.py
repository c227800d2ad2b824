"""The demo as a program: the real console, with the keys of a simulation added."""

from collections.abc import Callable

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from centre.console.app import STOP, ConsoleApp
from centre.console.screen import ConsoleScreen
from centre.console.tasks.questions import keyed, why_none_is_marked
from radioblock.language import mark, tr
from radioblock.radio.wire import clock
from radioblock.screens.actions import Action, bindings
from radioblock.screens.app import HELP
from radioblock.screens.dialogs import Pick
from sim.day.fleet import Unit
from sim.training.demo.stage import SPEEDS, Mishap, Ride, Stage, StageSeat
from terminal.cab.screen import DisplayScreen

_FRAME_S = 0.1
_LONGEST_FRAME_S = 0.3
"""A slow machine plays more slowly, and does not freeze to catch up."""
_ACTIONS = (
    Action("v", "ride", mark("Ride"), mark("Ride in the marked train's cab, then in the next")),
    Action("f", "provoke", mark("Fault"), mark("Provoke a fault on this train")),
    Action("space", "pause", mark("Pause"), mark("Pause the day, or go on")),
    Action("plus,equals_sign", "pace(1)", mark("Faster"), mark("Run the day faster")),
    Action("minus", "pace(-1)", mark("Slower"), mark("Run the day more slowly")),
    Action("q", "quit", mark("Quit"), mark("Close this program")),
)


class Hint(Static):
    DEFAULT_CSS = "Hint { height: 1; padding: 0 1; background: $primary 60%; text-wrap: nowrap; }"


class DemoDesk(ConsoleScreen):
    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Hint()


class RideScreen(DisplayScreen):
    """The simulated driver has the keypad."""

    actions = (Action("escape", "dismiss", mark("Console"), mark("Go back")), HELP)
    BINDINGS = bindings(actions)

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Hint()


class DemoApp(ConsoleApp):
    ACTIONS = (STOP, *_ACTIONS)
    BINDINGS = bindings(_ACTIONS)

    def __init__(self, stage: Stage, played: Callable[[], None] = lambda: None) -> None:
        super().__init__(StageSeat(stage))
        self.stage, self._played = stage, played
        self._ride: Ride | None = None
        self._played_s = clock()

    def get_default_screen(self) -> ConsoleScreen:
        self.desk = DemoDesk(self.seat)
        return self.desk

    def on_mount(self) -> None:
        self.set_interval(_FRAME_S, self.play)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in ("ride", "provoke") or isinstance(self.screen, DemoDesk | RideScreen)

    def play(self) -> None:
        stage, before_s, self._played_s = self.stage, self._played_s, clock()
        riding = self._ride if any(isinstance(screen, RideScreen) for screen in self.screen_stack) else None
        for unit in stage.units():
            unit.watched = riding is not None and unit is riding.unit
        stage.play(min(self._played_s - before_s, _LONGEST_FRAME_S))
        self._played()
        for screen in self.screen_stack:
            for hint in screen.query(Hint):
                hint.update(self._hint(), layout=False)

    def action_ride(self) -> None:
        units, unit = self.stage.units(), self._unit()
        if isinstance(self.screen, RideScreen) and units:
            unit = units[(units.index(unit) + 1) % len(units)] if unit in units else units[0]
            self._ride = self.screen.panel = Ride(self.stage, unit)
        elif unit:
            self._ride = Ride(self.stage, unit)
            self.push_screen(RideScreen(self._ride))
        else:
            self.desk.say(why_none_is_marked(self.seat.view()), False)

    def action_provoke(self) -> None:
        if (unit := self._unit()) is None:
            self.desk.say(why_none_is_marked(self.seat.view()), False)
            return
        number = unit.train

        def provoke(mishap: Mishap | None) -> None:
            if mishap:
                self.stage.provoke(unit, mishap)
                comes_later = mishap in (Mishap.LEAVES, Mishap.MISSES_STOP)
                when = " " + tr("Watch its next dopravna.") if comes_later else ""
                self.desk.say(f"{number}: {tr(mishap.value)}.{when}", True)

        possible = (each for each in Mishap if each is not Mishap.CROSSING or self.seat.line.protected)
        choices = keyed([(tr(mishap.value), mishap) for mishap in possible])
        self.push_screen(Pick(tr("What goes wrong on train {train}?", train=number), choices), provoke)

    def action_pause(self) -> None:
        self.stage.paused = not self.stage.paused

    def action_pace(self, by: int) -> None:
        now = self.stage.speed
        further = [speed for speed in SPEEDS[::by] if (speed - now) * by > 0]
        self.stage.speed = further[0] if further else now

    def _unit(self) -> Unit | None:
        if isinstance(self.screen, RideScreen) and self._ride:
            return self._ride.unit
        return self.stage.unit_of(self.desk.chosen_train)

    def _hint(self) -> Text:
        stage = self.stage
        if collisions := stage.world.fleet.checker.collisions:
            advice = tr(
                "COLLISION of {trains[0]} and {trains[1]}, {where}. q quits.",
                trains=collisions[0].trains,
                where=collisions[0].where,
            )
        elif wrecks := stage.world.fleet.checker.derailments:
            advice = tr("DERAILMENT of {wreck.train}, {wreck.where}. q quits.", wreck=wrecks[0])
        elif stage.world.over:
            advice = tr("The day is over. q quits.")
        elif isinstance(self.screen, RideScreen):
            advice = tr("Try: f fault · v next cab · Space pause · + - speed · F9 STOP")
        elif stage.world.office.centre.in_command == self.seat.name:
            advice = tr("You dispatch: y takes advice · g grants · m graph · c hands back")
        else:
            advice = tr("Try: v ride · f fault · c take over · Space pause · + - speed · q quit")
        return Text.assemble((tr("PAUSED") if stage.paused else f"×{stage.speed:g}", "bold"), "  ", advice)
