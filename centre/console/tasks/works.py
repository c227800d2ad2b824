"""Closures and temporary speed restrictions."""

from centre import orders
from centre.console.tasks.conversation import Conversation
from radioblock.language import tr
from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.movement.permission import Track


async def menu(talk: Conversation) -> None:
    tasks = [
        (tr("Close a section"), _close_section),
        (tr("Close a track"), _close_track),
        (tr("Restrict the speed"), _restrict),
        (tr("End a closure or restriction, or secure points"), _end),
    ]
    view = talk.view
    is_any_in_force = view.closed or view.restrictions or view.abandoned
    await talk.menu(tr("Works on the line"), tasks, [] if is_any_in_force else [_end])


async def _close_section(talk: Conversation) -> None:
    section = await talk.section(tr("Which section?"), but=[each.resource for each in talk.view.closed])
    await talk.send(orders.Close(section, await talk.text(tr("The reason"))))


async def _close_track(talk: Conversation) -> None:
    place = await talk.place(tr("In which dopravna?"))
    track = Track(place.name, await talk.track(tr("Which track?"), place) or "")
    await talk.send(orders.Close(track, await talk.text(tr("The reason"))))


async def _restrict(talk: Conversation) -> None:
    section = await talk.section(tr("Which section?"))
    posts = [km for stretch in talk.line.sections[section] for km in (stretch.start_km, stretch.end.km)]
    from_km = await talk.figure(tr("From km"), min(posts), max(posts))
    to_km = await talk.figure(tr("To km"), min(posts), max(posts))
    kmh = await talk.figure(tr("Speed in km/h"), 5, MAX_SPEED_KMH)
    await talk.send(orders.Restrict(section, from_km, to_km, kmh, await talk.text(tr("The reason"))))


async def _end(talk: Conversation) -> None:
    view = talk.view
    endings: list[tuple[str, orders.Order]] = []
    for closure in view.closed:
        endings.append((tr("Reopen {resource}", resource=closure.resource), orders.Reopen(closure.resource)))
    for limit in view.restrictions:
        endings.append((tr("Lift {limit}", limit=limit), orders.LiftRestriction(limit.number)))
    for throat in view.abandoned:
        label = tr("The points at {place} are back to normal", place=throat.place)
        endings.append((label, orders.SecureAbandoned(throat)))
    await talk.send(await talk.pick(tr("What is over?"), endings, at=None))
