"""What goes with being on duty: STOP, alarms, notes, and the shift itself."""

from centre import orders
from centre.console.tasks.conversation import Conversation, keyed
from centre.desk import instructions
from centre.desk.instructions import Action
from centre.desk.view import View
from centre.records import AlarmRaised
from radioblock.language import tr
from radioblock.screens.dialogs import Choice, Pick


def stop_dialog(view: View, marked: str | None) -> Pick[Action]:
    trains: list[tuple[str, Action]] = [(train.number, orders.Stop(train.number)) for train in view.trains]
    choices = [Choice[Action]("a", tr("ALL TRAINS"), instructions.StopAll()), *keyed(trains)]
    at = next((at for at, choice in enumerate(choices) if choice.label == marked), 0)
    return Pick(tr("EMERGENCY STOP: which train?"), choices, at=at, danger=True).add_class("stop")


async def stop(talk: Conversation, action: Action) -> None:
    await talk.send(action, tr("STOP is sent. The red line shows who has confirmed."))


async def lift_stop(talk: Conversation) -> None:
    stopped = [train.number for train in talk.view.trains if train.permission.stop]
    if not stopped:
        raise talk.fail(tr("No train is under a STOP."))
    choices = [*keyed((number, [number]) for number in stopped), Choice("a", tr("ALL TRAINS"), stopped)]
    for number in await talk.choose(tr("Lift the STOP of which train?"), choices, at=None):
        await talk.send(orders.LiftStop(number))


async def acknowledge(talk: Conversation, alarm: AlarmRaised) -> None:
    done = tr("Acknowledged: {train}: {alarm}.", train=alarm.train, alarm=alarm.alarm.words)
    await talk.send(instructions.AcknowledgeAlarm(alarm.number), done)


async def note(talk: Conversation) -> None:
    await talk.send(instructions.Note(await talk.text(tr("A note for the traffic log"))))


async def change_shift(talk: Conversation) -> None:
    view, me = talk.view, talk.seat.name
    if view.in_command != me:
        await talk.send(instructions.TakeShift(), tr("You are in command."))
    elif others := [(name, name) for name in view.present if name != me]:
        name = await talk.pick(tr("Hand the shift over to whom?"), others)
        await talk.send(instructions.HandOver(name), tr("{name} is in command.", name=name))
    else:
        raise talk.fail(tr("Nobody else has a console open."))
