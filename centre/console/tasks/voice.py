"""Entering what a driver says on the telephone."""

from functools import partial

from msgspec.structs import replace

from centre import orders
from centre.console.tasks import doubt, word
from centre.console.tasks.conversation import Conversation, Task
from centre.console.tasks.permissions import dictate, read_out
from centre.console.tasks.placing import ASSUMED_BRAKE_PERCENT
from centre.desk import instructions
from centre.desk.instructions import NumberUse
from radioblock.language import tr
from radioblock.line.model import Section

_CODE_LENGTH = 12


async def log_in(talk: Conversation) -> None:
    number = await talk.checked_number(tr("The number of the train that reports by voice"), NumberUse.NEW)
    talk.name_train(number)
    place = await talk.place(tr("Train {train}: in which dopravna?", train=number))
    track = await talk.track(tr("Train {train}: which track?", train=number), place)
    await talk.send(orders.LogIn(number, place.name, track or "", await talk.length(), ASSUMED_BRAKE_PERCENT))


async def report(talk: Conversation) -> None:
    """Offers what this train could have to say now."""
    train = talk.train()
    held, number = train.permission, train.number

    def saying(order: orders.Order) -> Task:
        return lambda talk: talk.send(order)

    tasks: list[tuple[str, Task]] = []
    if not held.at_rest:
        tasks.append((tr("The whole train has arrived"), _arrived))
    for step, section in enumerate(held.route[1:], held.first_step + 1):
        if isinstance(section, Section) and held.direction:
            label = tr("The whole train has left {place}", place=section.end(held.direction.opposite))
            tasks.append((label, partial(_release, action=orders.Release(number, step), claim=f"{label}.")))
    for work in held.to_work:
        label = tr("The points at {place} are back to normal", place=work.throat.place)
        tasks.append((label, saying(orders.Secure(number, work))))
    for limit in train.unheeded:
        tasks.append((tr("Read out: {limit}", limit=limit), partial(read_out, number=number, limit=limit)))
    without_link = len(tasks)
    if held.taking_back:
        settled = partial(orders.SettleTakeBack, number, held.taking_back.serial)
        tasks.append((tr("It stands short of the new end"), saying(settled(True))))
        tasks.append((tr("It is past the new end"), saying(settled(False))))
    if held.shunting:
        tasks.append((tr("Shunting is over: tracks clear, points normal"), _shunted))
    elif held.at_rest:
        tasks.append((tr("It goes on under a new number"), _renumber))
        tasks.append((tr("It is stabled or handed over: free its track"), _log_out))
    tasks.append((tr("Its length"), _length))
    # A terminal reports these itself. While its link is down, its driver may report the first of them.
    by_terminal = [task for _, task in tasks[0 if train.linked else without_link :] if held.vehicle]
    if held.shunting or not held.at_rest:
        again = partial(dictate, number=number, from_step=held.first_step)
        tasks.append((tr("Show the words of its permission again"), again))
    tasks.append((tr("An overrun, a roll, the wrong track or a parting"), doubt.reported_by_driver))
    await talk.menu(tr("What does train {train} report?", train=number), tasks, by_terminal)


async def _arrived(talk: Conversation) -> None:
    """Nothing is suggested: the place is the driver's word, which the centre checks."""
    number = talk.train().number
    place = await talk.place(
        tr("Which dopravna does the driver of train {train} name?", train=number), at=None
    )
    await _release(
        talk,
        instructions.Arrival(number, place.name),
        tr("The whole train has arrived at {place}.", place=place.name),
        tr("{train} has arrived at {place}.", train=number, place=place.name),
    )


async def _release(
    talk: Conversation, action: instructions.Arrival | orders.Release, claim: str, done: str | None = None
) -> None:
    """A terminal that has lost its link vouches for a release with a code."""
    train = talk.train(action.train)
    if train.permission.vehicle and train.by_voice:
        question = tr("Type the release code that the driver reads from the terminal, or - if it shows none.")
        code = await talk.text(f"{word.last_report(talk, train.number)}\n\n{question}", _CODE_LENGTH)
        if code == "-":
            consequence = tr("The track behind it will be free for other trains.")
            action = replace(action, word=await word.of_train(talk, train.number, claim, consequence))
        else:
            action = replace(action, code=code)
    await talk.send(action, done)


async def _shunted(talk: Conversation) -> None:
    held = talk.train().permission
    track = await talk.named_track(
        tr("Train {train}: which track?", train=held.train), talk.line.dopravny[held.end_place]
    )
    await talk.send(orders.EndShunting(held.train, track.name))
    await _length(talk)


async def _renumber(talk: Conversation) -> None:
    old = talk.train().number
    await talk.send(orders.Renumber(old, await talk.checked_number(tr("New train number"), NumberUse.NEW)))


async def _log_out(talk: Conversation) -> None:
    held = talk.train().permission
    talk.name_place(held.end_in_words())
    if await talk.yes(tr("Is the unit stabled clear of the running tracks, or handed over?")):
        await talk.send(orders.LogOut(held.train))


async def _length(talk: Conversation) -> None:
    held = talk.train().permission
    await talk.send(orders.SetConsist(held.train, await talk.length(), held.brake_percent))
