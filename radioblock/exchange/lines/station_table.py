"""Our table of a line's places, in order along it."""

from dataclasses import dataclass
from functools import partial

from radioblock.errors import InputError
from radioblock.exchange.lines.degrees import parse_latitude, parse_longitude
from radioblock.files.headers import plain_header
from radioblock.files.table import Row, Table
from radioblock.language import tr
from radioblock.line.spec import MAX_PLACES, Kind, Points
from radioblock.names import fold, one_of
from radioblock.units import parse_number

_REQUIRED = {
    "name": ("název", "stanice", "station"),
    "km": ("kilometr", "žkm", "poloha", "km poloha"),
    "kind": ("druh", "typ", "type"),
    "lat": ("latitude", "šířka", "zeměpisná šířka"),
    "lon": ("longitude", "délka", "zeměpisná délka"),
}
_OPTIONAL = {"tracks": ("koleje",), "points": ("výhybky",)}
_KINDS = {**{kind.value: kind for kind in Kind}, "stanice": Kind.STATION, "zastávka": Kind.HALT}
_OTHER_KINDS = {
    Kind.STATION: ("žst", "st", "železniční stanice"),
    Kind.DOPRAVNA: ("dopravna D3", "D3", "dD3", "dopr", "dopr D3", "dopravna RB"),
    Kind.HALT: ("z", "zast", "nz", "zastávka a nákladiště", "nákladiště a zastávka", "stop"),
}
POINTS = {
    "hand": Points.HAND,
    "self-restoring": Points.SELF_RESTORING,
    "ruční": Points.HAND,
    "samovratné": Points.SELF_RESTORING,
    "ručně": Points.HAND,
    "ručně stavěné": Points.HAND,
    "samovratná": Points.SELF_RESTORING,
}


@dataclass(frozen=True, slots=True)
class TablePlace:
    name: str
    kind: Kind
    km: float | None
    """None if it is to be measured along the course."""
    lon: float
    lat: float
    tracks: tuple[str, ...]
    points: Points | None


def read_station_table(table: Table) -> list[TablePlace]:
    places: list[TablePlace] = []
    known: list[float] = []
    for row in table.rows(_REQUIRED, _OPTIONAL, one_sheet=True):
        if len(places) == MAX_PLACES:
            raise row.error(tr("The limit is {limit} places.", limit=MAX_PLACES))
        place = _place(row.without_dashes())
        if place.km is not None and len(known) > 1 and (place.km - known[-1]) * (known[1] - known[0]) <= 0:
            raise row.error(tr("km {km} is out of order. List the places along the line.", km=row["km"]))
        places.append(place)
        known += [] if place.km is None else [place.km]
    if len(places) < 2:
        raise InputError(tr("{path}: a line needs at least two places.", path=table.path))
    return places


def _kind(text: str) -> Kind:
    abbreviated = (kind for kind, names in _OTHER_KINDS.items() if plain_header(text) in map(fold, names))
    return next(abbreviated, None) or one_of(_KINDS, text)


def _place(row: Row) -> TablePlace:
    place = TablePlace(
        name=row.required("name", str),
        kind=row.required("kind", _kind),
        km=row.optional("km", parse_number),
        lon=row.required("lon", parse_longitude),
        lat=row.required("lat", parse_latitude),
        tracks=tuple(row["tracks"].replace(",", " ").split()),
        points=row.optional("points", partial(one_of, POINTS)),
    )
    if not -1_000 <= (place.km or 0) <= 10_000:
        raise row.error(tr("km {km} is too large. Is it in metres?", km=row["km"]))
    if len(place.name) > 80 or not place.name.isprintable():
        raise row.error(tr("A name has up to 80 printable characters."))
    if place.kind is Kind.HALT and (len(place.tracks) > 1 or place.points):
        raise row.error(tr("{name} is a halt, and a halt has no tracks or throats.", name=place.name))
    return place
