"""The public timetable: places down the side, passenger trains across, a table for each direction and branch.

Every column shows its train whole. Where a train joins from another branch or leaves for one, the table
takes in those places too, and the other trains go round them.
"""

import datetime
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from intervals.handouts.days import Signs, date_text, validity_of
from intervals.handouts.document import LEFT, RIGHT, Column, Document, Row, Table
from radioblock.language import mark, tr
from radioblock.line.model import Line, Place, Stretch, places_along
from radioblock.line.spec import Kind
from radioblock.line.switchbacks import through_runs
from radioblock.timetable.model import Call, Train
from radioblock.units import DAY_S

_PASSES, _OTHER_WAY = "|", "<"
_LONG_STOP_S = 120
"""Ours: a place where a train stands for this long shows arrivals too."""
_COLUMNS = (Column(7, 10, RIGHT), Column(30, 52, LEFT), Column(7, 10, RIGHT))
_TRAIN = Column(10.5, 22)
_MEANINGS = {
    _PASSES: mark("The train does not stop."),
    _OTHER_WAY: mark("The train takes another way."),
    "(": mark("The train passes at this time, and does not stop."),
}


@dataclass(eq=False, slots=True)
class _Stop:
    """A place in a table. One that lies off the table's own route has no distance."""

    place: Place
    distance_m: float | None = None


@dataclass(frozen=True, slots=True)
class _Journey:
    train: Train
    calls: dict[_Stop, Call | None]
    """Every place on its way, in order."""


def public_timetable(line: Line, trains: Sequence[Train], date: datetime.date | None) -> Document:
    """With a `date` the trains are those of that day, and no running days are shown."""
    validity = None if date else validity_of(train.days for train in trains)
    signs = Signs(validity)
    shows_days = not date and any(signs.in_full(train.days) for train in trains)
    main = _main_places(line, trains)
    tables = [
        table
        for run in through_runs(line)
        for route in (_route(run), _route(run, back=True))
        if (table := _table(line, route, trains, main, signs if shows_days else None))
    ]
    times = [cell for table in tables for row in table.body for cell in row.cells[len(_COLUMNS) :] if cell]
    begins = {cell[0] for cell in times}
    legend = [f"{sign.replace('(', '( )')}  {tr(text)}" for sign, text in _MEANINGS.items() if sign in begins]
    if any(train.first.leaves_s >= DAY_S for train in trains):
        legend.append(
            tr("Hours from 24 on are in the night after the day on which the train is said to run.")
        )
    if shows_days:
        legend = [tr("A train without a sign runs daily."), *signs.legend(), *legend]
    when = date_text(date) if date else str(validity or "")
    subtitle = " · ".join(filter(None, (tr("Timetable"), when)))
    return Document(line.name, subtitle, _COLUMNS, _TRAIN, tables, legend, signs.footnotes())


def _route(run: Sequence[Stretch], *, back: bool = False) -> list[_Stop]:
    way = -1 if back else 1
    distances_m = itertools.accumulate((stretch.length_m for stretch in run[::way]), initial=0.0)
    return [_Stop(*each) for each in zip(places_along(run)[::way], distances_m, strict=True)]


def _table(
    line: Line, route: list[_Stop], trains: Sequence[Train], main: set[Place], signs: Signs | None
) -> Table | None:
    title, stops = f"{route[0].place.name} → {route[-1].place.name}", list(route)
    steps = set(itertools.pairwise(stop.place for stop in route))
    journeys: list[_Journey] = []
    for train in sorted(trains, key=lambda train: (train.first.leaves_s, train.number)):
        way = places_passed(line, train)
        if steps.intersection(itertools.pairwise(place for place, _ in way)):
            taken = _fit(stops, [place for place, _ in way])
            _insert(
                journeys, _Journey(train, {stop: call for stop, (_, call) in zip(taken, way, strict=True)})
            )
    if not journeys:
        return None
    head = [Row(("km", tr("Train"), "", *(each.train.number for each in journeys)), bold=True)]
    if signs:
        label, days = ("", tr("Runs"), ""), [each.train.days for each in journeys]
        spelt_out = (*label, *map(signs.in_full, days))
        head.append(Row((*label, *map(signs.short, days)), joined=True, spelt_out=spelt_out))
    return Table(title, (), tuple(head), tuple(_rows(stops, journeys, main)))


def places_passed(line: Line, train: Train) -> list[tuple[Place, Call | None]]:
    """Every place on a train's way, with its call there if it has one."""
    way: list[tuple[Place, Call | None]] = [(train.first.place, train.first)]
    for start, end in itertools.pairwise(train.calls):
        way += ((place, None) for place in line.path(start.place.name, end.place.name)[1:-1])
        way.append((end.place, end))
    return way


def _fit(stops: list[_Stop], places: list[Place]) -> list[_Stop]:
    """The table's stop for each of a train's places. Those that the table lacks are put into `stops`."""
    matcher = SequenceMatcher(None, [stop.place for stop in stops], places, autojunk=False)
    known = {
        theirs + step: stops[ours + step]
        for ours, theirs, count in matcher.get_matching_blocks()
        for step in range(count)
    }
    at, taken = stops.index(known[min(known)]), []
    for index, place in enumerate(places):
        if index in known:
            at = stops.index(known[index])
        else:
            stops.insert(at, _Stop(place))
        taken.append(stops[at])
        at += 1
    return taken


def _insert(journeys: list[_Journey], new: _Journey) -> None:
    """A train goes before the first one that it is ahead of, at the first place where both have a time."""

    def is_ahead_of(other: _Journey) -> bool:
        pairs = ((call, other.calls.get(stop)) for stop, call in new.calls.items())
        return next((mine.leaves_s < theirs.leaves_s for mine, theirs in pairs if mine and theirs), False)

    journeys.insert(next((at for at, each in enumerate(journeys) if is_ahead_of(each)), len(journeys)), new)


def _rows(stops: list[_Stop], journeys: list[_Journey], main: set[Place]) -> Iterator[Row]:
    position = {stop: at for at, stop in enumerate(stops)}
    spans = [(position[next(iter(each.calls))], position[next(reversed(each.calls))]) for each in journeys]
    for at, stop in enumerate(stops):
        is_main, joined = at in (0, len(stops) - 1) or stop.place in main, False
        for arrives in [True] * (is_main and at > 0) + [False] * (at < len(stops) - 1):
            cells = [
                _cell(each, stop, arrives=arrives) if first <= at <= last else ""
                for each, (first, last) in zip(journeys, spans, strict=True)
            ]
            if stop.distance_m is None and set(cells) <= {"", _PASSES, _OTHER_WAY}:
                continue
            km = "" if joined or stop.distance_m is None else str(round(stop.distance_m / 1000))
            event = (tr("arr.") if arrives else tr("dep.")) * is_main
            yield Row((km, stop.place.name, event, *cells), bold=is_main, joined=joined)
            joined = True


def _main_places(line: Line, trains: Sequence[Train]) -> set[Place]:
    """Stations, junctions, and places where some train begins, ends or stands for long."""
    places: set[Place] = {
        place
        for name, place in line.dopravny.items()
        if place.kind is Kind.STATION or len(line.sections_at[name]) > 2
    }
    for train in trains:
        long = (call for call in train.calls if call.stops and call.leaves_s - call.due_s >= _LONG_STOP_S)
        places.update(call.place for call in (train.first, *long, train.last))
    return places


def _cell(journey: _Journey, stop: _Stop, *, arrives: bool) -> str:
    """Departures are rounded down, and arrivals up. One that would then follow its departure is left out."""
    train, call = journey.train, journey.calls.get(stop)
    if call is None or not (call.stops or call is train.first or call is train.last):
        return _PASSES if stop in journey.calls else _OTHER_WAY
    arrival_min, departure_min = math.ceil(call.due_s / 60), math.floor(call.leaves_s / 60)
    if call is (train.first if arrives else train.last):
        return ""
    if arrives and call is not train.last and arrival_min > departure_min:
        return ""
    hours, minute = divmod(arrival_min if arrives else departure_min, 60)
    text = f"{hours if train.first.leaves_s >= DAY_S else hours % 24}:{minute:02}"
    return text if call.stops else f"({text})"
