"""The file of a day's events. docs/simulator.md describes each key."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from centre import orders
from radioblock.errors import InputError, concerning
from radioblock.formats.toml import read_toml
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Place, Section
from radioblock.line.spec import Kilometre, Speed
from radioblock.names import hint
from radioblock.permission import MIN_TRAIN_LENGTH_M, Track
from radioblock.refusals import BadLength, NoSuchDopravna, NoSuchTrack, NotInSection, NoWayOn
from radioblock.timetable.model import Call, Timetable, Train
from radioblock.units import parse_time
from sim.events import Breakdown, Events, Failure, Joining, Outage, Slippery, Works, WrongPermission
from sim.lapses import Lapse

FORMAT = 1
_Minutes = Annotated[float, Meta(gt=0, le=600)]


class _Shape(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class _Closure(_Shape, frozen=True, kw_only=True):
    place: str
    to: str | None = None
    track: str | None = None
    start: str
    end: str


class _Restriction(_Shape, frozen=True, kw_only=True):
    place: str
    to: str
    from_km: Kilometre
    to_km: Kilometre
    kmh: Speed
    start: str
    end: str


class _Shunting(_Shape, frozen=True, kw_only=True):
    train: str
    place: str
    minutes: _Minutes


class _Delay(_Shape, frozen=True, kw_only=True):
    train: str
    minutes: _Minutes


class _Failure(_Shape, frozen=True, kw_only=True):
    train: str
    of: Literal["radio", "terminal"]
    at: str


class _Outage(_Shape, frozen=True, kw_only=True):
    crossing: str
    start: str
    end: str
    dark: bool = False


class _Breakdown(_Shape, frozen=True, kw_only=True):
    train: str
    at: str
    assisted_by: str


class _Coupling(_Shape, frozen=True, kw_only=True):
    train: str
    to: str


class _Splitting(_Shape, frozen=True, kw_only=True):
    train: str
    off: str


class _Mistake(_Shape, frozen=True, kw_only=True):
    train: str
    place: str
    kind: Lapse


class _WrongPermission(_Shape, frozen=True, kw_only=True):
    train: str
    to: str
    at: str
    believes_arrived: str | None = None
    overrides: str | None = None


class _Slippery(_Shape, frozen=True, kw_only=True):
    train: str
    grip_m_s2: Annotated[float, Meta(ge=0.05, le=2)]
    known: bool = False


class _WeakPoints(_Shape, frozen=True, kw_only=True):
    place: str
    derails_above_kmh: Speed


class EventsFile(_Shape, frozen=True, kw_only=True):
    format: int
    unequipped: tuple[str, ...] = ()
    extra: tuple[str, ...] = ()
    cancelled: tuple[str, ...] = ()
    closure: tuple[_Closure, ...] = ()
    restriction: tuple[_Restriction, ...] = ()
    shunting: tuple[_Shunting, ...] = ()
    delay: tuple[_Delay, ...] = ()
    failure: tuple[_Failure, ...] = ()
    outage: tuple[_Outage, ...] = ()
    breakdown: tuple[_Breakdown, ...] = ()
    coupling: tuple[_Coupling, ...] = ()
    splitting: tuple[_Splitting, ...] = ()
    mistake: tuple[_Mistake, ...] = ()
    wrong_permission: tuple[_WrongPermission, ...] = ()
    slippery: tuple[_Slippery, ...] = ()
    weak_points: tuple[_WeakPoints, ...] = ()
    sight_m: Annotated[float, Meta(ge=0, le=2_000)] = 0.0


def load_events(path: Path, line: Line, timetable: Timetable) -> Events:
    file = read_toml(path, EventsFile, FORMAT)
    with concerning(path):
        return events_of(file, line, timetable)


def events_of(file: EventsFile, line: Line, timetable: Timetable) -> Events:
    trains = {train.number: train for train in timetable}

    def train(number: str) -> Train:
        if number not in trains:
            raise InputError(tr("The timetable has no train {train}.", train=number) + hint(number, trains))
        return trains[number]

    works: list[_Closure | _Restriction] = [*file.closure, *file.restriction]
    if trains.keys() <= set(file.cancelled):
        raise InputError(tr("Every train is cancelled."))
    return Events(
        unequipped=frozenset(train(each).number for each in file.unequipped),
        extra=frozenset(train(each).number for each in file.extra),
        cancelled=frozenset(train(each).number for each in file.cancelled),
        works=tuple(_works(line, each) for each in works),
        shunting_s={_stay(line, train(each.train), each.place): each.minutes * 60 for each in file.shunting},
        outages=tuple(
            Outage(line.find_protected(each.crossing).name, *_period_s(each), each.dark)
            for each in file.outage
        ),
        lapses={_departure(line, train(each.train), each.place): each.kind for each in file.mistake},
        wrong_permissions=tuple(
            WrongPermission(
                train(each.train).number,
                _dopravna(line, each.to).name,
                parse_time(each.at),
                *(other and train(other).number for other in (each.believes_arrived, each.overrides)),
            )
            for each in file.wrong_permission
        ),
        slippery={train(each.train).number: Slippery(each.grip_m_s2, each.known) for each in file.slippery},
        weak_points={_dopravna(line, each.place).name: each.derails_above_kmh for each in file.weak_points},
        sight_m=file.sight_m,
        delays_s={train(each.train).number: each.minutes * 60 for each in file.delay},
        breakdowns=tuple(
            Breakdown(train(each.train).number, parse_time(each.at), train(each.assisted_by).number)
            for each in file.breakdown
        ),
        couplings=tuple(_coupling(train(each.train), train(each.to)) for each in file.coupling),
        splittings=tuple(_splitting(train(each.train), train(each.off)) for each in file.splitting),
        failures=tuple(
            Failure(train(each.train).number, each.of, parse_time(each.at)) for each in file.failure
        ),
    )


def _period_s(entry: _Closure | _Restriction | _Outage) -> tuple[float, float]:
    start_s, end_s = parse_time(entry.start), parse_time(entry.end)
    if end_s <= start_s:
        raise InputError(
            tr("{column} {time} is earlier than {before}.", column="end", time=entry.end, before=entry.start)
        )
    return start_s, end_s


def _works(line: Line, entry: _Closure | _Restriction) -> Works:
    (start_s, end_s), place = _period_s(entry), _dopravna(line, entry.place)
    if isinstance(entry, _Restriction):
        section = _section(line, place, entry.to)
        for km in (entry.from_km, entry.to_km):
            if not any(stretch.has(km) for stretch in line.sections[section]):
                raise InputError(str(NotInSection(km, section)))
        return Works(orders.Restrict(section, entry.from_km, entry.to_km, entry.kmh, "works"), start_s, end_s)
    if (entry.to is None) == (entry.track is None):
        raise InputError(tr("A closure has either 'to' or 'track'."))
    if entry.track is not None and entry.track not in place.tracks:
        raise InputError(str(NoSuchTrack(Track(place.name, entry.track))))
    closed = Track(place.name, entry.track) if entry.track else _section(line, place, entry.to or "")
    return Works(orders.Close(closed, "works"), start_s, end_s)


def _dopravna(line: Line, name: str) -> Dopravna:
    if not isinstance(place := line.find(name), Dopravna):
        raise InputError(str(NoSuchDopravna(name)))
    return place


def _section(line: Line, place: Dopravna, to: str) -> Section:
    section, _ = line.hop(place.name, _dopravna(line, to).name)
    if section not in line.sections:
        raise InputError(str(NoWayOn(place.name, to)))
    return section


def _stay(line: Line, train: Train, name: str) -> tuple[str, str]:
    place = _dopravna(line, name)
    if not any(call.place is place and call.stops for call in train.calls[1:]):
        raise InputError(
            tr("Train {train} does not arrive and stop at {place}.", train=train.number, place=place.name)
        )
    return train.number, place.name


def _departure(line: Line, train: Train, name: str) -> tuple[str, str]:
    place = line.find(name)
    if not any(call.place is place and (call.stops or call is train.first) for call in train.calls[:-1]):
        raise InputError(
            tr("Train {train} does not start from a stop at {place}.", train=train.number, place=place.name)
        )
    return train.number, place.name


def _coupling(train: Train, host: Train) -> Joining:
    return Joining(train.number, host.number, _stop_at(train.last.place, host, train).place.name)


def _splitting(train: Train, host: Train) -> Joining:
    call = _stop_at(train.first.place, host, train)
    if (left_m := host.vehicle.length_m - train.vehicle.length_m) <= MIN_TRAIN_LENGTH_M:
        raise InputError(str(BadLength(left_m)))
    onward = host.calls[host.calls.index(call) + 1 :]
    direction = (Direction.UP if onward[0].place.x_m > call.place.x_m else Direction.DOWN) if onward else None
    return Joining(
        train.number, host.number, call.place.name, direction, call.leaves_s < train.first.leaves_s
    )


def _stop_at(place: Place, host: Train, train: Train) -> Call:
    calls = [call for call in host.calls[1:] if call.place is place and call.stops and host is not train]
    if not calls:
        raise InputError(
            tr("Train {train} does not arrive and stop at {place}.", train=host.number, place=place.name)
        )
    return calls[0]
