"""The file of a day's events. docs/simulator.md describes each key."""

import math
from collections.abc import Container
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from centre import orders
from radioblock.errors import InputError, concerning
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Place, Section
from radioblock.line.spec import Kilometre, Speed
from radioblock.movement.permission import MIN_TRAIN_LENGTH_M, Track, TrainLength
from radioblock.movement.refusals import BadLength, NoSuchDopravna, NoSuchTrack, NotInSection, NoWayOn
from radioblock.movement.vehicles import RAILCAR
from radioblock.names import hint
from radioblock.timetable.model import Call, Timetable, Train
from radioblock.timetable.runs import runs_of
from radioblock.units import parse_time
from sim.scenario import events
from sim.scenario.events import Breakdown, Events, Failure, Joining, Outage, Slippery, Works, WrongPermission
from sim.scenario.lapses import ON_LEAVING, Lapse, can_roll_back
from sim.scenario.logged_errors import logged_errors

FORMAT = 1
_Minutes = Annotated[float, Meta(gt=0, le=600)]
_Seconds = Annotated[float, Meta(ge=0, le=36_000)]


class _Shape(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class _Closure(_Shape, frozen=True, kw_only=True):
    place: str
    to: str | None = None
    track: str | None = None
    start: str
    end: str
    vehicle_at_km: Kilometre | None = None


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
    length_m: TrainLength | None = None
    tells: bool = True
    runs_round: bool = False


class _Shadow(_Shape, frozen=True, kw_only=True):
    train: str
    start: str
    end: str


class _Drift(_Shape, frozen=True, kw_only=True):
    train: str
    start: str
    m_per_s: Annotated[float, Meta(ge=-50, le=50)]


class _GnssLog(_Shape, frozen=True, kw_only=True):
    train: str
    start: str
    log: str
    course: str
    along: bool = False


class _Parting(_Shape, frozen=True, kw_only=True):
    train: str
    at: str
    rear_m: TrainLength | None = None
    leaks_after_s: _Seconds | None = None
    loop_closes_after_s: _Seconds | None = None


class _Restore(_Shape, frozen=True, kw_only=True):
    at: str
    to: str
    whole_folder: bool = False


class _Slip(_Shape, frozen=True, kw_only=True):
    kind: events.SlipKind
    train: str
    at: str
    other: str | None = None
    insists: bool = False
    minutes: _Minutes = 2.0


class _OnSight(_Shape, frozen=True, kw_only=True):
    train: str
    to: str
    at: str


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
    length_m: TrainLength | None = None
    keys_arrival: bool = False


class _WrongPermission(_Shape, frozen=True, kw_only=True):
    train: str
    to: str
    at: str
    believes_arrived: str | None = None
    overrides: str | None = None
    insists: bool = False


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
    shadow: tuple[_Shadow, ...] = ()
    drift: tuple[_Drift, ...] = ()
    gnss_log: tuple[_GnssLog, ...] = ()
    one_antenna: tuple[str, ...] = ()
    parting: tuple[_Parting, ...] = ()
    restore: tuple[_Restore, ...] = ()
    slip: tuple[_Slip, ...] = ()
    on_sight: tuple[_OnSight, ...] = ()
    sends_stop: bool = True
    owns_up: bool = True
    sight_m: Annotated[float, Meta(ge=0, le=2_000)] = 0.0


def load_events(path: Path, line: Line, timetable: Timetable) -> Events:
    file = read_toml(path, EventsFile, FORMAT)
    with concerning(path):
        return events_of(file, line, timetable, path.parent)


def events_of(file: EventsFile, line: Line, timetable: Timetable, folder: Path) -> Events:
    """The files that it names are found from `folder`."""
    trains = {train.number: train for train in timetable}

    def train(number: str) -> Train:
        if number not in trains:
            raise InputError(tr("The timetable has no train {train}.", train=number) + hint(number, trains))
        return trains[number]

    works: list[_Closure | _Restriction] = [*file.closure, *file.restriction]
    if trains.keys() <= set(file.cancelled):
        raise InputError(tr("Every train is cancelled."))
    shunting = {
        _stay(line, train(each.train), each.place): events.Shunting(
            each.minutes * 60, each.length_m, each.tells, each.runs_round
        )
        for each in file.shunting
    }
    rounds = {stay for stay, job in shunting.items() if job.runs_round}
    return Events(
        unequipped=frozenset(train(each).number for each in file.unequipped),
        extra=frozenset(train(each).number for each in file.extra),
        cancelled=frozenset(train(each).number for each in file.cancelled),
        works=tuple(_works(line, each) for each in works),
        shunting=shunting,
        obstructions=tuple(
            _obstruction(line, each) for each in file.closure if each.vehicle_at_km is not None
        ),
        entries_on_sight=tuple(
            events.EntryOnSight(train(each.train).number, _dopravna(line, each.to).name, parse_time(each.at))
            for each in file.on_sight
        ),
        shadows=tuple(events.Shadow(train(each.train).number, *_period_s(each)) for each in file.shadow),
        drifts=tuple(
            events.Drifting(train(each.train).number, parse_time(each.start), each.m_per_s)
            for each in file.drift
        ),
        logged_errors=tuple(
            events.LoggedErrors(
                train(each.train).number,
                parse_time(each.start),
                logged_errors(folder / each.log, folder / each.course, along=each.along),
            )
            for each in file.gnss_log
        ),
        one_antenna=frozenset(train(each).number for each in file.one_antenna),
        partings=tuple(_parting(train(each.train), each) for each in file.parting),
        restores=tuple(map(_restore, file.restore)),
        slips=tuple(
            _slip(each, train(each.train), train(each.other) if each.other else None) for each in file.slip
        ),
        dispatcher_reacts_s=Events().dispatcher_reacts_s if file.sends_stop else math.inf,
        outages=tuple(
            Outage(line.find_protected(each.crossing).name, *_period_s(each), each.dark)
            for each in file.outage
        ),
        lapses=frozenset(
            lapse for each in file.mistake for lapse in _lapses(line, train(each.train), each, shunting)
        ),
        typed_m={
            (each.train, line.find(each.place).name): each.length_m for each in file.mistake if each.length_m
        },
        wrong_permissions=tuple(
            WrongPermission(
                train(each.train).number,
                _dopravna(line, each.to).name,
                parse_time(each.at),
                each.believes_arrived and train(each.believes_arrived).number,
                each.overrides and train(each.overrides).number,
                each.insists,
            )
            for each in file.wrong_permission
        ),
        slippery={train(each.train).number: Slippery(each.grip_m_s2, each.known) for each in file.slippery},
        weak_points={_dopravna(line, each.place).name: each.derails_above_kmh for each in file.weak_points},
        owns_up=file.owns_up,
        sight_m=file.sight_m,
        delays_s={train(each.train).number: each.minutes * 60 for each in file.delay},
        breakdowns=tuple(
            Breakdown(train(each.train).number, parse_time(each.at), train(each.assisted_by).number)
            for each in file.breakdown
        ),
        couplings=tuple(_coupling(train(each.train), train(each.to)) for each in file.coupling),
        splittings=tuple(_splitting(train(each.train), train(each.off), rounds) for each in file.splitting),
        failures=tuple(
            Failure(train(each.train).number, each.of, parse_time(each.at)) for each in file.failure
        ),
    )


def _period_s(entry: _Closure | _Restriction | _Outage | _Shadow) -> tuple[float, float]:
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


def _obstruction(line: Line, entry: _Closure) -> events.Obstruction:
    if entry.to is None:
        raise InputError(tr("'{key}' needs '{other}'.", key="vehicle_at_km", other="to"))
    section, km = _section(line, _dopravna(line, entry.place), entry.to), entry.vehicle_at_km or 0.0
    low_x = line.dopravny[section.down].board_x(Direction.UP) + RAILCAR.length_m
    high_x = line.dopravny[section.up].board_x(Direction.DOWN) - RAILCAR.length_m
    for stretch in line.sections[section]:
        if stretch.has(km) and low_x < stretch.x_at(km) < high_x:
            return events.Obstruction(section, stretch.x_at(km), parse_time(entry.end))
    raise InputError(str(NotInSection(km, section)))


def _parting(train: Train, entry: _Parting) -> events.Parting:
    leaks_s, closes_s = (
        math.inf if each is None else each for each in (entry.leaks_after_s, entry.loop_closes_after_s)
    )
    return events.Parting(train.number, parse_time(entry.at), entry.rear_m, leaks_s, closes_s)


def _restore(entry: _Restore) -> events.Restore:
    if parse_time(entry.at) < parse_time(entry.to):
        raise InputError(
            tr("{column} {time} is earlier than {before}.", column="at", time=entry.at, before=entry.to)
        )
    return events.Restore(parse_time(entry.at), parse_time(entry.to), entry.whole_folder)


def _slip(entry: _Slip, train: Train, other: Train | None) -> events.Slip:
    if other is None and entry.kind in (events.SlipKind.WRONG_TRAIN, events.SlipKind.EARLY_COUPLING):
        raise InputError(tr("'{key}' needs '{other}'.", key=entry.kind.value, other="other"))
    facts = (parse_time(entry.at), other.number if other else None, entry.insists, entry.minutes * 60)
    return events.Slip(entry.kind, train.number, *facts)


def _lapses(
    line: Line, train: Train, entry: _Mistake, shunting: Container[tuple[str, str]]
) -> list[tuple[str, str, Lapse]]:
    """A driver who is about to leave without permission does not first key his arrival."""
    place = line.find(entry.place)
    if entry.kind in ON_LEAVING or (entry.kind is Lapse.WRONG_LENGTH and place is train.first.place):
        stay = _departure(line, train, entry.place)
    else:
        stay = _stay(line, train, entry.place)
    if entry.kind is Lapse.ENDS_ON_POINTS and stay not in shunting:
        raise InputError(tr("'{key}' needs '{other}'.", key=entry.kind.value, other="shunting"))
    if entry.kind is Lapse.ROLLS_BACK and not any(can_roll_back(run, place) for run in runs_of(line, train)):
        raise InputError(tr("Train {train} does not climb at {place}.", train=train.number, place=place.name))
    unkeyed = entry.kind is Lapse.LEAVES and not entry.keys_arrival
    return [(*stay, entry.kind), *[(*stay, Lapse.NO_ARRIVAL)] * unkeyed]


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


def _splitting(train: Train, host: Train, rounds: set[tuple[str, str]]) -> Joining:
    call = _stop_at(train.first.place, host, train)
    if (left_m := host.vehicle.length_m - train.vehicle.length_m) <= MIN_TRAIN_LENGTH_M:
        raise InputError(str(BadLength(left_m)))
    onward = host.calls[host.calls.index(call) + 1 :]
    direction = (Direction.UP if onward[0].place.x_m > call.place.x_m else Direction.DOWN) if onward else None
    leaves_first, runs_round = call.leaves_s < train.first.leaves_s, (host.number, call.place.name) in rounds
    return Joining(train.number, host.number, call.place.name, direction, leaves_first, runs_round)


def _stop_at(place: Place, host: Train, train: Train) -> Call:
    calls = [call for call in host.calls[1:] if call.place is place and call.stops and host is not train]
    if not calls:
        raise InputError(
            tr("Train {train} does not arrive and stop at {place}.", train=host.number, place=place.name)
        )
    return calls[0]
