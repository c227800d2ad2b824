"""What a task can tell: words for the telephone, and orders to the centre."""

import contextlib
from collections.abc import Awaitable, Callable, Container, Iterable, Sequence

from msgspec.structs import replace

from centre import orders
from centre.console.tasks.questions import EndedError, Questions, keyed, listing
from centre.desk import instructions
from centre.desk.instructions import Action
from centre.desk.wording import entry_in_words, order_in_words
from d3_rules import entries, wording
from d3_rules.entries import Dictation, Matter, Reply
from radioblock.language import tr
from radioblock.movement import refusals
from radioblock.movement.permission import Restriction
from radioblock.movement.refusals import Refusal, obstacles_in_words

Task = Callable[["Conversation"], Awaitable[None]]
_BY_TELEPHONE = (
    refusals.NotAccepted
    | refusals.NotHeeded
    | refusals.NoMainKeys
    | refusals.LengthUnknown
    | refusals.WayOutUnknown
)


class Conversation(Questions):
    async def hold(self, task: Task) -> None:
        with contextlib.suppress(EndedError):
            await task(self)

    async def menu(self, question: str, tasks: Iterable[tuple[str, Task]], but: Container[Task] = ()) -> None:
        """`but` are those that make no sense now."""
        choices = keyed(tasks)
        sensible = [each.value for each in choices if each.value not in but]
        task = await self.choose(question, listing(choices, sensible))
        self.name_train(None)  # a task that is about the train names it again
        await task(self)

    async def speak(self, words: wording.Words, *extra: str, question: str | None = None) -> bool:
        """True once they have been read back, or `question` is answered with yes."""
        script = [tr("Say: {words}", words=words.say), *extra, tr("Expect: {words}", words=words.read_back)]
        return await self.yes("\n\n".join([*script, question or tr("Was it read back correctly?")]))

    async def dictate(self, dictation: Dictation, words: wording.Words, *extra: str) -> None:
        """Ends the task unless the words are read back rightly. The journal has them as awaited before
        they are shown, so Esc or a crash leaves them so. A restriction is shown even if it cannot."""
        self.name_train(dictation.train)
        awaited = replace(dictation, reply=Reply.AWAITED)
        if not {awaited, replace(dictation, reply=Reply.WRONG)} & set(self.view.dictations):
            obstacles = (await self.seat.send(awaited)).obstacles
            if obstacles and dictation.matter is not Matter.RESTRICTION:
                raise self.fail(obstacles_in_words(obstacles))
        is_right = await self.speak(words, *extra)
        await self.send(replace(dictation, reply=Reply.RIGHT if is_right else Reply.WRONG))
        if not is_right:
            raise self.fail(
                tr("Tell the driver of train {train} that it was wrong. b repeats it.", train=dictation.train)
            )

    async def dictate_restriction(self, train: str, limit: Restriction) -> orders.Heed:
        dictation = Dictation(train, Matter.RESTRICTION, limit.number)
        await self.dictate(dictation, wording.restriction(train, limit))
        return orders.Heed(train, limit.number)

    async def send(self, action: Action, done: str | None = None) -> None:
        """Ends the task if the centre refuses. What a telephone call can clear is offered first."""
        obstacles = (await self.seat.send(action)).obstacles
        while obstacles and (first := await self._remedy(getattr(action, "train", ""), obstacles)):
            obstacles = (await self.seat.send(first)).obstacles or (await self.seat.send(action)).obstacles
        if obstacles:
            outlook = tr("This clears by itself.") if all(each.clears_by_itself for each in obstacles) else ""
            raise self.fail(f"{obstacles_in_words(obstacles)} {outlook}".strip())
        if isinstance(action, orders.LogIn | orders.Locate):
            self._console.mark_train(action.train)
        elif isinstance(action, orders.Renumber | orders.Split):
            self._console.mark_train(action.number)
        self.say(done or _receipt(action))

    async def _remedy(self, train: str, obstacles: Sequence[Refusal]) -> Action | None:
        """What a telephone call can do about the first obstacle. Nobody is called while another
        obstacle would stand all the same."""
        if not all(isinstance(each, _BY_TELEPHONE) for each in obstacles):
            return None
        held = self.train(train).permission
        if held.vehicle and refusals.LengthUnknown(train) in obstacles:
            return None  # its driver enters that in the cab
        match obstacles[0]:
            case refusals.NotAccepted(station):
                await self.seat.send(entries.Offer(train, station))
                question = tr(
                    "Has the signaller at {station} accepted train {train}?", station=station, train=train
                )
                accepted = await self.speak(wording.offer(train, station), question=question)
                return orders.Accept(train, station) if accepted else None
            case refusals.NotHeeded(limit):
                return await self.dictate_restriction(train, limit)
            case refusals.LengthUnknown():
                length_m = await self.length(tr("Length of train {train} in metres", train=train))
                return orders.SetConsist(train, length_m, held.brake_percent)
            case refusals.WayOutUnknown():
                return orders.WayOut(train, await self.side(str(obstacles[0]), held.end))
        question = f"{obstacles[0]} " + tr("Which set of main keys does it get?")
        return entries.IssueKeys(train, await self.text(question, 20))


def _receipt(action: Action) -> str:
    if isinstance(action, instructions.Permit):
        action = orders.Grant(action.train, (orders.Entry(action.to, action.track),))
    words = order_in_words(action) if isinstance(action, orders.Order) else tr("Noted")
    words = entry_in_words(action) if isinstance(action, entries.Plain) else words
    return f"{train}: {words}." if (train := getattr(action, "train", "")) else f"{words}."
