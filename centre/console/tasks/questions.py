"""What a task can ask the dispatcher: a choice, a place, a track, a figure or some words."""

from collections.abc import Container, Iterable, Sequence
from typing import Protocol, TypeVar

from textual.app import App

from centre import orders
from centre.desk.instructions import CheckNumber, NumberUse
from centre.desk.seat import Seat
from centre.desk.view import TrainView, View
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.movement import refusals
from radioblock.movement.extent import sections_from, tracks_of
from radioblock.movement.permission import MAX_TRAIN_LENGTH_M, MIN_TRAIN_LENGTH_M, Resource, Track
from radioblock.movement.refusals import obstacles_in_words
from radioblock.screens.dialogs import Choice, Pick, Prompt, yes_or_no
from radioblock.timetable.model import MAX_NUMBER_LENGTH
from radioblock.units import parse_option

T = TypeVar("T")
_KEYS = "123456789bcdefghijklmnopqrstuvwxyz"
_OF_A_WRONG_NUMBER = (
    refusals.NotInTimetable | refusals.Cancelled | refusals.NumberInUse | refusals.NumberInDoubt
)


class EndedError(Exception):
    """The task goes no further: it was cancelled, or the dispatcher has been told why."""


class Console(Protocol):
    """What a task needs of the screen."""

    @property
    def chosen_train(self) -> str | None: ...

    def mark_train(self, number: str) -> None: ...

    def say(self, text: str, good: bool) -> None: ...


def numbered(labelled: Iterable[tuple[str, T]]) -> list[Choice[T]]:
    return [Choice("", label, value, str(at)) for at, (label, value) in enumerate(labelled, 1)]


def keyed(labelled: Iterable[tuple[str, T]]) -> list[Choice[T]]:
    """One key picks each at once. From the tenth on it is a letter, since two digits are no key."""
    return [Choice(_KEYS[at : at + 1], label, value) for at, (label, value) in enumerate(labelled)]


def listing(choices: Iterable[Choice[T]], sensible: Container[T]) -> list[Choice[T]]:
    """The rest keep their keys and numbers, so a habit picks nothing else, and the centre still decides."""
    return [each._replace(is_listed=each.value in sensible) for each in choices]


def why_none_is_marked(view: View | None) -> str:
    return tr("No train is marked. ↑↓ marks one.") if view and view.trains else tr("No train is logged in.")


class Questions:
    """Each question is headed by the train and the place that have been named so far."""

    def __init__(self, app: App[None], seat: Seat, console: Console) -> None:
        self._app, self._console, self._marked = app, console, console.chosen_train
        self.seat, self.line = seat, seat.line
        self._named_train = self._named_place = ""

    def name_train(self, number: str | None) -> None:
        self._named_train = tr("Train {train}", train=number) if number else ""

    def name_marked_train(self) -> None:
        """Heads a menu with the marked train, without failing if none is marked."""
        self.name_train(self._marked)

    def name_place(self, words: str) -> None:
        self._named_place = words

    @property
    def _heading(self) -> str:
        return " · ".join(filter(None, [self._named_train, self._named_place]))

    @property
    def view(self) -> View:
        view = self.seat.view()
        assert view
        return view

    @property
    def marked(self) -> TrainView | None:
        return self.view.train(self._marked)

    def train(self, number: str | None = None) -> TrainView:
        """The marked train, unless another is named."""
        number = number or self._marked
        if (train := self.view.train(number)) is None:
            raise self.fail(str(refusals.NotLoggedIn(number)) if number else why_none_is_marked(self.view))
        self.name_train(train.number)
        return train

    def say(self, news: str) -> None:
        self._console.say(news, True)

    def fail(self, why: str) -> EndedError:
        self._console.say(why, False)
        return EndedError()

    async def choose(self, question: str, choices: Sequence[Choice[T]], *, at: int | None = 0) -> T:
        if not choices:
            raise self.fail(question + " " + tr("There is nothing to choose from."))
        # Wrapped, so that a choice of None differs from Esc.
        boxed = [Choice(each.key, each.label, (each.value,), each.name, each.is_listed) for each in choices]
        dialog = Pick(question, boxed, at=at, heading=self._heading)
        if (answer := await self._app.push_screen_wait(dialog)) is None:
            raise EndedError
        return answer[0]

    async def pick(self, question: str, labelled: Iterable[tuple[str, T]], *, at: int | None = 0) -> T:
        """One of the things on the line. They have numbers of their own, so a digit alone picks none."""
        return await self.choose(question, numbered(labelled), at=at)

    async def option(self, question: str, labelled: Iterable[tuple[str, T]], *, at: int | None = 0) -> T:
        """One of a few set answers, by one key."""
        return await self.choose(question, keyed(labelled), at=at)

    async def yes(self, question: str) -> bool:
        return await self.choose(question, yes_or_no(), at=None)

    async def place(
        self, question: str, among: Iterable[Dopravna] | None = None, *, at: int | None = 0
    ) -> Dopravna:
        """A dopravna is picked by its number on the diagram."""
        places = self.line.dopravny.values() if among is None else among
        choices = [Choice("", each.name, each, str(each.number)) for each in places]
        place = await self.choose(question, choices, at=at)
        self.name_place(_numbered_name(place))
        return place

    async def likely_place(self, question: str, names: Container[str]) -> Dopravna:
        """Only these are listed, and none is suggested."""
        places = self.line.dopravny.values()
        choices = [Choice("", each.name, each, str(each.number), each.name in names) for each in places]
        place = await self.choose(question, choices, at=None)
        self.name_place(_numbered_name(place))
        return place

    def neighbours(self, place: str) -> list[Dopravna]:
        names = (name for each in self.line.sections_at[place] for name in (each.down, each.up))
        return [self.line.dopravny[name] for name in names if name != place]

    async def section(self, question: str, *, at: int | None = 0, but: Container[Resource] = ()) -> Section:
        choices = numbered((str(each), each) for each in self.line.sections)
        sensible = [each for each in self.line.sections if each not in but]
        section = await self.choose(question, listing(choices, sensible), at=at)
        self.name_place(str(section))
        return section

    async def side(self, question: str, of: Resource) -> Direction:
        """An end of a track or a section, named by the dopravny that lie that way."""
        ends = []
        for end in Direction:
            sections = [of] if isinstance(of, Section) else sections_from(self.line, of.place, end)
            names = ", ".join(sorted(each.end(end) for each in sections))
            ends.append((tr("towards {place}", place=names) if names else tr("the end of the line"), end))
        return await self.option(question, ends, at=None)

    async def named_track(self, question: str, place: Dopravna) -> Track:
        """Nothing is suggested, since it is someone's word."""
        return Track(place.name, await self.track(question, place, suggests=False) or "")

    async def track(
        self,
        question: str,
        place: Dopravna,
        *,
        or_board: bool = False,
        planned: Sequence[Track] = (),
        suggests: bool = True,
    ) -> str | None:
        """Enter picks the planned track if that is free, and otherwise the first that is."""
        holders = {each: train.number for train in self.view.trains for each in train.permission.tracks}
        states = {each.resource: tr("closed") for each in self.view.closed}
        states |= {each: tr("in doubt") for each in tracks_of(place) if self.view.is_in_doubt(each)}
        states |= {each: tr("held by {train}", train=train) for each, train in holders.items()}
        choices: list[Choice[str | None]] = []
        free: list[int] = []
        for at, (name, length_m) in enumerate(place.tracks.items()):
            track = Track(place.name, name)
            state = states.get(track, tr("free"))
            state += " · " + tr("planned") if track in planned else ""
            if track not in states:
                free.insert(0 if track in planned else len(free), at)
            choices.append(Choice("", f"{track}, {length_m:g} m: {state}", name, name))
        if or_board:
            choices.append(Choice("", tr("Only up to the board"), None, "-" if "0" in place.tracks else "0"))
        self.name_place(where := _numbered_name(place))
        chosen = await self.choose(question, choices, at=(free or [0])[0] if suggests else None)
        if chosen:
            self.name_place(tr("{place}, track {name}", place=where, name=chosen))
        else:
            self.name_place(tr("{place}, board", place=where))
        return chosen

    async def text(
        self, question: str, max_length: int = orders.MAX_TEXT_LENGTH, *, danger: bool = False
    ) -> str:
        dialog = Prompt(question, max_length, heading=self._heading, danger=danger)
        if (text := await self._app.push_screen_wait(dialog)) is None:
            raise EndedError
        return text

    async def train_number(self, question: str, *, danger: bool = False) -> str:
        return await self.text(question, MAX_NUMBER_LENGTH, danger=danger)

    async def checked_number(self, question: str, use: NumberUse) -> str:
        """Asks again until the centre has nothing against the number."""
        asked = question
        while True:
            number = await self.train_number(asked)
            obstacles = (await self.seat.send(CheckNumber(number, use))).obstacles
            if not (wrong := [each for each in obstacles if isinstance(each, _OF_A_WRONG_NUMBER)]):
                return number
            why = obstacles_in_words(wrong)
            if use is NumberUse.NEW and refusals.NotInTimetable(number) in wrong:
                why += " " + tr("An extra train is announced first, under o.")
            asked = f"✗ {why}\n\n{question}"

    async def figure(self, question: str, lowest: float, highest: float) -> float:
        asked = question
        while True:
            try:
                return parse_option(question, await self.text(asked, 12), lowest, highest)
            except InputError as error:
                asked = str(error)

    async def length(self, question: str | None = None) -> float:
        return await self.figure(question or tr("Length in metres"), MIN_TRAIN_LENGTH_M, MAX_TRAIN_LENGTH_M)


def _numbered_name(place: Dopravna) -> str:
    return f"{place.number} {place.name}"
