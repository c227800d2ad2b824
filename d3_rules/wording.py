"""What is said on the telephone, and read back. The sentences are ours, not the rule book's."""

from typing import NamedTuple

from d3_rules.entries import WrittenOrder
from radioblock.language import tr
from radioblock.movement.permission import Permission, Restriction


class Words(NamedTuple):
    say: str
    read_back: str


def permission(held: Permission, from_step: int) -> Words:
    """The words for the part of `held` that lies beyond `from_step`."""
    via = [
        str(track)
        for track in held.tracks
        if track != held.end and (held.step_at(track.place) or 0) > from_step
    ]
    parts = [tr("Train {train} may run to {end}.", train=held.train, end=held.end_in_words())]
    parts += [tr("Through {tracks}.", tracks=", ".join(via))] * bool(via)
    parts += [tr("On sight: the way is not clear.")] * bool(held.on_sight)
    places = dict.fromkeys(
        work.throat.place for work in held.to_work if work.step > from_step and held.is_ahead(work)
    )
    parts += [tr("Work the points at {place}.", place=place) for place in places]
    return _read_back(" ".join([*parts, tr("Report at {place}.", place=held.end_place)]), held.train)


def shunting(held: Permission) -> Words:
    text = tr(
        "Train {train} may shunt at {place}, inside the boards.", train=held.train, place=held.end_place
    )
    return _read_back(text, held.train)


def restriction(train: str, limit: Restriction) -> Words:
    return _read_back(tr("Train {train}, speed restriction: {limit}.", train=train, limit=limit), train)


def written_order(order: WrittenOrder, train: str) -> Words:
    return _read_back(
        tr("Order PvD3 number {number}.", number=order.number) + " " + order_text(order, train), train
    )


def lapsed_order(number: int, train: str) -> Words:
    return _read_back(tr("Order PvD3 number {number} no longer applies.", number=number), train)


def order_text(order: WrittenOrder, train: str) -> str:
    if order.instead_of is None:
        return tr("Train {train} stops and reports at {place}.", train=train, place=order.place)
    other = next(each for each in order.trains if each != train)
    return tr(
        "Train {train} crosses train {other} at {place}, not at {instead_of}.",
        train=train,
        other=other,
        place=order.place,
        instead_of=order.instead_of,
    )


def offer(train: str, station: str) -> Words:
    return Words(
        tr("{station}, will you accept train {train}?", station=station, train=train),
        tr("Yes, {station} accepts train {train}.", station=station, train=train),
    )


def _read_back(text: str, train: str) -> Words:
    """The driver repeats all of it, and ends with who he is."""
    return Words(text, text + " " + tr("Driver of train {train}.", train=train))
