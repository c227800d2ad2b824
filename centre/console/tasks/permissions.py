"""Giving and taking back permissions."""

from centre import orders
from centre.console.tasks.conversation import Conversation
from centre.desk import instructions
from centre.desk.view import RequestView
from d3_rules import wording
from d3_rules.entries import Dictation, Matter
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Restriction, Throat


async def grant(talk: Conversation, request: RequestView) -> None:
    await give(talk, request.train, request.order)


async def deny(talk: Conversation, request: RequestView) -> None:
    await talk.send(instructions.Deny(request.caller), f"{request.train}: " + tr("request denied") + ".")


async def permit(talk: Conversation) -> None:
    held = talk.train().permission
    question = tr("Train {train}: from {end} to where?", train=held.train, end=held.end_in_words())
    place = await talk.place(question, reachable(talk.line, held))
    question = tr("Train {train}: which track?", train=held.train)
    track = await talk.track(question, place, or_board=True, planned=talk.train().planned_tracks)
    await give(talk, held.train, instructions.Permit(held.train, place.name, track))


async def shunt(talk: Conversation) -> None:
    number = talk.train().number
    await give(talk, number, orders.Shunt(number))


async def give(talk: Conversation, number: str, action: instructions.Action) -> None:
    """It is journalled first, and only then are the words shown, so nothing is said that could be refused."""
    if isinstance(action, orders.LogIn):
        await talk.send(action)
        return
    from_step = talk.train(number).permission.last_step
    await talk.send(action)
    if talk.train(number).by_voice:
        await dictate(talk, number, from_step)


async def read_out(talk: Conversation, number: str, limit: Restriction) -> None:
    await talk.send(await talk.dictate_restriction(number, limit))


async def dictate(talk: Conversation, number: str, from_step: int) -> None:
    """The words begin earlier than `from_step` if an earlier part has not been read back."""
    if talk.train(number).permission.stop:
        raise talk.fail(str(refusals.Stopped(number)))
    for limit in talk.train(number).unheeded:
        await read_out(talk, number, limit)
    train = talk.train(number)
    held = train.permission
    awaited = (each for each in talk.view.dictations if each.matter is Matter.PERMISSION)
    from_step = min([from_step, *(each.number for each in awaited if each.train == number)])
    talk.name_place(held.end_in_words())
    words = wording.shunting(held) if held.shunting else wording.permission(held, from_step)
    codes = [
        tr(
            "Check code for {end}: {code}",
            end=held.up_to(step).end_in_words(),
            code=code[:3] + " " + code[3:],
        )
        for step, code in train.codes
        if step > from_step
    ]
    await talk.dictate(Dictation(number, Matter.PERMISSION, from_step), words, *codes)


async def take_back(talk: Conversation) -> None:
    held = talk.train().permission
    steps = [
        step for step, each in enumerate(held.route[:-1], held.first_step) if not isinstance(each, Throat)
    ]
    if not steps:
        raise talk.fail(str(refusals.NothingToTakeBack(held.train)))
    question = tr("Train {train}: where is its permission to end?", train=held.train)
    step = await talk.pick(question, [(held.up_to(step).end_in_words(), step) for step in steps])
    done = tr("{train}: asked back. It stays held until the train confirms.", train=held.train)
    await talk.send(orders.TakeBack(held.train, step), done)


def reachable(line: Line, held: Permission) -> list[Dopravna]:
    """Nearest first, and those ahead before those behind. A permission does not turn round on the way."""
    found = []
    for place in line.dopravny.values():
        directions = [direction for _, direction in line.hops(held.end_place, place.name)]
        turns_back = (
            isinstance(held.end, Section) and place.name in (held.end.down, held.end.up) and directions
        )
        if not held.at_rest and held.direction and not turns_back:
            directions += [held.direction] * (bool(directions) or isinstance(held.end, Section))
        if len(set(directions)) == 1:
            found.append((len(directions), directions[0] is not held.direction, place.number, place))
    return [place for *_, place in sorted(found)]
