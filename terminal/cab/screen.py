"""The cab's screen."""

from pathlib import Path

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from radioblock.language import mark, tr
from radioblock.radio.messages import Brake, Level
from radioblock.screens.actions import Action, KeyBar, bindings
from radioblock.screens.app import Page
from radioblock.screens.headline import Headline
from radioblock.units import KMH
from terminal.cab.gauge import Gauge
from terminal.cab.keypad import Keypad
from terminal.cab.speed_bar import SpeedBar
from terminal.display import Display, Panel, is_intervention
from terminal.events import LowAdhesion
from terminal.supervision.speed import Status

_REDRAW_S = 0.2
_STATUSES = {
    Status.NORMAL: mark("Brake released"),
    Status.INDICATION: mark("Slow down"),
    Status.OVERSPEED: mark("TOO FAST"),
    Status.WARNING: mark("TOO FAST: the terminal is about to brake"),
}
_NOT_BY_ENTER = (Brake.RESTRICTION, Brake.VIGILANCE)


class DisplayScreen(Page):
    """The display alone, without the keypad."""

    CSS_PATH = Path(__file__).with_name("cab.tcss")
    SCOPED_CSS = False
    KEY_ROWS = 1

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel = panel
        self._sounded: tuple[Brake | None, bool] = (None, False)

    def guide(self) -> str:
        return tr(
            "Keep under the permitted speed, ┃ on the bar. The announced speed, ▽, is the next lower one. "
            "The terminal brakes after 5 s at more than 5 km/h too fast, and at once "
            "before the permission's end. "
            "After that, stop and press Enter.\n\n"
            "Without GNSS the terminal works as RB0+: it does not supervise speed or the end, "
            "you answer its call every 20 s, and you release by hand. "
            "Without the link you may finish the permission that you have."
        )

    def compose(self) -> ComposeResult:
        yield Headline()
        with Horizontal(id="gauges"):
            yield Gauge(tr("Speed"), "88")
            yield Gauge(tr("Permitted"), "88")
            yield Gauge(tr("Announced"), "88")
            yield Gauge(tr("To the end"), "88.8")
        yield SpeedBar(self.panel.line.spec.speed_kmh)
        yield Static(id="permission")
        yield Static(id="brake")
        yield Static(id="equipment")
        yield Static(id="dialogue")
        yield KeyBar(self.actions, self.KEY_ROWS)

    def on_mount(self) -> None:
        self.keep_drawing(self.redraw, _REDRAW_S)

    def redraw(self) -> None:
        display = self.panel.display()
        held = display.permission
        who = tr("Train {train}", train=held.train) if held else tr("Not logged in")
        status = Text(f"{display.mode.words} · {display.level.upper()}", "bold")
        self.query_one(Headline).show(f"{who} · {display.vehicle}", status, training=display.training)
        self._show_gauges(display)
        self.query_one(SpeedBar).show(display)
        for name, text in (
            ("permission", Text("\n").join(filter(None, (_permission(display), _crossings(display))))),
            ("brake", _brake(display)),
            ("equipment", _equipment(display)),
            ("dialogue", self.dialogue(display)),
        ):
            self.query_one(f"#{name}", Static).update(
                text, layout=name == "permission" and bool(display.crossings)
            )
        alarming = is_intervention(display.brake)
        heeds = display.brake is not None or display.status is not Status.NORMAL
        warns = display.status is Status.WARNING or display.calls_driver
        self.query_one("#brake").set_classes("alarming" if alarming or warns else "holding" if heeds else "")
        calls = alarming or warns or display.brake is Brake.UNACKNOWLEDGED
        if calls and (display.brake, warns) != self._sounded:
            self.app.bell()
        self._sounded = (display.brake, warns)

    def dialogue(self, display: Display) -> Text:
        return Text(display.message)

    def _show_gauges(self, display: Display) -> None:
        speed, permitted, announced, distance = self.query(Gauge)
        speed.show(_kmh(display.speed_mps), "km/h")
        permitted.show(_kmh(display.permitted_mps), "km/h")
        ahead = display.announced_in_m
        announced.show(_kmh(display.announced_mps), "km/h" if ahead is None else _distance_ahead(ahead))
        distance.show(*(("-", "m") if display.to_end_m is None else _distance(display.to_end_m)))
        speed.set_class(display.status in (Status.OVERSPEED, Status.WARNING), "over")


class CabScreen(DisplayScreen):
    KEY_ROWS = 2
    actions = (
        Action(
            "1", "key('1')", mark("Log in"), mark("Log in: train, dopravna, track, length, brake percentage")
        ),
        Action("2", "key('2')", mark("Ask"), mark("Ask for permission to run to a dopravna")),
        Action("3", "key('3')", mark("Release"), mark("Report that the whole train has arrived")),
        Action("4", "key('4')", mark("New number"), mark("Go on as another train, as when turning")),
        Action("5", "key('5')", mark("Log out"), mark("Log out, once the unit is stabled or handed over")),
        Action("6", "key('6')", mark("Withdraw"), mark("Withdraw a request that is waiting")),
        Action(
            "enter",
            "enter",
            mark("Acknowledge"),
            mark("Acknowledge a permission or a braking; confirm an entry"),
        ),
        Action(
            "7",
            "key('7')",
            mark("Points"),
            mark("Take the key for hand points, or confirm that they are normal"),
        ),
        Action("8", "key('8')", mark("Shunt"), mark("Ask to shunt, or end shunting")),
        Action("9", "key('9')", mark("Code"), mark("Enter a permission by voice, with its check code")),
        Action(
            "0", "key('0')", mark("Length"), mark("Enter the length and brakes, after coupling or splitting")
        ),
        Action(
            "plus,add",
            "adhesion",
            mark("Slippery"),
            mark("Say that the rail is slippery, or no longer"),
            False,
        ),
        Action("minus,backspace", "erase", mark("Erase"), mark("Erase the last digit"), False),
        Action("asterisk,escape", "cancel", mark("Cancel"), mark("Cancel the entry"), False),
        Action("slash,question_mark,f1", "app.help", mark("Help"), mark("Show this help")),
    )
    BINDINGS = bindings(actions)

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._keypad = Keypad(panel)

    def on_key(self, event: events.Key) -> None:
        """Every key is taken here, in the order typed, so that no digit overtakes an Enter."""
        keypad = self._keypad
        if event.key == "enter":
            keypad.enter()
        elif event.key in ("minus", "subtract", "backspace"):
            keypad.erase()
        elif event.key in ("asterisk", "multiply", "escape"):
            keypad.cancel()
        elif event.character and event.character in "0123456789":
            keypad.digit(event.character)
        else:
            return
        event.stop()
        self.redraw()

    def action_key(self, digit: str) -> None:
        self._keypad.cancel()
        self._keypad.digit(digit)

    def action_adhesion(self) -> None:
        self.panel.press(LowAdhesion(not self.panel.display().low_adhesion))

    def action_enter(self) -> None:
        self._keypad.enter()

    def action_erase(self) -> None:
        self._keypad.erase()

    def action_cancel(self) -> None:
        self._keypad.cancel()

    def dialogue(self, display: Display) -> Text:
        keypad, question = self._keypad, self._keypad.question
        if question is None and display.asks_driver and display.permission:
            end = display.permission.end_in_words()
            text = tr("The permission is to end at {end}. Does the train stand short of that?", end=end)
            return Text.assemble(
                (text, "bold"), "\n", tr("1 = yes · 0 = no"), "\n", (display.message, "yellow")
            )
        if question is None:
            return Text(keypad.remark or display.message, "bold")
        answer = keypad.typed or question.default
        return Text.assemble(
            (f"{question.text}{'' if question.text.endswith('?') else ':'} ", "bold"),
            (f" {answer or '_'} ", "bold reverse" if keypad.typed else "reverse"),
            f" {question.echo(answer)}\n",
            (question.error, "bold yellow") if question.error else (question.choices, ""),
            ("\n" + tr("Enter confirms · - erases · * cancels"), "dim"),
        )


def _kmh(speed_mps: float | None) -> str:
    return "-" if speed_mps is None else f"{speed_mps / KMH:.0f}"


def _distance(metres: float) -> tuple[str, str]:
    """Rounded down, so that the end is never nearer than it says."""
    return (f"{metres // 10 * 10:.0f}", "m") if metres < 1000 else (f"{metres // 100 / 10:.1f}", "km")


def _distance_ahead(metres: float) -> str:
    return tr("in {0} {1}").format(*_distance(metres))


def _permission(display: Display) -> Text:
    held = display.permission
    if held is None:
        return Text(tr("Press 1 to log in."))
    if display.is_astray:
        if display.brake is Brake.OVERRUN:
            return Text(tr("PASSED THE END at {end}", end=held.end_in_words()), "bold red")
        return Text(tr("May be outside its permission to {end}", end=held.end_in_words()), "bold red")
    if held.shunting:
        return Text(tr("Shunting at {place}", place=held.end_place), "bold")
    if held.at_rest and display.to_end_m is None:
        return Text(tr("Standing on {track}", track=held.end), "bold")
    via = [str(track) for track in held.tracks if track not in (held.route[0], held.end)]
    text = Text(tr("Permission to {end}", end=held.end_in_words()), "bold")
    if held.on_sight:
        text.append(" · " + tr("On sight: the way is not clear."), "yellow")
    return text + Text(" · " + tr("via {tracks}", tracks=", ".join(via)), "not bold") if via else text


def _crossings(display: Display) -> Text:
    if not display.crossings:
        return Text()
    first, *others = display.crossings
    where = f"km {first.km:.3f}" if first.distance_m is None else _distance_ahead(first.distance_m)
    state = tr("its warning waits for this train") if first.deferred else first.state.words
    words = tr("Crossing {name}, {where}: {state}", name=first.name, where=where, state=state)
    if not first.state.calls_for_caution:
        return Text(words)
    more = tr("also km {list}", list=", ".join(f"{each.km:.3f}" for each in others))
    return Text(" · ".join([words, "10 km/h", *[more] * bool(others)]), "bold yellow")


def _brake(display: Display) -> Text:
    if display.brake is None:
        return Text(
            tr("Answer, or the terminal brakes") if display.calls_driver else tr(_STATUSES[display.status])
        )
    ends_by_enter = display.brake not in _NOT_BY_ENTER and not display.is_astray
    then = " · " + tr("press Enter at a stand") if display.awaits_acknowledgement and ends_by_enter else ""
    return Text(tr("BRAKE: {why}", why=display.brake.words) + then)


def _equipment(display: Display) -> Text:
    if display.fitted is Level.RB0:
        gnss = Text("GNSS –")
    elif display.trusts_in_s is not None:
        gnss = Text("GNSS ✗ " + tr("trusted in {seconds:.0f} s", seconds=display.trusts_in_s), "bold yellow")
    elif display.gnss_trouble:
        gnss = Text(f"GNSS ✗ {display.gnss_trouble}", "bold yellow")
    elif display.by_odometer:
        gnss = Text(tr("Odometer") + f" km {display.km:.2f} ±{display.accuracy_m:.0f} m", "yellow")
    else:
        gnss = Text(f"GNSS ✓ km {display.km:.2f} ±{display.accuracy_m:.0f} m", "green")
    if display.link_trouble:
        link = Text(tr("Link") + f" ✗ {display.link_trouble}", "bold yellow")
    else:
        link = Text(tr("Link") + " ✓", "green")
    lost = (
        tr("RB1: the odometer has failed")
        if display.level is Level.RB1
        else tr("RB0+: speed and end are not supervised")
    )
    fallback = [Text(lost, "bold yellow")] * (display.level is not display.fitted)
    marks = [tr("KEY OUT")] * display.key_out + [tr("SLIPPERY")] * display.low_adhesion
    if display.sure_in_s is not None:
        fallback.append(
            Text(tr("Release by hand for {seconds:.0f} s more", seconds=display.sure_in_s), "yellow")
        )
    if code := display.release_code:
        fallback.append(Text(tr("Release code {code}", code=f"{code[:3]} {code[3:]}"), "bold"))
    first = Text("    ").join([gnss, link, *(Text(each, "bold yellow") for each in marks)])
    return Text("\n").join([first, *[Text(" · ").join(fallback)] * bool(fallback)])
