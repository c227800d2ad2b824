"""Moves outside the ordinary. Those that set a safeguard aside take a written reason and a typed number."""

from centre import orders
from centre.console.tasks import permissions
from centre.console.tasks.conversation import Conversation
from centre.console.tasks.voice import ask_length
from radioblock.language import tr
from radioblock.line.model import Direction
from radioblock.permission import Throat
from radioblock.screens.dialogs import Choice


async def menu(talk: Conversation) -> None:
    tasks = [
        (tr("Consent to shunt"), permissions.shunt),
        (tr("Enter an occupied or closed track or section on sight"), _on_sight),
        (tr("Couple with the train that it stands at"), _couple),
        (tr("Split it"), _split),
        (tr("Its terminal has failed: go on by voice"), _unequip),
        (tr("Emergency release"), emergency_release),
    ]
    talk.train()
    await talk.menu(tr("Other moves"), tasks)


async def emergency_release(talk: Conversation) -> None:
    number = talk.train().number
    question = tr(
        "Emergency release of train {train}, step 1 of 2. This stops it. Write the reason.", train=number
    )
    await talk.send(orders.Condemn(number, await talk.text(question, danger=True)), f"{number}: STOP.")
    held = talk.train(number).permission
    places: list[tuple[str, int | None]] = [
        (tr("It stands on {resource}, and keeps only that", resource=each), step)
        for step, each in enumerate(held.route, held.first_step)
        if not isinstance(each, Throat)
    ]
    gone = (tr("It is clear of the running tracks: log it out"), None)
    stands_at = await talk.pick(
        tr("Where do you know train {train} to be?", train=number), [gone, *places], at=None
    )
    if stands_at is not None:
        talk.name_place(str(held.up_to(stands_at).end))
    question = tr("Step 2 of 2. The rest will be free for other trains. Type the train's number.")
    if await talk.train_number(question, danger=True) != number:
        raise talk.fail(tr("Nothing is released. Train {train} stays under STOP.", train=number))
    await talk.send(orders.EmergencyRelease(number, held.condemned or 0, stands_at))


async def _on_sight(talk: Conversation) -> None:
    held = talk.train().permission
    question = tr("Train {train}: from {end} to where?", train=held.train, end=held.end_in_words())
    neighbours = {
        name for section in talk.line.sections_at[held.end_place] for name in (section.down, section.up)
    }
    place = await talk.place(
        question, [each for each in permissions.reachable(talk.line, held) if each.name in neighbours]
    )
    track = await talk.track(tr("Train {train}: which track?", train=held.train), place, or_board=True)
    reason = await talk.text(tr("The way is not clear. Write the reason for entering on sight."), danger=True)
    other = await talk.train_number(
        tr("Type the number of the train that stands there, or - for a closure."), danger=True
    )
    order = orders.OnSight(
        held.train, (orders.Entry(place.name, track),), None if other == "-" else other, reason
    )
    await permissions.give(talk, held.train, order)


async def _couple(talk: Conversation) -> None:
    held = talk.train().permission
    beside = [
        Choice("", tr("Train {train}", train=each.number), each.number, each.number)
        for each in talk.view.trains
        if each.number != held.train and held.end in each.permission.route
    ]
    question = tr("Which train is now part of train {train}?", train=held.train)
    await talk.send(orders.Couple(held.train, await talk.choose(question, beside, at=None)))


async def _split(talk: Conversation) -> None:
    held = talk.train().permission
    talk.name_place(held.end_in_words())
    number = await talk.train_number(tr("The number of the part that is split off"))
    length_m = await ask_length(talk, tr("Length of train {train} in metres", train=number))
    ends = []
    for end in Direction:
        beyond = {section.end(end) for section in talk.line.sections_at[held.end_place]} - {held.end_place}
        ends.append((", ".join(sorted(beyond)) or tr("the end of the line"), end))
    end = await talk.option(tr("On which side does that part stand?"), ends, at=None)
    # Its own terminal, if it has one, is asking to log in under that number.
    vehicles = (
        each.order.vehicle
        for each in talk.view.requests
        if isinstance(each.order, orders.LogIn) and each.train == number
    )
    await talk.send(orders.Split(held.train, number, length_m, end, next(vehicles, None)))


async def _unequip(talk: Conversation) -> None:
    number = talk.train().number
    question = tr("Nothing will supervise train {train} any more. Write the reason.", train=number)
    await talk.send(orders.Unequip(number, await talk.text(question, danger=True)))
