"""Moves outside the ordinary. Those that set a safeguard aside take a written reason and a typed number."""

from centre import orders
from centre.console.tasks import permissions, word
from centre.console.tasks.conversation import Conversation, Task
from centre.desk.instructions import NumberUse
from radioblock.language import tr
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Throat, Track
from radioblock.screens.dialogs import Choice


async def menu(talk: Conversation) -> None:
    tasks = [
        (tr("Consent to shunt"), permissions.shunt),
        (tr("Enter on sight what is occupied, closed or in doubt"), _on_sight),
        (tr("Couple with the train that it stands at"), _couple),
        (tr("Split it"), _split),
        (tr("Its terminal has failed: go on by voice"), _unequip),
        (tr("Emergency release"), emergency_release),
    ]
    held = talk.train().permission
    makes_sense: dict[Task, object] = {
        permissions.shunt: isinstance(held.end, Track) and not held.shunting,
        _couple: _beside(talk, held),
        _split: held.at_rest,
        _unequip: held.vehicle,
    }
    await talk.menu(tr("Other moves"), tasks, [task for task, does in makes_sense.items() if not does])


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
    question = tr("Where do you know train {train} to be?", train=number)
    stands_at = await talk.pick(f"{word.last_report(talk, number)}\n\n{question}", [gone, *places], at=None)
    if stands_at is not None:
        talk.name_place(str(held.up_to(stands_at).end))
    drivers_word = await _word_that_it_stands(talk, number)
    question = tr("Step 2 of 2. The rest will be free for other trains. Type the train's number.")
    if await talk.train_number(question, danger=True) != number:
        raise talk.fail(tr("Nothing is released. Train {train} stays under STOP.", train=number))
    await talk.send(orders.EmergencyRelease(number, held.condemned or 0, stands_at, drivers_word))


async def _word_that_it_stands(talk: Conversation, number: str) -> str | None:
    """Someone's word that the train stands. None where its terminal must vouch for that."""
    train = talk.train(number)
    if train.stop_confirmed and train.report and train.report.speed_mps is not None:
        return None
    question = tr(
        "No terminal has confirmed that train {train} stands. Call its driver, and write who says that it "
        "stands. With - only a terminal's confirmation will do.",
        train=number,
    )
    words = await talk.text(question, danger=True)
    return None if words == "-" else words


async def _on_sight(talk: Conversation) -> None:
    held = talk.train().permission
    question = tr("Train {train}: from {end} to where?", train=held.train, end=held.end_in_words())
    near = {held.end_place, *(each.name for each in talk.neighbours(held.end_place))}
    place = await talk.place(
        question, [each for each in permissions.reachable(talk.line, held) if each.name in near]
    )
    track = await talk.track(tr("Train {train}: which track?", train=held.train), place, or_board=True)
    reason = await talk.text(tr("The way is not clear. Write the reason for entering on sight."), danger=True)
    other = await _train_in_the_way(talk)
    order = orders.OnSight(held.train, (orders.Entry(place.name, track),), other, reason)
    await permissions.give(talk, held.train, order)


async def _train_in_the_way(talk: Conversation) -> str | None:
    asked = question = tr("Type the number of the train that stands there, or - if none does.")
    while (number := await talk.train_number(asked, danger=True)) != "-":
        if talk.view.train(number) or any(each.train == number for each in talk.view.doubts):
            return number
        asked = f"✗ {refusals.NotLoggedIn(number)}\n\n{question}"
    return None


def _beside(talk: Conversation, held: Permission) -> list[str]:
    others = (each for each in talk.view.trains if each.number != held.train)
    return [each.number for each in others if held.end in each.permission.route]


async def _couple(talk: Conversation) -> None:
    held = talk.train().permission
    beside = [Choice("", tr("Train {train}", train=each), each, each) for each in _beside(talk, held)]
    question = tr("Which train is now part of train {train}?", train=held.train)
    other = await talk.choose(question, beside, at=None)
    talk.name_place(str(held.end))
    claim = tr("Train {train} stands at train {other}, and has coupled to it.", train=held.train, other=other)
    consequence = tr("Train {other} will be logged out.", other=other)
    taken = await word.of_train(talk, held.train, claim, consequence)
    await talk.send(orders.Couple(held.train, other, taken))


async def _split(talk: Conversation) -> None:
    held = talk.train().permission
    talk.name_place(held.end_in_words())
    number = await talk.checked_number(tr("The number of the part that is split off"), NumberUse.NEW)
    length_m = await talk.length(tr("Length of train {train} in metres", train=number))
    end = await talk.side(tr("On which side does that part stand?"), held.end)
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
