"""The means of a task: asking the dispatcher, telling the centre, and showing the words for the telephone."""

import contextlib
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import TypeVar

from textual.app import App

from centre import orders
from centre.desk import instructions
from centre.desk.instructions import Action
from centre.desk.seat import Seat
from centre.desk.view import TrainView, View
from centre.desk.wording import entry_in_words, order_in_words
from d3_rules import entries, wording
from radioblock import refusals
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Dopravna
from radioblock.permission import Track
from radioblock.refusals import Refusal, obstacles_in_words
from radioblock.screens.dialogs import Choice, Pick, Prompt
from radioblock.timetable.model import MAX_NUMBER_LENGTH
from radioblock.units import parse_option

T = TypeVar("T")
Task = Callable[["Conversation"], Awaitable[None]]
_KEYS = "123456789bcdefghijklmnopqrstuvwxyz"


class EndedError(Exception):
    """The task goes no further: it was cancelled, or the dispatcher has been told why."""


def keyed(labelled: Iterable[tuple[str, T]]) -> list[Choice[T]]:
    return [Choice(_KEYS[at : at + 1], label, value) for at, (label, value) in enumerate(labelled)]


class Conversation:
    def __init__(
        self, app: App[None], seat: Seat, say: Callable[[str, bool], None], marked: str | None
    ) -> None:
        """`say` takes a sentence, and whether it is good news. `marked` is the train under the cursor."""
        self._app, self._say, self._marked = app, say, marked
        self.seat, self.line = seat, seat.line

    async def hold(self, task: Task) -> None:
        with contextlib.suppress(EndedError):
            await task(self)

    @property
    def view(self) -> View:
        view = self.seat.view()
        assert view
        return view

    def train(self, number: str | None = None) -> TrainView:
        """The marked one, unless another is named."""
        if (train := self.view.train(number or self._marked)) is None:
            raise self.fail(str(refusals.NotLoggedIn(number)) if number else tr("No train is logged in."))
        return train

    def fail(self, why: str) -> EndedError:
        self._say(why, False)
        return EndedError()

    async def choose(self, question: str, choices: Sequence[Choice[T]], *, at: int | None = 0) -> T:
        if not choices:
            raise self.fail(question + " " + tr("There is nothing to choose from."))
        # Wrapped, so that a choice of None differs from Esc.
        boxed = [Choice(each.key, each.label, (each.value,)) for each in choices]
        if (answer := await self._app.push_screen_wait(Pick(question, boxed, at=at))) is None:
            raise EndedError
        return answer[0]

    async def pick(self, question: str, labelled: Iterable[tuple[str, T]], *, at: int | None = 0) -> T:
        return await self.choose(question, keyed(labelled), at=at)

    async def menu(self, question: str, tasks: Iterable[tuple[str, Task]]) -> None:
        await (await self.pick(question, tasks))(self)

    async def yes(self, question: str) -> bool:
        return await self.choose(
            question, [Choice("1", tr("Yes"), True), Choice("0", tr("No"), False)], at=None
        )

    async def place(
        self, question: str, among: Iterable[Dopravna] | None = None, *, at: int | None = 0
    ) -> Dopravna:
        """Each is picked by its number on the diagram."""
        places = self.line.dopravny.values() if among is None else among
        choices = [Choice(str(each.number) * (each.number < 10), each.name, each) for each in places]
        return await self.choose(question, choices, at=at)

    async def track(
        self, question: str, place: Dopravna, *, or_board: bool = False, planned: Sequence[Track] = ()
    ) -> str | None:
        """Enter picks the planned track if that is free, and otherwise the first that is."""
        holders = {each: train.number for train in self.view.trains for each in train.permission.tracks}
        closed = {each.resource for each in self.view.closed}
        by_name = all(len(name) == 1 and name != "0" for name in place.tracks)
        choices: list[Choice[str | None]] = []
        free: list[int] = []
        for at, (name, length_m) in enumerate(place.tracks.items()):
            track = Track(place.name, name)
            state = (
                tr("held by {train}", train=holders[track])
                if track in holders
                else tr("closed")
                if track in closed
                else tr("free")
            )
            state += " · " + tr("planned") if track in planned else ""
            if track not in holders and track not in closed:
                free.insert(0 if track in planned else len(free), at)
            choices.append(
                Choice(name.lower() if by_name else _KEYS[at], f"{track}, {length_m:g} m: {state}", name)
            )
        choices += [Choice("0", tr("Only up to the board"), None)] * or_board
        return await self.choose(question, choices, at=free[0] if free else 0)

    async def text(
        self, question: str, max_length: int = orders.MAX_TEXT_LENGTH, *, danger: bool = False
    ) -> str:
        if (text := await self._app.push_screen_wait(Prompt(question, max_length, danger=danger))) is None:
            raise EndedError
        return text

    async def train_number(self, question: str, *, danger: bool = False) -> str:
        return await self.text(question, MAX_NUMBER_LENGTH, danger=danger)

    async def figure(self, question: str, lowest: float, highest: float) -> float:
        asked = question
        while True:
            try:
                return parse_option(question, await self.text(asked, 12), lowest, highest)
            except InputError as error:
                asked = str(error)

    async def speak(self, words: wording.Words, *extra: str, question: str | None = None) -> bool:
        """True once they have been read back, or `question` is answered with yes."""
        script = [tr("Say: {words}", words=words.say), *extra, tr("Expect: {words}", words=words.read_back)]
        return await self.yes("\n\n".join([*script, question or tr("Was it read back correctly?")]))

    async def send(self, action: Action, done: str | None = None) -> None:
        """Ends the task if the centre refuses. What a telephone call can clear is offered first."""
        obstacles = (await self.seat.send(action)).obstacles
        while obstacles and (remedy := await self._remedy(action, obstacles)):
            obstacles = (await self.seat.send(remedy)).obstacles or (await self.seat.send(action)).obstacles
        if obstacles:
            outlook = tr("This clears by itself.") if all(each.clears_by_itself for each in obstacles) else ""
            raise self.fail(f"{obstacles_in_words(obstacles)} {outlook}".strip())
        self._say(done or _receipt(action), True)

    async def _remedy(self, action: Action, obstacles: Sequence[Refusal]) -> Action | None:
        train = getattr(action, "train", "")
        if not all(isinstance(each, _BY_TELEPHONE) for each in obstacles):
            return None
        match obstacles[0]:
            case refusals.NotAccepted(station):
                await self.seat.send(entries.Offer(train, station))
                question = tr(
                    "Has the signaller at {station} accepted train {train}?", station=station, train=train
                )
                accepted = await self.speak(wording.offer(train, station), question=question)
                return orders.Accept(train, station) if accepted else None
            case refusals.NotHeeded(limit):
                return (
                    orders.Heed(train, limit.number)
                    if await self.speak(wording.restriction(train, limit))
                    else None
                )
            case refusals.NoMainKeys():
                question = f"{obstacles[0]} " + tr("Which set of main keys does it get?")
                return entries.IssueKeys(train, await self.text(question, 20))
        return None


_BY_TELEPHONE = refusals.NotAccepted | refusals.NotHeeded | refusals.NoMainKeys


def _receipt(action: Action) -> str:
    if isinstance(action, instructions.Permit):
        action = orders.Grant(action.train, (orders.Entry(action.to, action.track),))
    words = order_in_words(action) if isinstance(action, orders.Order) else tr("Noted")
    words = entry_in_words(action) if isinstance(action, entries.Plain) else words
    return f"{train}: {words}." if (train := getattr(action, "train", "")) else f"{words}."
