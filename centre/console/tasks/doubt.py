"""Track in doubt: putting it there on a report, and clearing it on a person's word."""

from centre import orders
from centre.console.tasks import placing, word
from centre.console.tasks.conversation import Conversation, Task
from centre.desk.wording import doubt_in_words, doubt_with_its_cause
from centre.orders import Cause, Doubt
from radioblock.language import tr
from radioblock.line.model import Section
from radioblock.movement.permission import Track


async def menu(talk: Conversation) -> None:
    """Offers what can be done now."""
    view = talk.view
    tasks: list[tuple[str, Task]] = []
    if view.doubts or any(train.permission.stop for train in view.trains):
        tasks.append((tr("Say where a train stands, and draw it back or on"), placing.place))
    if _clearable(talk):
        tasks.append((tr("Clear a doubt: no vehicle is there"), _clear))
    if view.is_unaccounted or view.unheard:
        tasks.append((tr("Account for the whole line"), _account_for_line))
    tasks.append((tr("Vehicles are reported in a section"), _in_a_section))
    tasks.append((tr("Vehicles are reported on a track"), _on_a_track))
    await talk.menu(tr("Track in doubt"), tasks)


async def reported_by_driver(talk: Conversation) -> None:
    number = talk.train().number
    causes = [
        (tr("It has run past the end of its permission"), Cause.OVERRUN),
        (tr("It has rolled away"), Cause.ROLLED),
        (tr("It has taken the wrong track"), Cause.WRONG_TRACK),
        (tr("It has parted"), Cause.PARTED),
    ]
    cause = await talk.option(tr("What has happened to train {train}?", train=number), causes, at=None)
    await _distrust(talk, orders.Distrust(number, cause))


async def _in_a_section(talk: Conversation) -> None:
    await _obstructed(talk, await talk.section(tr("Which section?"), at=None))


async def _on_a_track(talk: Conversation) -> None:
    place = await talk.place(tr("In which dopravna?"), at=None)
    await _obstructed(talk, await talk.named_track(tr("Which track?"), place))


async def _obstructed(talk: Conversation, resource: Section | Track) -> None:
    await _distrust(talk, orders.Distrust(None, Cause.OBSTRUCTION, (resource,)))


async def _distrust(talk: Conversation, order: orders.Distrust) -> None:
    await talk.send(order, tr("The track is in doubt. Call each driver who has not confirmed the STOP."))


def _clearable(talk: Conversation) -> list[Doubt]:
    """After a restore the line must be accounted for, and each train that is logged in must be placed."""
    view = talk.view
    return [
        each
        for each in view.doubts
        if each.cause is not Cause.FORGOTTEN or (each.train and not view.train(each.train))
    ]


async def _clear(talk: Conversation) -> None:
    labelled = [(doubt_with_its_cause(each), each) for each in _clearable(talk)]
    doubt = await talk.pick(tr("Which doubt?"), labelled, at=0 if len(labelled) == 1 else None)
    where = doubt_in_words(doubt)
    talk.name_place(where)
    if doubt.cause is Cause.FORGOTTEN:
        claim = tr("Train {train} is clear of all running tracks.", train=doubt.train)
        consequence = tr("The centre will keep no track for it.")
    else:
        claim = tr("No vehicle is on {where}, but for trains within their permissions.", where=where)
        consequence = tr("Trains will be sent over {where} at full speed.", where=where)
    if doubt.train:
        taken = await word.of_train(talk, doubt.train, claim, consequence)
    else:
        taken = await word.write_down(talk, None, "", claim)
        asked = tr("Type the doubt's number, {number}.", number=doubt.number)
        await word.confirm(talk, consequence, asked, str(doubt.number))
    await talk.send(orders.ClearDoubt(doubt.number, taken), _with_stops(talk, tr("The doubt is cleared.")))


async def _account_for_line(talk: Conversation) -> None:
    view = talk.view
    if unplaced := view.unplaced:
        raise talk.fail(tr("First say where these trains stand: {trains}.", trains=" ".join(unplaced)))
    known = [f"{train.number}: {train.permission.end_in_words()}" for train in view.trains]
    known += [word.last_report(talk, number) for number in view.unheard]
    claim = tr("Every vehicle is logged in where it is, and every closure and restriction is entered.")
    taken = await word.write_down(talk, None, " · ".join(known), claim)
    consequence = tr("All track that no train holds will count as free.")
    await word.confirm(talk, consequence, tr("Type how many trains are on the line."), str(len(view.trains)))
    await talk.send(orders.AccountForLine(taken), _with_stops(talk, tr("The line is accounted for.")))


def _with_stops(talk: Conversation, done: str) -> str:
    is_any_stopped = any(train.permission.stop for train in talk.view.trains)
    return done + " " + tr("Next, u lifts the STOPs.") if is_any_stopped else done
