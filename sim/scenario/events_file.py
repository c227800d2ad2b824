"""Reads an events file: checks its names against the line and the timetable, and parses its times."""

import math
from collections.abc import Container
from pathlib import Path

from centre import orders
from radioblock.errors import InputError, concerning
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Place, Section
from radioblock.movement.permission import MIN_TRAIN_LENGTH_M, Track
from radioblock.movement.refusals import BadLength, NoSuchDopravna, NoSuchTrack, NotInSection, NoWayOn
from radioblock.movement.vehicles import RAILCAR
from radioblock.names import hint
from radioblock.timetable.model import Call, Timetable, Train
from radioblock.timetable.runs import runs_of
from radioblock.units import parse_time
from sim.scenario import events
from sim.scenario import events_format as written
from sim.scenario.events import Events, Joining, Works
from sim.scenario.events_format import FORMAT, EventsFile
from sim.scenario.lapses import ON_LEAVING, Lapse, can_roll_back
from sim.scenario.logged_errors import logged_errors


def load_events(path: Path, line: Line, timetable: Timetable) -> Events:
    file = read_toml(path, EventsFile, FORMAT)
    with concerning(path):
        return events_of(file, line, timetable, path.parent)


def events_of(file: EventsFile, line: Line, timetable: Timetable, folder: Path) -> Events:
    """Paths in the file are relative to `folder`."""
    trains = {train.number: train for train in timetable}

    def number(typed: str) -> str:
        if typed not in trains:
            raise InputError(tr("The timetable has no train {train}.", train=typed) + hint(typed, trains))
        return typed

    def train(typed: str) -> Train:
        return trains[number(typed)]

    works: list[written.Closure | written.Restriction] = [*file.closure, *file.restriction]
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
        unequipped=frozenset(map(number, file.unequipped)),
        extra=frozenset(map(number, file.extra)),
        cancelled=frozenset(map(number, file.cancelled)),
        works=tuple(_works(line, each) for each in works),
        shunting=shunting,
        obstructions=tuple(
            _obstruction(line, each) for each in file.closure if each.vehicle_at_km is not None
        ),
        entries_on_sight=tuple(
            events.EntryOnSight(number(each.train), _dopravna(line, each.to).name, parse_time(each.at))
            for each in file.on_sight
        ),
        shadows=tuple(events.Shadow(number(each.train), *_period_s(each)) for each in file.shadow),
        drifts=tuple(
            events.Drifting(number(each.train), parse_time(each.start), each.m_per_s) for each in file.drift
        ),
        logged_errors=tuple(
            events.LoggedErrors(
                number(each.train),
                parse_time(each.start),
                logged_errors(folder / each.log, folder / each.course, along=each.along),
            )
            for each in file.gnss_log
        ),
        one_antenna=frozenset(map(number, file.one_antenna)),
        partings=tuple(_parting(number(each.train), each) for each in file.parting),
        restores=tuple(map(_restore, file.restore)),
        slips=tuple(_slip(each, number(each.train), each.other and number(each.other)) for each in file.slip),
        dispatcher_reacts_s=Events().dispatcher_reacts_s if file.sends_stop else math.inf,
        outages=tuple(
            events.Outage(line.find_protected(each.crossing).name, *_period_s(each), each.dark)
            for each in file.outage
        ),
        lapses=frozenset(
            lapse for each in file.mistake for lapse in _lapses(line, train(each.train), each, shunting)
        ),
        typed_m={
            (each.train, line.find(each.place).name): each.length_m for each in file.mistake if each.length_m
        },
        wrong_permissions=tuple(
            events.WrongPermission(
                number(each.train),
                _dopravna(line, each.to).name,
                parse_time(each.at),
                each.believes_arrived and number(each.believes_arrived),
                each.overrides and number(each.overrides),
                each.insists,
            )
            for each in file.wrong_permission
        ),
        slippery={number(each.train): events.Slippery(each.grip_m_s2, each.known) for each in file.slippery},
        weak_points={_dopravna(line, each.place).name: each.derails_above_kmh for each in file.weak_points},
        owns_up=file.owns_up,
        sight_m=file.sight_m,
        delays_s={number(each.train): each.minutes * 60 for each in file.delay},
        breakdowns=tuple(
            events.Breakdown(number(each.train), parse_time(each.at), number(each.assisted_by))
            for each in file.breakdown
        ),
        couplings=tuple(_coupling(train(each.train), train(each.to)) for each in file.coupling),
        splittings=tuple(_splitting(train(each.train), train(each.off), rounds) for each in file.splitting),
        failures=tuple(
            events.Failure(number(each.train), each.of, parse_time(each.at)) for each in file.failure
        ),
    )


def _period_s(
    entry: written.Closure | written.Restriction | written.Outage | written.Shadow,
) -> tuple[float, float]:
    start_s, end_s = parse_time(entry.start), parse_time(entry.end)
    if end_s <= start_s:
        raise _too_early("end", entry.end, entry.start)
    return start_s, end_s


def _too_early(key: str, time: str, before: str) -> InputError:
    return InputError(tr("{column} {time} is earlier than {before}.", column=key, time=time, before=before))


def _works(line: Line, entry: written.Closure | written.Restriction) -> Works:
    (start_s, end_s), place = _period_s(entry), _dopravna(line, entry.place)
    if isinstance(entry, written.Restriction):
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


def _obstruction(line: Line, entry: written.Closure) -> events.Obstruction:
    if entry.to is None:
        raise InputError(tr("'{key}' needs '{other}'.", key="vehicle_at_km", other="to"))
    section, km = _section(line, _dopravna(line, entry.place), entry.to), entry.vehicle_at_km or 0.0
    low_x = line.dopravny[section.down].board_x(Direction.UP) + RAILCAR.length_m
    high_x = line.dopravny[section.up].board_x(Direction.DOWN) - RAILCAR.length_m
    for stretch in line.sections[section]:
        if stretch.has(km) and low_x < stretch.x_at(km) < high_x:
            return events.Obstruction(section, stretch.x_at(km), parse_time(entry.end))
    raise InputError(str(NotInSection(km, section)))


def _parting(train: str, entry: written.Parting) -> events.Parting:
    leaks_s = math.inf if entry.leaks_after_s is None else entry.leaks_after_s
    closes_s = math.inf if entry.loop_closes_after_s is None else entry.loop_closes_after_s
    return events.Parting(train, parse_time(entry.at), entry.rear_m, leaks_s, closes_s)


def _restore(entry: written.Restore) -> events.Restore:
    at_s, to_s = parse_time(entry.at), parse_time(entry.to)
    if at_s < to_s:
        raise _too_early("at", entry.at, entry.to)
    return events.Restore(at_s, to_s, entry.whole_folder)


def _slip(entry: written.Slip, train: str, other: str | None) -> events.Slip:
    if not other and entry.kind in (events.SlipKind.WRONG_TRAIN, events.SlipKind.EARLY_COUPLING):
        raise InputError(tr("'{key}' needs '{other}'.", key=entry.kind.value, other="other"))
    at_s = parse_time(entry.at)
    return events.Slip(entry.kind, train, at_s, other or None, entry.insists, entry.minutes * 60)


def _lapses(
    line: Line, train: Train, entry: written.Mistake, shunting: Container[tuple[str, str]]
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
    return train.number, _stop_at(_dopravna(line, name), train).place.name


def _departure(line: Line, train: Train, name: str) -> tuple[str, str]:
    place = line.find(name)
    if not any(call.place is place and (call.stops or call is train.first) for call in train.calls[:-1]):
        raise InputError(
            tr("Train {train} does not start from a stop at {place}.", train=train.number, place=place.name)
        )
    return train.number, place.name


def _coupling(train: Train, host: Train) -> Joining:
    return Joining(train.number, host.number, _stop_at(train.last.place, host, joined_by=train).place.name)


def _splitting(train: Train, host: Train, rounds: set[tuple[str, str]]) -> Joining:
    call = _stop_at(train.first.place, host, joined_by=train)
    if (left_m := host.vehicle.length_m - train.vehicle.length_m) <= MIN_TRAIN_LENGTH_M:
        raise InputError(str(BadLength(left_m)))
    onward = host.calls[host.calls.index(call) + 1 :]
    direction = (Direction.UP if onward[0].place.x_m > call.place.x_m else Direction.DOWN) if onward else None
    leaves_first, runs_round = call.leaves_s < train.first.leaves_s, (host.number, call.place.name) in rounds
    return Joining(train.number, host.number, call.place.name, direction, leaves_first, runs_round)


def _stop_at(place: Place, train: Train, joined_by: Train | None = None) -> Call:
    calls = [call for call in train.calls[1:] if call.place is place and call.stops]
    if not calls or train is joined_by:
        raise InputError(
            tr("Train {train} does not arrive and stop at {place}.", train=train.number, place=place.name)
        )
    return calls[0]
