"""A table of what public data lacks: speeds and gradients by kilometre, and the lengths of tracks."""

from pathlib import Path
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.files.table import Row, Table
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.line.spec import MAX_SPEED_KMH, GradientSpec, SpeedSpec
from radioblock.movement.refusals import NoSuchDopravna

_BY_KM = {"from_km": ("od km", "km od", "from"), "to_km": ("do km", "km do", "to")}
_BY_TRACK = {
    "place": ("station", "name", "dopravna", "stanice", "název"),
    "track": ("kolej",),
    "length_m": ("délka m", "délka", "length"),
}
_VALUES = {
    "kmh": ("speed", "speed kmh", "km/h", "rychlost"),
    "per_mille": ("gradient", "‰", "sklon"),
    "near": ("u",),
}


class Facts(NamedTuple):
    speeds: list[tuple[Row, SpeedSpec]]
    gradients: list[tuple[Row, GradientSpec]]
    tracks_m: dict[str, dict[str, float]]
    """The lengths of tracks, by dopravna and track."""


def read_profile(path: Path, line: Line) -> Facts:
    table, facts = Table(path), Facts([], [], {})
    for row in table.rows(_BY_TRACK if table.has(_BY_TRACK) else _BY_KM, {**_BY_KM, **_BY_TRACK, **_VALUES}):
        if not (row["kmh"] or row["per_mille"] or row["length_m"]):
            raise row.error(tr("It gives none of: {names}.", names="kmh, per_mille, length_m"))
        if row["length_m"]:
            if not isinstance(place := row.required("place", line.find), Dopravna):
                raise row.error(str(NoSuchDopravna(place.name)))
            length_m = row.within("length_m", 20, 5_000)
            facts.tracks_m.setdefault(place.name, {})[row.required("track", str)] = length_m
        if row["kmh"] or row["per_mille"]:
            start, end = (row.within(column, -1_000, 10_000) for column in _BY_KM)
            near = row.optional("near", lambda name: line.find(name).name)
            if row["kmh"]:
                kmh = row.within("kmh", 5, MAX_SPEED_KMH)
                facts.speeds.append((row, SpeedSpec(from_km=start, to_km=end, kmh=kmh, near=near)))
            if row["per_mille"]:
                rise = row.within("per_mille", -60, 60)
                gradient = GradientSpec(from_km=start, to_km=end, per_mille=rise, near=near)
                facts.gradients.append((row, gradient))
    if not any(facts):
        raise InputError(tr("{path}: has no rows.", path=path))
    return facts
