"""A table of what public data lacks: speeds and gradients by kilometre, and the layouts of dopravny."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.lines.station_table import POINTS
from radioblock.files.headers import units_of
from radioblock.files.table import Row, Table, parse_yes
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line
from radioblock.line.spec import MAX_SPEED_KMH, GradientSpec, SpeedSpec
from radioblock.movement.refusals import NoSuchDopravna
from radioblock.names import one_of

_BY_KM = {"from_km": ("od km", "km od", "from", "od"), "to_km": ("do km", "km do", "to", "do")}
_BY_PLACE = {"place": ("station", "name", "dopravna", "stanice", "název")}
_VALUES = {
    "kmh": ("speed", "speed kmh", "km/h", "rychlost", "traťová rychlost"),
    "per_mille": ("gradient", "‰", "sklon", "promile"),
    "length_m": ("délka m", "délka", "length", "užitečná délka"),
    "platform": ("nástupiště",),
    "points": ("výhybky",),
    "normal": ("základní poloha",),
    "points_m": ("krajní výhybka",),
    "board_m": ("lichoběžníková tabulka",),
    "simultaneous_entries": ("současné vjezdy",),
}
_WHERE = {**_BY_KM, **_BY_PLACE, "track": ("kolej",), "end": ("zhlaví",), "near": ("u",)}
_ENDS = {"down": Direction.DOWN, "up": Direction.UP, "dolní": Direction.DOWN, "horní": Direction.UP}


class Layout(NamedTuple):
    """What one row says of a dopravna, besides the length of a track."""

    row: Row
    place: str
    ends: Sequence[Direction]
    throat: dict[str, object]
    """The keys that it sets of the throats at these ends."""
    track: str | None
    platform: bool | None
    simultaneous_entries: bool | None
    kmh: float | None


class Facts(NamedTuple):
    speeds: list[tuple[Row, SpeedSpec]]
    gradients: list[tuple[Row, GradientSpec]]
    tracks_m: dict[str, dict[str, float]]
    """The lengths of tracks, by dopravna and track."""
    layouts: list[Layout]


def read_profile(path: Path, line: Line, notes: list[str]) -> Facts:
    table, facts = Table(path, notes=notes), Facts([], [], {}, [])
    for row in map(_plain, table.rows(_BY_KM, _WHERE | _VALUES, otherwise=_BY_PLACE, any_of=_VALUES)):
        if not (given := {column for column in _VALUES if row[column]}):
            raise row.error(tr("It gives none of: {names}.", names=", ".join(_VALUES)))
        is_by_km = any(row[column] for column in _BY_KM) or not row["place"]
        along = given & ({"kmh", "per_mille"} if is_by_km else {"per_mille"})
        if along:
            _read_stretch(row, line, facts)
        if given - along:
            _read_dopravna(row, line, facts, given - along)
    if not any(facts):
        raise InputError(tr("{path}: has no rows.", path=path))
    return facts


def _plain(row: Row) -> Row:
    """The row without its dashes, and without a column's own unit after a number, as in `30 km/h`."""
    cells = dict(row.without_dashes().cells)
    for column, cell in cells.items():
        for unit in units_of(column):
            cells[column] = cell = cell.removesuffix(unit).strip() or cell
    return replace(row, cells=cells)


def _read_stretch(row: Row, line: Line, facts: Facts) -> None:
    start, end = (row.within(column, -1_000, 10_000) for column in _BY_KM)
    near = row.optional("near", lambda name: line.find(name).name)
    if row["kmh"]:
        kmh = row.within("kmh", 5, MAX_SPEED_KMH)
        facts.speeds.append((row, SpeedSpec(from_km=start, to_km=end, kmh=kmh, near=near)))
    if row["per_mille"]:
        rise = row.within("per_mille", -60, 60)
        facts.gradients.append((row, GradientSpec(from_km=start, to_km=end, per_mille=rise, near=near)))


def _read_dopravna(row: Row, line: Line, facts: Facts, given: set[str]) -> None:
    if not isinstance(place := row.required("place", line.find), Dopravna):
        raise row.error(str(NoSuchDopravna(place.name)))
    if "length_m" in given:
        length_m = row.within("length_m", 20, 5_000)
        facts.tracks_m.setdefault(place.name, {})[row.required("track", str)] = length_m
    if not given - {"length_m"}:
        return
    throat: dict[str, object] = {key: row.within(key, 10, 5_000) for key in given & {"points_m", "board_m"}}
    if "points" in given:
        throat["points"] = row.required("points", partial(one_of, POINTS))
    if "normal" in given:
        throat["normal"] = row["normal"]
    end = row.optional("end", partial(one_of, _ENDS))
    layout = Layout(
        row,
        place.name,
        [end] if end else list(Direction),
        throat,
        row.required("track", str) if "platform" in given else None,
        row.optional("platform", parse_yes),
        row.optional("simultaneous_entries", parse_yes),
        row.within("kmh", 5, MAX_SPEED_KMH) if "kmh" in given else None,
    )
    facts.layouts.append(layout)
