"""Obstacles that a telephone call can clear, and the questions for each."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from centre import orders
from centre.desk.instructions import Action
from d3_rules import entries, wording
from radioblock import refusals
from radioblock.language import tr
from radioblock.refusals import Refusal

if TYPE_CHECKING:
    from centre.console.tasks.conversation import Conversation

_BY_TELEPHONE = (
    refusals.NotAccepted
    | refusals.NotHeeded
    | refusals.NoMainKeys
    | refusals.LengthUnknown
    | refusals.WayOutUnknown
)


async def remedy(talk: "Conversation", train: str, obstacles: Sequence[Refusal]) -> Action | None:
    """For the first obstacle. Nobody is called while another obstacle would stand all the same."""
    if not all(isinstance(each, _BY_TELEPHONE) for each in obstacles):
        return None
    held = talk.train(train).permission
    if held.vehicle and refusals.LengthUnknown(train) in obstacles:
        return None  # its driver enters that in the cab
    match obstacles[0]:
        case refusals.NotAccepted(station):
            await talk.seat.send(entries.Offer(train, station))
            question = tr(
                "Has the signaller at {station} accepted train {train}?", station=station, train=train
            )
            accepted = await talk.speak(wording.offer(train, station), question=question)
            return orders.Accept(train, station) if accepted else None
        case refusals.NotHeeded(limit):
            return await talk.dictate_restriction(train, limit)
        case refusals.LengthUnknown():
            length_m = await talk.length(tr("Length of train {train} in metres", train=train))
            return orders.SetConsist(train, length_m, held.brake_percent)
        case refusals.WayOutUnknown():
            return orders.WayOut(train, await talk.side(str(obstacles[0]), held.end))
    question = f"{obstacles[0]} " + tr("Which set of main keys does it get?")
    return entries.IssueKeys(train, await talk.text(question, 20))
