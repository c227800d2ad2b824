"""The driver's dialogues on a numeric keypad, as a state machine without a screen."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TypeVar

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.radio.messages import (
    AskConsist,
    AskEndShunting,
    AskLogin,
    AskLogout,
    AskPermission,
    AskRenumber,
    AskShunt,
)
from radioblock.timetable.model import MAX_NUMBER_LENGTH
from terminal import events
from terminal.cab import entry
from terminal.display import Panel
from terminal.logic.notices import Notice

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Question:
    text: str
    default: str = ""
    """What Enter alone answers."""
    choices: str = ""
    error: str = ""
    echo: Callable[[str], str] = lambda typed: ""
    """What the digits typed so far stand for."""


Dialogue = Generator[Question, str, T]


class Keypad:
    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._dialogue: Dialogue[events.Key | None] | None = None
        self.question: Question | None = None
        self.typed = ""
        self.remark = ""
        self._length, self._percent = "", ""
        self._menu: dict[str, Callable[[], Dialogue[events.Key | None]]] = {
            "1": self._log_in,
            "2": self._ask,
            "3": self._release,
            "4": self._renumber,
            "5": self._log_out,
            "7": self._points,
            "8": self._shunt,
            "9": self._check_code,
            "0": self._consist,
        }

    def digit(self, digit: str) -> None:
        self.remark = ""
        if self.question is None and self._panel.display().asks_for_the_end:
            self._dialogue = self._name_the_end()
            self._advance(self._dialogue.__next__)
        if self.question:
            self.typed = (self.typed + digit)[:MAX_NUMBER_LENGTH]
        elif self._panel.display().asks_driver:
            if digit in "01":
                self._panel.press(events.StandsShort(digit == "1"))
        elif digit == "6":
            self._panel.press(events.Withdraw())
        elif digit in self._menu:
            self._begin(digit)

    def enter(self) -> None:
        self.remark = ""
        if self._dialogue and self.question:
            dialogue, answer = self._dialogue, self.typed or self.question.default
            self._advance(lambda: dialogue.send(answer))
        else:
            self._panel.press(events.Acknowledge())

    def erase(self) -> None:
        self.typed = self.typed[:-1]

    def cancel(self) -> None:
        self._dialogue, self.question, self.typed = None, None, ""

    def _begin(self, digit: str) -> None:
        logged_in = self._panel.display().permission is not None
        if logged_in == (digit == "1"):
            self.remark = (Notice.LOGGED_IN if logged_in else Notice.NOT_LOGGED_IN).words
        else:
            self._dialogue = self._menu[digit]()
            self._advance(self._dialogue.__next__)

    def _advance(self, step: Callable[[], Question]) -> None:
        try:
            self.question, self.typed = step(), ""
        except StopIteration as done:
            self.cancel()
            if done.value:
                self._panel.press(done.value)

    def _log_in(self) -> Dialogue[events.Key]:
        train = yield from _until_valid(Question(tr("Train number")), entry.train_number)
        place = yield from self._dopravna(tr("Log in at dopravna"), self._panel.display().place)
        track = yield from _track(place, tr("{key} = in a siding", key=entry.SIDING))
        consist = yield from self._consist()
        return AskLogin(train, place.name, track, consist.length_m, consist.brake_percent)

    def _consist(self) -> Dialogue[AskConsist]:
        # A length that may have changed is typed anew, and cannot be confirmed by Enter alone.
        held = self._panel.display().permission
        question = Question(tr("Length in metres"), "" if held and not held.length_known else self._length)
        length_m = yield from _until_valid(question, entry.length_m)
        percent = yield from _until_valid(
            Question(tr("Brake percentage"), self._percent), entry.brake_percent
        )
        self._length, self._percent = f"{length_m:g}", str(percent)
        return AskConsist(length_m, percent)

    def _points(self) -> Dialogue[events.Key | None]:
        if not self._panel.display().confirms_points:
            return events.TakeKey()
        is_normal = yield from _yes_or_no(tr("Is the key back, and are the points normal?"))
        return events.PointsNormal() if is_normal else None

    def _shunt(self) -> Dialogue[events.Key | None]:
        held = self._panel.display().permission
        if not (held and held.shunting):
            return AskShunt()
        track = yield from _track(
            self._panel.line.dopravny[held.end_place], tr("{key} = go on shunting", key=entry.SIDING)
        )
        if track is None:
            return None
        question = tr("Are the other tracks clear, the points normal and the key back?")
        return AskEndShunting(track) if (yield from _yes_or_no(question)) else None

    def _check_code(self) -> Dialogue[events.Key]:
        place = yield from self._dopravna(tr("Permission by voice to dopravna"), None)
        track = yield from _track(place, tr("{key} = up to the board", key=entry.SIDING))
        return events.CheckCode(place.name, track, (yield from _until_valid(Question(tr("Check code")), str)))

    def _ask(self) -> Dialogue[events.Key]:
        line, held = self._panel.line, self._panel.display().permission
        onward = []
        if held:
            ends = {
                section.end(way)
                for section in line.sections_at[held.end_place]
                for way in ([held.direction] if held.direction else Direction)
            }
            onward = [held.end_place] if isinstance(held.end, Section) else sorted(ends - {held.end_place})
        likely = line.dopravny[onward[0]] if len(onward) == 1 else None
        return AskPermission((yield from self._dopravna(tr("Ask to run to dopravna"), likely)).name)

    def _name_the_end(self) -> Dialogue[events.Key]:
        return events.StopsAt((yield from self._dopravna(tr("The train must stop at dopravna"), None)).number)

    def _release(self) -> Dialogue[events.Key]:
        # No default: the number is the driver's own word on where the train is.
        place = yield from self._dopravna(tr("The whole train has arrived in dopravna"), None)
        return events.Arrived(place.number)

    def _renumber(self) -> Dialogue[events.Key]:
        return AskRenumber((yield from _until_valid(Question(tr("New train number")), entry.train_number)))

    def _log_out(self) -> Dialogue[events.Key | None]:
        question = tr("Is the unit stabled clear of the running tracks, or handed over?")
        answer = yield Question(question, choices=tr("1 = yes, free its track · 0 = no"))
        return AskLogout() if answer == "1" else None

    def _dopravna(self, text: str, likely: Dopravna | None) -> Dialogue[Dopravna]:
        line, display = self._panel.line, self._panel.display()
        near = line.dopravny[display.permission.end_place] if display.permission else display.place
        by_distance = sorted(line.dopravny.values(), key=lambda each: abs(each.x_m - near.x_m) if near else 0)
        nearest = sorted(by_distance[:6], key=lambda each: each.number)
        choices = " · ".join(f"{place.number} {place.name}" for place in nearest)
        choices += " …" * (len(nearest) < len(line.dopravny))

        def echo(typed: str) -> str:
            place = line.numbered(int(typed)) if typed else None
            return place.name if place else ""

        question = Question(text, str(likely.number) if likely else "", choices, echo=echo)
        return (yield from _until_valid(question, lambda typed: entry.dopravna(line, typed)))


def _yes_or_no(text: str) -> Dialogue[bool]:
    return (yield Question(text, choices=tr("1 = yes · 0 = no"))) == "1"


def _track(place: Dopravna, instead: str) -> Dialogue[str | None]:
    tracks = [tr("{key} = track {name}", key=key, name=name) for key, name in entry.track_keys(place).items()]
    question = Question(tr("Track"), choices=" · ".join([*tracks, instead]))
    return (yield from _until_valid(question, lambda text: entry.track(place, text)))


def _until_valid(question: Question, parse: Callable[[str], T]) -> Dialogue[T]:
    while True:
        try:
            if answer := (yield question):
                return parse(answer)
        except InputError as error:
            question = replace(question, error=str(error))
