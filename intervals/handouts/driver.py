"""The driver's timetable (sešitový jízdní řád): a block for each train.

Whom a train crosses depends on the day. So a timetable of many days is worked out for each set of trains
that run together, and a train gets a block for each way in which its day can go.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dispatching.plan import Plan
from intervals.check import check
from intervals.handouts.days import Signs, Validity, date_text, validity_of
from intervals.handouts.document import LEFT, RIGHT, Column, Document, Row, Table
from intervals.handouts.duties import Duties
from intervals.handouts.public import places_passed
from intervals.handouts.speeds import speeds_along
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.line.sources import unconfirmed_values
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.model import Call, Timetable, Train, TrainKind

_REPORTS = "●"
_COLUMNS = {
    "km": Column(12, 15, RIGHT),
    mark("Place"): Column(28, 38, LEFT),
    mark("In, km/h"): Column(9, 9),
    mark("On, km/h"): Column(9, 9),
    mark("Run, min"): Column(9, 10),
    mark("Arr."): Column(11, 15, LEFT),
    mark("Stay, min"): Column(10, 10),
    mark("Dep."): Column(11, 15, LEFT),
    mark("Track"): Column(10, 11),
    mark("Rep."): Column(9, 9),
    mark("Crossings and duties"): Column(45, 55, LEFT, is_prose=True),
}
_KINDS = {
    TrainKind.EXPRESS: mark("Express train {train}"),
    TrainKind.PASSENGER: mark("Passenger train {train}"),
    TrainKind.FREIGHT: mark("Freight train {train}"),
    TrainKind.EMPTY: mark("Empty train {train}"),
}


def driver_timetable(
    plan: Plan, trains: Sequence[Train], date: datetime.date | None, today: datetime.date, notes: list[str]
) -> Document:
    """A block for each of `trains`, which meet all those of the plan.

    Running days without an end, such as workdays, are worked out for the year of `today` and the next.
    """
    validity = None if date else _validity(plan.timetable, today)
    wanted, has_findings = {train.number for train in trains}, False
    blocks: dict[tuple[float, str, Table], list[datetime.date]] = defaultdict(list)
    for timetable, dates in _kinds_of_day(plan.timetable, validity).items():
        if shown := [train for train in timetable if train.number in wanted]:
            day = replace(plan, timetable=timetable)
            duties, has_findings = Duties(day), has_findings or bool(check(day))
            for train in shown:
                blocks[train.first.leaves_s, train.number, _block(day, duties, train)] += dates
    if not blocks:
        raise InputError(tr("None of these trains runs on any day."))
    signs, tables = Signs(validity), []
    for (*_, block), dates in sorted(blocks.items(), key=lambda each: each[0][:2]):
        if validity:
            runs = tr("Runs: {days}", days=signs.in_full(RunningDays.on(dates)) or tr("daily"))
            block = replace(block, remarks=(runs, *block.remarks))
        tables.append(block)
    warnings = [
        tr("The timetable check has findings: by the line's values, not all these times can be kept.")
    ] * has_findings
    notes += warnings
    if unconfirmed_values(plan.line.spec):
        warnings.append(tr("Not for service: speeds, tracks or points of this line are assumed or inferred."))
    subtitle = filter(None, (tr("Driver's timetable"), date_text(date) if date else str(validity or "")))
    legend = [*warnings, *_legend(plan), *signs.legend()]
    return Document(plan.line.name, " · ".join(subtitle), list(_COLUMNS.values()), None, tables, legend)


def _validity(timetable: Timetable, today: datetime.date) -> Validity | None:
    """None if every train runs on every day."""
    if all(train.days is None or train.days.is_daily for train in timetable):
        return None
    years = Validity(datetime.date(today.year, 1, 1), datetime.date(today.year + 1, 12, 31))
    return validity_of(train.days for train in timetable) or years


def _kinds_of_day(timetable: Timetable, validity: Validity | None) -> dict[Timetable, list[datetime.date]]:
    """Each set of trains that run together, with its dates."""
    if validity is None:
        return {_distinct(timetable, None): []}
    calendars = {train.days for train in timetable if train.days}
    dates: dict[frozenset[RunningDays], list[datetime.date]] = defaultdict(list)
    for date in validity.dates():
        dates[frozenset(days for days in calendars if days.includes(date))].append(date)
    return {
        _distinct(tuple(each for each in timetable if not each.days or each.days in running), own[0]): own
        for running, own in dates.items()
    }


def _distinct(timetable: Timetable, date: datetime.date | None) -> Timetable:
    seen: set[str] = set()
    for train in timetable:
        if train.number in seen:
            cause = tr("Train {train} is listed twice for one day, and not alike.", train=train.number)
            raise InputError(f"{date}: {cause}" if date else cause)
        seen.add(train.number)
    return timetable


def _legend(plan: Plan) -> list[str]:
    return [
        tr(
            "In: the speed within a dopravna. On: the speed on the line after the place. Run: the time to it."
        ),
        tr("Rep.: {sign} is the duty to report.", sign=_REPORTS)
        if plan.practice.by_voice
        else tr("Rep.: under a radioblock the terminal reports."),
        tr("A departure without an arrival is a pass. A time or track in brackets is not in the timetable."),
    ]


def _block(plan: Plan, duties: Duties, train: Train) -> Table:
    title = tr(_KINDS[train.kind], train=train.number)
    vehicle = tr(
        "Vehicle: {name}, {length:g} m, {mass:g} t, {speed:g} km/h, brakes {percent} %.",
        name=train.vehicle.name,
        length=train.vehicle.length_m,
        mass=train.vehicle.mass_t,
        speed=train.vehicle.top_speed_kmh,
        percent=train.vehicle.brake_percent,
    )
    about = [vehicle, *([tr("Unit: {unit}.", unit=train.unit)] if train.unit else [])]
    if before := duties.unit_from.get(train.number):
        about.append(tr("Comes from {train}.", train=before))
    if after := duties.unit_to.get(train.number):
        about.append(tr("Goes on as {train}.", train=after))
    return Table(
        f"{title}: {train.first.place.name} → {train.last.place.name}",
        (" ".join(about),),
        (Row(tuple(map(tr, _COLUMNS))),),
        tuple(_rows(plan, duties, train)),
    )


def _rows(plan: Plan, duties: Duties, train: Train) -> Iterator[Row]:
    way = places_passed(plan.line, train)
    places = [place for place, _ in way]
    speeds, before = speeds_along(plan.line, places, train.vehicle), None
    for (place, call), km, speed in zip(way, _kilometres(plan.line, places), speeds, strict=True):
        visit = duties.visit(train, call) if call else None
        remarks = duties.in_words(visit) if visit else []
        remarks += (tr("{speed:g} km/h from km {km:.3f}.", speed=kmh, km=at) for kmh, at in speed.changes)
        track = "" if not visit else visit.takes if duties.is_planned(visit) else f"({visit.takes})"
        cells = (
            *(f"{km:.3f}", place.name),
            *("" if kmh is None else f"{kmh:g}" for kmh in (speed.within_kmh, speed.onward_kmh)),
            *(_times(train, call, before) if call else ("",) * 4),
            track or "",
            _REPORTS * bool(visit and plan.practice.by_voice and duties.reports(visit)),
            " ".join(remarks),
        )
        yield Row(cells, bold=isinstance(place, Dopravna))
        before = call or before


def _kilometres(line: Line, places: list[Place]) -> Iterator[float]:
    """A junction has a kilometre on each of its lines. That of the line which the train comes by is given."""
    for place, neighbour in zip(places, [places[1], *places], strict=False):
        (stretch,) = line.way(place.name, neighbour.name)
        yield stretch.start_km if place is stretch.start else place.km


def _times(train: Train, call: Call, before: Call | None) -> tuple[str, str, str, str]:
    """The running time, the arrival, the stay and the departure."""
    due, leaves = _halves(call.due_s), _halves(call.leaves_s)
    stands = call.stops or due < leaves
    arrives = call is train.last or (stands and (call is not train.first or call.arrival_s is not None))
    departs = call is not train.last or call.departure_s is not None
    form = "({})" if call.estimated else "{}"
    return (
        _minutes(due - _halves(before.leaves_s)) if before else "",
        form.format(_clock(due)) * arrives,
        _minutes(leaves - due) * (arrives and departs and due < leaves),
        form.format(_clock(leaves)) * departs,
    )


def _halves(time_s: float) -> int:
    """In half minutes, rounded as in the train graph."""
    return round(time_s / 30)


def _minutes(halves: int) -> str:
    return "½" if halves == 1 else f"{halves // 2}{'½' * (halves % 2)}"


def _clock(halves: int) -> str:
    hours, minute = divmod(halves // 2, 60)
    return f"{hours:02}:{minute:02}{'½' * (halves % 2)}"
