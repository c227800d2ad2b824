"""Saying where a train really stands, so that it can be drawn back or on."""

from collections.abc import Awaitable, Callable
from typing import NamedTuple

from centre import orders
from centre.console.tasks import word
from centre.console.tasks.conversation import Conversation
from centre.orders import Cause
from d3_rules.entries import Dictation, Matter
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.screens.dialogs import Choice

ASSUMED_BRAKE_PERCENT = 30
"""The least there is. Only a terminal uses the figure, and its driver enters the real one."""
_MOST_BRAKE_PERCENT = 250


class _Stand(NamedTuple):
    """Where a train stands: the fields of a `Locate`, and the same in words."""

    words: str
    on: Section | Track
    direction: Direction | None = None
    onward: orders.Entry | None = None
    shunts: bool = False


async def place(talk: Conversation) -> None:
    number = await _which_train(talk)
    talk.name_train(number)
    if (train := talk.view.train(number)) and train.permission.vehicle and not train.stop_confirmed:
        raise talk.fail(f"{refusals.StopNotHeard(number)} " + tr("F9 sends a STOP, and e gives it up."))
    shapes: list[tuple[str, Callable[[Conversation], Awaitable[_Stand]]]] = [
        (tr("Wholly on a track of a dopravna"), _on_a_track),
        (tr("On the points or the open line, and it is to draw into a dopravna"), _drawing_in),
        (tr("Partly in a dopravna, and it is to draw out onto the open line"), _drawing_out),
        (tr("Wholly in a section, and it is to stay in that"), _in_a_section),
        (tr("Somewhere inside the boards, and it is to shunt onto a track"), _shunting),
    ]
    question = word.last_report(talk, number) + "\n\n" + tr("Where does its driver say that it stands?")
    stand = await (await talk.option(question, shapes, at=None))(talk)

    doubts = [each for each in talk.view.doubts if each.train == number]
    is_lacking = train is None
    length_m = None
    if is_lacking or any(each.cause is Cause.FORGOTTEN for each in doubts):
        length_m = await talk.length()
    vehicle = next((each.vehicle for each in doubts if each.vehicle), None) if is_lacking else None
    brake_percent = ASSUMED_BRAKE_PERCENT
    if vehicle:
        brake_percent = int(await talk.figure(tr("Brake percentage"), brake_percent, _MOST_BRAKE_PERCENT))

    consequence = f"{stand.words} " + tr("All else that it holds will be free for other trains.")
    taken = await word.of_train(talk, number, tr("The whole train stands still there."), consequence)
    await talk.send(
        orders.Locate(
            number,
            stand.on,
            taken,
            stand.direction,
            stand.onward,
            length_m,
            brake_percent,
            vehicle,
            stand.shunts,
        )
    )
    await _say_what_is_next(talk, number)


async def _which_train(talk: Conversation) -> str:
    """The trains in doubt are offered first."""
    view = talk.view
    astray = {each.train: each for each in view.doubts if each.train and each.cause.moves_the_train}
    choices: list[Choice[str | None]] = [
        Choice("", doubt.cause.words, number, number) for number, doubt in astray.items()
    ]
    choices += [
        Choice("", each.permission.end_in_words(), each.number, each.number)
        for each in view.trains
        if each.number not in astray
    ]
    if view.doubts:
        choices.append(Choice("", tr("Another train, which is not logged in"), None, "-"))
    number = await talk.choose(tr("Which train?"), choices, at=0 if astray else None)
    return number or await talk.train_number(tr("The number of the train that is not logged in"))


async def _on_a_track(talk: Conversation) -> _Stand:
    place = await talk.place(tr("In which dopravna?"), at=None)
    track = await talk.named_track(tr("On which track does it stand?"), place)
    return _Stand(tr("It stands on {track}.", track=track), track)


async def _drawing_in(talk: Conversation) -> _Stand:
    place = await talk.place(tr("Into which dopravna is it to draw?"), at=None)
    question = tr("It stands on the side of {place} that faces which dopravna?", place=place.name)
    section, direction = talk.line.hop((await _neighbour(talk, question, place)).name, place.name)
    track = await talk.named_track(tr("Onto which track is it to draw?"), place)
    words = tr("It stands in {section}, and draws onto {track} on sight.", section=section, track=track)
    return _Stand(words, section, direction, orders.Entry(track.place, track.name))


async def _drawing_out(talk: Conversation) -> _Stand:
    place = await talk.place(tr("Out of which dopravna is it to draw?"), at=None)
    towards = await _neighbour(talk, tr("Towards which dopravna?"), place)
    track = await talk.named_track(tr("On which track does the rest of it stand?"), place)
    words = tr(
        "It stands on {track}, and runs on sight to the board of {place}.", track=track, place=towards.name
    )
    return _Stand(words, track, onward=orders.Entry(towards.name, None))


async def _in_a_section(talk: Conversation) -> _Stand:
    section = await talk.section(tr("Which section?"), at=None)
    ends = [talk.line.dopravny[section.end(way)] for way in Direction]
    towards = await talk.place(tr("Towards which dopravna?"), ends, at=None)
    talk.name_place(str(section))
    words = tr(
        "It stands in {section}, and may run on sight to the board of {place}.",
        section=section,
        place=towards.name,
    )
    return _Stand(words, section, Direction.UP if towards.name == section.up else Direction.DOWN)


async def _shunting(talk: Conversation) -> _Stand:
    place = await talk.place(tr("In which dopravna?"), at=None)
    track = await talk.named_track(tr("Onto which track is it to draw?"), place)
    words = tr("It stands inside the boards of {place}, and may shunt there.", place=place.name)
    return _Stand(words, track, shunts=True)


async def _neighbour(talk: Conversation, question: str, place: Dopravna) -> Dopravna:
    neighbours = talk.neighbours(place.name)
    if len(neighbours) == 1:
        return neighbours[0]
    choices = [Choice("", each.name, each, str(each.number)) for each in neighbours]
    return await talk.choose(question, choices, at=None)


async def _say_what_is_next(talk: Conversation, number: str) -> None:
    train, view = talk.train(number), talk.view
    held, words = train.permission, [tr("Train {train} is placed.", train=number)]
    if view.unplaced:
        words.append(tr("Still to place: {trains}.", trains=" ".join(view.unplaced)))
    elif view.is_unaccounted:
        words.append(tr("Next, z accounts for the line."))
    else:
        words.append(tr("Next, u lifts its STOP."))
    if train.by_voice and (held.shunting or not held.at_rest):
        await talk.send(Dictation(number, Matter.PERMISSION, min(held.first_step, held.last_step - 1)))
        words.append(tr("Then b dictates its permission."))
    talk.say(" ".join(words))
