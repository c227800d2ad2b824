"""A timetable as railML 2.2: places, vehicles, running days, trains, and the workings of named units.

Identities are counted, as a name need not be a valid `xs:ID`. Elements are added in the schema's order.
"""

import datetime
import itertools
from collections import Counter, defaultdict
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from zoneinfo import ZoneInfo

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.files.account import Account
from radioblock.files.disk import need_suffix, replacing
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.movement.vehicles import Vehicle
from radioblock.names import printable
from radioblock.timetable.model import Call, Timetable, Train, TrainKind
from radioblock.timetable.runs import one_way_calls
from radioblock.units import DAY_S, clock

SUFFIXES = (".railml", ".xml")
NAMESPACE = "http://www.railml.org/schemas/2013"
_WGS_84 = "urn:ogc:def:crs:EPSG::4326"
"""Its axes are latitude and then longitude."""
_CATEGORIES = {
    TrainKind.EXPRESS: {"trainUsage": "passenger"},
    TrainKind.PASSENGER: {"trainUsage": "passenger"},
    TrainKind.FREIGHT: {"trainUsage": "goods"},
    TrainKind.EMPTY: {"deadrun": "true"},
}
_Dates = frozenset[datetime.date]
_DAILY: _Dates = frozenset()
"""Stands for every day, in a timetable that has no dates."""


def write_railml(
    line: Line, timetable: Timetable, period: FeedPeriod | None, zone: ZoneInfo, path: Path, notes: list[str]
) -> Timetable:
    """Gives the trains that were written: those that run in `period`. Without one, all run daily."""
    need_suffix(path, SUFFIXES)
    dates = {
        days: frozenset(period.dates(days)) if period else _DAILY for days in {t.days for t in timetable}
    }
    runs = {train: dates[train.days] for train in timetable if dates[train.days] or not period}
    if period and not runs:
        raise InputError(tr("No train runs from {first} to {last}.", first=period.first, last=period.last))
    with Account(mark("Trains"), notes) as account:
        for train in timetable:
            if period and train not in runs:
                account.leave_out(
                    train.number, tr("They run on no day from {first} to {last}.", **period._asdict())
                )
            else:
                account.use(train.number)
    root = _Writer(line, runs, period).document(zone.key)
    indent(root)
    with replacing(path, notes) as draft:
        draft.write_bytes(tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n")
    return tuple(runs)


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    """An attribute that is None is left out."""
    given = {name: printable(str(value)) for name, value in attributes.items() if value is not None}
    return SubElement(parent, tag, given)


def _decimal(number: float) -> str:
    """`xs:decimal` has no exponent."""
    return f"{number:.3f}".rstrip("0").rstrip(".")


def _moment(name: str, time_s: float | None) -> dict[str, object]:
    """A time of day, and after midnight the count of days since the running day began."""
    if time_s is None:
        return {}
    day, time_s = divmod(round(time_s), DAY_S)
    return {name: clock(time_s, seconds=True), f"{name}Day": day or None}


class _Writer:
    def __init__(self, line: Line, runs: dict[Train, _Dates], period: FeedPeriod | None) -> None:
        self._line, self._runs, self._period = line, runs, period
        self._ocps: dict[Place, str] = {each: f"ocp_{at}" for at, each in enumerate(line.places.values(), 1)}
        vehicles = dict.fromkeys(train.vehicle for train in runs)
        self._formations: dict[Vehicle, str] = {
            each: f"formation_{at}" for at, each in enumerate(vehicles, 1)
        }
        self._parts = {train: f"part_{at}" for at, train in enumerate(runs, 1)}
        self._periods: dict[_Dates, str] = {}

    def document(self, zone: str) -> Element:
        root = Element("railml", xmlns=NAMESPACE, version="2.2")
        self._infrastructure(_add(root, "infrastructure", id="infrastructure", name=self._line.name), zone)
        self._rolling_stock(_add(root, "rollingstock", id="rollingstock"))
        timetable = _add(root, "timetable", id="timetable", name=self._line.name)
        if self._period:
            ends = {"startDate": self._period.first, "endDate": self._period.last}
            _add(_add(timetable, "timetablePeriods"), "timetablePeriod", id="validity", **ends)
        periods, categories = _add(timetable, "operatingPeriods"), _add(timetable, "categories")
        for kind in dict.fromkeys(train.kind for train in self._runs):
            _add(categories, "category", id=f"category_{kind}", code=kind, name=kind, **_CATEGORIES[kind])
        parts = _add(timetable, "trainParts")
        for train in self._runs:
            self._train_part(parts, train)
        self._trains(_add(timetable, "trains"))
        if units := dict.fromkeys(train.unit for train in self._runs if train.unit):
            rosterings = _add(timetable, "rosterings")
            for at, unit in enumerate(units, 1):
                self._rostering(_add(rosterings, "rostering", id=f"rostering_{at}", name=unit), unit)
        self._operating_periods(periods)
        return root

    def _infrastructure(self, infrastructure: Element, zone: str) -> None:
        ocps = _add(infrastructure, "operationControlPoints")
        for place, identity in self._ocps.items():
            ocp = _add(ocps, "ocp", id=identity, code=place.code, name=place.name, timezone=zone)
            kind = "station" if isinstance(place, Dopravna) else "stoppingPoint"
            _add(ocp, "propOperational", operationalType=kind)
            _add(ocp, "geoCoord", coord=f"{place.lat:.6f} {place.lon:.6f}", epsgCode=_WGS_84)

    def _rolling_stock(self, stock: Element) -> None:
        vehicles, formations = _add(stock, "vehicles"), _add(stock, "formations")
        for at, (vehicle, identity) in enumerate(self._formations.items(), 1):
            facts = {
                "name": vehicle.name,
                "length": _decimal(vehicle.length_m),
                "speed": _decimal(round(vehicle.top_speed_kmh, 1)),
                "bruttoWeight": _decimal(vehicle.mass_t),
            }
            _add(vehicles, "vehicle", id=f"vehicle_{at}", **facts)
            order = _add(_add(formations, "formation", id=identity, **facts), "trainOrder")
            _add(order, "vehicleRef", orderNumber=1, vehicleRef=f"vehicle_{at}")

    def _period_of(self, dates: _Dates) -> str:
        return self._periods.setdefault(dates, f"days_{len(self._periods) + 1}")

    def _operating_periods(self, periods: Element) -> None:
        for dates, identity in self._periods.items():
            if self._period:
                mask = "".join(str(int(date in dates)) for date in self._period.dates(None))
                _add(periods, "operatingPeriod", id=identity, timetablePeriodRef="validity", bitMask=mask)
            else:
                _add(_add(periods, "operatingPeriod", id=identity), "operatingDay", operatingCode="1111111")

    def _train_part(self, parts: Element, train: Train) -> None:
        part = _add(
            parts,
            "trainPart",
            id=self._parts[train],
            trainNumber=train.number,
            timetablePeriodRef="validity" if self._period else None,
            categoryRef=f"category_{train.kind}",
        )
        _add(part, "formationTT", formationRef=self._formations[train.vehicle])
        _add(part, "operatingPeriodRef", ref=self._period_of(self._runs[train]))
        calls, reversals = _add(part, "ocpsTT"), [run[0] for run in one_way_calls(train)][1:]
        for at, (call, following) in enumerate(itertools.zip_longest(train.calls, train.calls[1:]), 1):
            ocp = _add(
                calls,
                "ocpTT",
                sequence=at,
                ocpRef=self._ocps[call.place],
                ocpType="stop" if call.stops else "pass",
                trackInfo=call.track,
                trainReverse="true" if call in reversals else None,
            )
            _add(ocp, "times", scope="scheduled", **_times(train, call))
            if following:
                way = self._line.way(call.place.name, following.place.name)
                _add(ocp, "sectionTT", distance=_decimal(sum(stretch.length_m for stretch in way)))
            if call.stops:
                _add(ocp, "stopDescription", commercial=str(train.has_passengers).lower())

    def _trains(self, trains: Element) -> None:
        """Each is an operational train, and one with passengers a commercial train too."""
        namesakes, seen = Counter(train.number for train in self._runs), Counter[str]()
        for at, (train, part) in enumerate(self._parts.items(), 1):
            seen[train.number] += 1
            for kind in ("operational", "commercial")[: 1 + train.has_passengers]:
                element = _add(
                    trains,
                    "train",
                    id=f"{kind}_{at}",
                    type=kind,
                    trainNumber=train.number,
                    additionalTrainNumber=seen[train.number] if namesakes[train.number] > 1 else None,
                )
                _add(_add(element, "trainPartSequence", sequence=1), "trainPartRef", ref=part)

    def _rostering(self, rostering: Element, unit: str) -> None:
        """A block is a day's work. The unit has one for each set of trains that it works on some day."""
        trains = sorted(
            (each for each in self._runs if each.unit == unit), key=lambda each: each.first.leaves_s
        )
        parts, blocks, circulations = (
            _add(rostering, tag) for tag in ("blockParts", "blocks", "circulations")
        )
        for train in trains:
            _add(
                parts,
                "blockPart",
                id=f"block_{self._parts[train]}",
                **_moment("begin", train.first.leaves_s),
                **_moment("end", train.last.due_s),
                startOcpRef=self._ocps[train.first.place],
                endOcpRef=self._ocps[train.last.place],
                trainPartRef=self._parts[train],
                mission="timetable",
                formationRef=self._formations[train.vehicle],
            )
        for at, (worked, dates) in enumerate(self._days_of_work(trains).items(), 1):
            identity = f"{rostering.get('id')}_block_{at}"
            block = _add(blocks, "block", id=identity, name=unit)
            for sequence, part in enumerate(worked, 1):
                _add(_add(block, "blockPartSequence", sequence=sequence), "blockPartRef", ref=f"block_{part}")
            _add(circulations, "circulation", blockRef=identity, operatingPeriodRef=self._period_of(dates))

    def _days_of_work(self, trains: list[Train]) -> dict[tuple[str, ...], _Dates]:
        parts = {self._parts[train]: self._runs[train] for train in trains}
        if not self._period:
            return {tuple(parts): _DAILY}
        days: dict[tuple[str, ...], list[datetime.date]] = defaultdict(list)
        for date in sorted(_DAILY.union(*parts.values())):
            days[tuple(part for part, dates in parts.items() if date in dates)].append(date)
        return {worked: frozenset(dates) for worked, dates in days.items()}


def _times(train: Train, call: Call) -> dict[str, object]:
    """A pass has a departure alone. A stop on the way has both times, even where a table gave one."""
    arrives = call.arrival_s is not None if call is train.first else call.stops or call is train.last
    departs = call.departure_s is not None if call is train.last else True
    return _moment("arrival", call.due_s if arrives else None) | _moment(
        "departure", call.leaves_s if departs else None
    )
