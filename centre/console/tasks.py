"""The dispatcher's tasks, each a short conversation: questions on the screen, then a word to the centre."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import msgspec
from textual.app import App

from centre import orders
from centre.desk import instructions
from centre.desk.instructions import Action
from centre.desk.seat import Seat
from centre.desk.view import RequestView, TrainView, View
from centre.desk.wording import order_in_words
from radioblock import refusals
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Section
from radioblock.permission import Permission, Throat, Track
from radioblock.refusals import Refusal, obstacles_in_words
from radioblock.screens.dialogs import Choice, Pick, Prompt

T = TypeVar("T")
_KEYS = "123456789bcdefghijklmnopqrstuvwxyz"


def keyed(labelled: Sequence[tuple[str, T]]) -> list[Choice[T]]:
    return [Choice(_KEYS[at : at + 1], label, value) for at, (label, value) in enumerate(labelled)]


def stop_dialog(view: View, chosen: str | None) -> Pick[Action]:
    trains: list[tuple[str, Action]] = [(train.number, orders.Stop(train.number)) for train in view.trains]
    choices = [Choice[Action]("a", tr("ALL TRAINS"), instructions.StopAll()), *keyed(trains)]
    at = next((at for at, choice in enumerate(choices) if choice.label == chosen), 0)
    return Pick(tr("EMERGENCY STOP: which train?"), choices, at=at, danger=True).add_class("stop")


class Tasks:
    def __init__(self, app: App[None], seat: Seat, say: Callable[[str, bool], None]) -> None:
        """`say` takes a sentence, and whether it is good news."""
        self._app, self._seat, self._say = app, seat, say

    async def grant(self, request: RequestView) -> None:
        await self._send(request.order, f"{request.train}: {order_in_words(request.order)}.")

    async def deny(self, request: RequestView) -> None:
        await self._send(instructions.Deny(request.caller), f"{request.train}: {tr('request denied')}.")

    async def permit(self, train: TrainView) -> None:
        held = train.permission
        places = [(place.name, place) for place in _reachable(self._seat.line, held)]
        if not places:
            self._say(
                tr("The permission of train {train} reaches the end of the line.", train=held.train), False
            )
            return
        question = tr("Train {train}: from {end} to where?", train=held.train, end=held.end_in_words())
        if (place := await self._pick(question, keyed(places))) is None:
            return
        view = self._seat.view()
        holders = {
            track: each.number for each in (view.trains if view else ()) for track in each.permission.tracks
        }
        choices = []
        for at, (name, length_m) in enumerate(place.tracks.items()):
            holder = holders.get(Track(place.name, name))
            state = tr("held by {train}", train=holder) if holder else tr("free")
            key = name if all(len(each) == 1 and each != "0" for each in place.tracks) else _KEYS[at]
            choices.append(
                Choice(
                    key.lower(),
                    f"{Track(place.name, name)}, {length_m:g} m: {state}",
                    orders.Entry(place.name, name),
                )
            )
        choices.append(Choice("0", tr("Only up to the board"), orders.Entry(place.name, None)))
        free = next((at for at, name in enumerate(place.tracks) if Track(place.name, name) not in holders), 0)
        if entry := await self._pick(tr("Train {train}: which track?", train=held.train), choices, at=free):
            done = f"{held.train}: {order_in_words(orders.Grant(held.train, (entry,)))}."
            await self._send(instructions.Permit(held.train, entry.place, entry.track), done)

    async def take_back(self, train: TrainView) -> None:
        held = train.permission
        ends = [
            (msgspec.structs.replace(held, route=held.between(held.first_step, step)).end_in_words(), step)
            for step, resource in enumerate(held.route[:-1], held.first_step)
            if not isinstance(resource, Throat)
        ]
        if not ends:
            self._say(str(refusals.NothingToTakeBack(held.train)), False)
            return
        step = await self._pick(
            tr("Train {train}: where is its permission to end?", train=held.train), keyed(ends)
        )
        if step is not None:
            done = tr("{train}: asked back. It stays held until the train confirms.", train=held.train)
            await self._send(orders.TakeBack(held.train, step), done)

    async def stop(self, action: Action) -> None:
        await self._send(action, tr("STOP is sent. The red line shows who has confirmed."))

    async def lift_stop(self, view: View) -> None:
        stopped = [train.number for train in view.trains if train.permission.stop]
        if not stopped:
            self._say(tr("No train is under a STOP."), False)
            return
        choices = [*keyed([(number, [number]) for number in stopped]), Choice("a", tr("ALL TRAINS"), stopped)]
        for number in await self._pick(tr("Lift the STOP of which train?"), choices, at=None) or ():
            if not await self._send(orders.LiftStop(number), f"{number}: {tr('STOP lifted')}."):
                return

    async def acknowledge(self, view: View) -> None:
        if view.alarms:
            alarm = view.alarms[0]
            done = tr("Acknowledged: {train}: {alarm}.", train=alarm.train, alarm=alarm.alarm.words)
            await self._send(instructions.AcknowledgeAlarm(alarm.number), done)

    async def note(self) -> None:
        if text := await self._app.push_screen_wait(
            Prompt(tr("A note for the traffic log"), orders.MAX_TEXT_LENGTH)
        ):
            await self._send(instructions.Note(text), tr("Noted."))

    async def shift(self, view: View) -> None:
        if view.in_command != self._seat.name:
            await self._send(instructions.TakeShift(), tr("You are in command."))
        elif not (others := [(name, name) for name in view.present if name != self._seat.name]):
            self._say(tr("Nobody else has a console open."), False)
        elif name := await self._pick(tr("Hand the shift over to whom?"), keyed(others)):
            await self._send(instructions.HandOver(name), tr("{name} is in command.", name=name))

    async def emergency_release(self, train: TrainView) -> None:
        number = train.number
        question = tr(
            "Emergency release of train {train}, step 1 of 2. This stops it. Write the reason.", train=number
        )
        reason = await self._app.push_screen_wait(Prompt(question, orders.MAX_TEXT_LENGTH, danger=True))
        if not reason or not await self._send(orders.Condemn(number, reason), f"{number}: STOP."):
            return
        question = tr(
            "Step 2 of 2. All that train {train} holds will be free for other trains. "
            "Do you know that it is clear of all of it? Then type its number.",
            train=number,
        )
        typed = await self._app.push_screen_wait(Prompt(question, len(number) + 8, danger=True))
        view = self._seat.view()
        now = view.train(number) if view else None
        if typed != number or now is None:
            self._say(tr("Nothing is released. Train {train} stays under STOP.", train=number), False)
            return
        release = orders.EmergencyRelease(number, now.permission.condemned or 0)
        await self._send(release, f"{number}: {order_in_words(release)}.")

    async def _pick(self, question: str, choices: Sequence[Choice[T]], *, at: int | None = 0) -> T | None:
        return await self._app.push_screen_wait(Pick(question, choices, at=at))

    async def _send(self, action: Action, done: str) -> bool:
        obstacles = (await self._seat.send(action)).obstacles
        while obstacles and (acceptance := await self._acceptance(action, obstacles)):
            obstacles = (await self._seat.send(acceptance)).obstacles or (
                await self._seat.send(action)
            ).obstacles
        if obstacles:
            outlook = tr("This clears by itself.") if all(each.clears_by_itself for each in obstacles) else ""
            self._say(f"{obstacles_in_words(obstacles)} {outlook}".strip(), False)
        else:
            self._say(done, True)
        return not obstacles

    async def _acceptance(self, action: Action, obstacles: Sequence[Refusal]) -> orders.Accept | None:
        """If only a station's word is missing, the dispatcher gets it by telephone and enters it here."""
        stations = [obstacle.station for obstacle in obstacles if isinstance(obstacle, refusals.NotAccepted)]
        if len(stations) < len(obstacles) or not isinstance(action, orders.Grant | instructions.Permit):
            return None
        question = tr(
            "Has the signaller at {station} accepted train {train}?", station=stations[0], train=action.train
        )
        answers = [Choice("1", tr("Yes"), True), Choice("0", tr("No"), False)]
        return (
            orders.Accept(action.train, stations[0]) if await self._pick(question, answers, at=None) else None
        )


def _reachable(line: Line, held: Permission) -> list[Dopravna]:
    """Nearest first, and those ahead before those behind. A permission does not turn round on the way."""
    found = []
    for place in line.dopravny.values():
        directions = [direction for _, direction in line.hops(held.end_place, place.name)]
        if not held.at_rest and held.direction:
            directions += [held.direction] * (bool(directions) or isinstance(held.end, Section))
        if len(set(directions)) == 1:
            found.append((len(directions), directions[0] is not held.direction, place.number, place))
    return [place for *_, place in sorted(found)]
