"""What goes with being on duty: STOP, alarms, notes, and the shift itself."""

import itertools
from collections.abc import Sequence
from string import ascii_lowercase

from centre import orders
from centre.console.tasks.conversation import Conversation
from centre.desk import instructions
from centre.desk.view import TrainView, View
from centre.desk.whereabouts import whereabouts
from centre.desk.wording import alarm_in_words, order_in_words
from centre.journal.records import AlarmRaised
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement.refusals import obstacles_in_words
from radioblock.screens.dialogs import Choice, Pick


def _by_letter_or_number(line: Line, trains: Sequence[TrainView]) -> list[Choice[Sequence[str]]]:
    """A letter picks a train at once. No key is a digit, which could be the start of another's number."""
    numbers = [train.number for train in trains]
    initials = {number[0].lower() for number in numbers}
    letters = itertools.chain(
        (each for each in ascii_lowercase[1:] if each not in initials), itertools.repeat("")
    )
    width = max(map(len, numbers), default=0)
    return [
        Choice(next(letters), f"{each.number:{width}}  {_situation(line, each)}", [each.number], each.number)
        for each in trains
    ]


def _situation(line: Line, train: TrainView) -> str:
    held = train.permission
    onward = "" if held.at_rest else f" → {held.end_in_words()}"
    return whereabouts(line, train).in_words(line) + onward + " · STOP" * bool(held.stop)


def stop_dialog(line: Line, view: View | None, marked: str | None) -> Pick[Sequence[str]]:
    """Its answer is one train's number, or none for all trains."""
    trains = view.trains if view else ()
    numbers = [train.number for train in trains]
    choices = [Choice[Sequence[str]]("a", tr("ALL TRAINS"), []), *_by_letter_or_number(line, trains)]
    at = numbers.index(marked) + 1 if marked in numbers else 0
    return Pick(tr("EMERGENCY STOP: which train?"), choices, at=at, danger=True).add_class("stop")


async def lift_stop(talk: Conversation) -> None:
    stopped = [train for train in talk.view.trains if train.permission.stop]
    if not stopped:
        raise talk.fail(tr("No train is under a STOP."))
    choices: list[Choice[Sequence[str]]] = [
        *_by_letter_or_number(talk.line, stopped),
        Choice("a", tr("ALL TRAINS"), [train.number for train in stopped]),
    ]
    lifted, refused = [], []
    for number in await talk.choose(tr("Lift the STOP of which train?"), choices, at=None):
        if obstacles := (await talk.seat.send(orders.LiftStop(number))).obstacles:
            words = tr("Train {train} stays under STOP.", train=number)
            refused.append(f"{words} {obstacles_in_words(obstacles)}")
        else:
            lifted.append(number)
    done = [f"{', '.join(lifted)}: {order_in_words(orders.LiftStop(lifted[0]))}."] if lifted else []
    if refused:
        raise talk.fail(" ".join([*done, *refused]))
    talk.say(done[0])


async def acknowledge(talk: Conversation, alarm: AlarmRaised) -> None:
    done = tr("Acknowledged: {alarm}.", alarm=alarm_in_words(alarm))
    await talk.send(instructions.AcknowledgeAlarm(alarm.number), done)


async def note(talk: Conversation) -> None:
    await talk.send(instructions.Note(await talk.text(tr("A note for the traffic log"))))


async def change_shift(talk: Conversation) -> None:
    view, me = talk.view, talk.seat.name
    if view.in_command != me:
        await talk.send(instructions.TakeShift(), tr("You are in command."))
    elif others := [(name, name) for name in view.present if name != me]:
        name = await talk.option(tr("Hand the shift over to whom?"), others)
        await talk.send(instructions.HandOver(name), tr("{name} is in command.", name=name))
    else:
        raise talk.fail(tr("Nobody else has a console open."))
