"""Boards, points and fouling points that someone has marked: as GPX waypoints, or in a table."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

import numpy as np

from radioblock.errors import InputError, concerning
from radioblock.files.account import Account
from radioblock.files.disk import read_bytes
from radioblock.files.table import Row, Table, in_sheet, lacks_columns
from radioblock.files.xml import records
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.line.plane import Plane
from radioblock.names import fold, one_of
from radioblock.units import DAY_S, parse_option, parse_time
from terminal.positioning.logs.csv_log import parse_log_time
from terminal.positioning.receiver.readings import ASSUMED_ERROR_M
from terminal.survey.findings import Remark
from terminal.survey.recording import Recording

MAX_MARKS = 5_000
_POOREST_M = 25.0
_LATE_S = 1.0
"""A time is noted to the second, so a mark made from a moving train is this much travel less sure."""


class Feature(StrEnum):
    BOARD = "board"
    POINTS = "points"
    FOULING = "fouling"
    BUFFER = "buffer"


_FEATURES = {each.value: each for each in Feature} | {
    "fouling point": Feature.FOULING,
    "buffer stop": Feature.BUFFER,
    "tabulka": Feature.BOARD,
    "výhybka": Feature.POINTS,
    "námezník": Feature.FOULING,
    "zarážedlo": Feature.BUFFER,
}
_REQUIRED = {"mark": ("značka",)}
_OPTIONAL = {
    "place": ("dopravna",),
    "track": ("kolej",),
    "time": ("timestamp", "utc", "čas"),
    "lat": ("latitude", "šířka"),
    "lon": ("longitude", "délka"),
    "error_m": ("accuracy",),
}


@dataclass(frozen=True, slots=True)
class Mark:
    origin: str
    """The file, and the row or waypoint."""
    feature: Feature
    track: str | None
    point: complex
    within_m: float = ASSUMED_ERROR_M
    place: str | None = None


def is_gpx(path: Path) -> bool:
    return re.match(rb"(\xef\xbb\xbf)?\s*<", read_bytes(path)) is not None


def read_marks(
    path: Path,
    line: Line,
    plane: Plane,
    recordings: Sequence[Recording],
    remarks: list[Remark],
    notes: list[str],
) -> list[Mark]:
    """A mark that is not used is among the survey's `remarks`, and named in the `notes`."""
    marks = []
    found = _waypoints(path, plane) if is_gpx(path) else _rows(path, line, plane, recordings, notes)
    with Account(mark("Marks"), notes) as account:
        for name, each in found:
            if isinstance(each, Mark):
                marks.append(each)
                account.use(name)
            else:
                remarks.append(each)
                account.leave_out(name, each.text)
    return marks


def _rows(
    path: Path, line: Line, plane: Plane, recordings: Sequence[Recording], notes: list[str]
) -> Iterator[tuple[str, Mark | Remark]]:
    table = Table(path, notes=notes)
    rows = list(itertools.islice(table.rows(_REQUIRED, _OPTIONAL), MAX_MARKS + 1))
    _refuse_too_many(path, len(rows))
    if not any(table.has({key: _OPTIONAL[key] for key in keys}) for keys in (("time",), ("lat", "lon"))):
        raise lacks_columns(path, ["time | lat, lon"])
    return ((in_sheet(row.sheet, row.number), _mark(row, line, plane, recordings)) for row in rows)


def _refuse_too_many(path: Path, count: int) -> None:
    if count > MAX_MARKS:
        raise InputError(tr("{path}: has more than the limit of {limit} marks.", path=path, limit=MAX_MARKS))


def _waypoints(path: Path, plane: Plane) -> Iterator[tuple[str, Mark | Remark]]:
    """A waypoint's name is what it marks, and then any track: `board`, or `fouling 1`."""
    with concerning(path):
        elements = list(itertools.islice(records(read_bytes(path), {"wpt"}), MAX_MARKS + 1))
    _refuse_too_many(path, len(elements))
    features = {fold(word): feature for word, feature in _FEATURES.items()}
    for number, element in enumerate(elements, start=1):
        name = " ".join((element.findtext("name") or "").split())
        origin = tr("{path}, waypoint {number} '{name}'", path=path, number=number, name=name[:80])
        word, _, track = (name, "", "") if fold(name) in features else name.rpartition(" ")
        if fold(word) not in features:
            yield (
                str(number),
                Remark(origin, tr("Not used: its name is none of {words}.", words=", ".join(Feature))),
            )
            continue
        with concerning(origin):
            lon = parse_option("lon", element.get("lon", ""), -180, 180)
            lat = parse_option("lat", element.get("lat", ""), -85, 85)
        yield str(number), Mark(origin, features[fold(word)], track or None, complex(*plane.metres(lon, lat)))


def _mark(row: Row, line: Line, plane: Plane, recordings: Sequence[Recording]) -> Mark | Remark:
    origin = tr("{path}, row {row}", path=row.path, row=row.number)
    feature = row.required("mark", lambda text: one_of(_FEATURES, text))
    place = row.optional("place", line.find)
    if place and place.name not in line.dopravny:
        raise row.error(tr("{name} is a halt, and a halt has no tracks or throats.", name=place.name))
    within_m = row.within("error_m", 0, _POOREST_M) if row["error_m"] else ASSUMED_ERROR_M
    unplaced = Mark(origin, feature, row["track"] or None, 0j, within_m, place.name if place else None)
    if row["lat"] or row["lon"]:
        return replace(
            unplaced, point=complex(*plane.metres(row.within("lon", -180, 180), row.within("lat", -85, 85)))
        )
    time_s = row.required("time", _time_s)
    found = [each for recording in recordings for each in _fixes_at(recording, time_s)]
    if not found:
        return Remark(origin, tr("Not used: no log has a good fix at that time."))
    if any(abs(point - found[0][0]) > _POOREST_M for point, _ in found):
        return Remark(origin, tr("Not used: the logs were in different places at that time."))
    return replace(unplaced, point=found[0][0], within_m=within_m + found[0][1] * _LATE_S)


def _time_s(text: str) -> float:
    try:
        return parse_time(text) if re.fullmatch(r"\d\d?:\d\d:\d\d", text) else parse_log_time(text)
    except (ValueError, OverflowError):
        raise InputError(tr("'{text}' is not a time such as 2026-03-11T08:00:00Z.", text=text)) from None


def _fixes_at(recording: Recording, time_s: float) -> list[tuple[complex, float]]:
    """The place and the speed at that time. A time of day alone may be on any day of the log."""
    found = []
    for piece in recording.good_pieces():
        times_s, then_s = recording.time_s[piece], time_s
        if time_s < DAY_S or not recording.is_dated:
            then_s += DAY_S * math.ceil((times_s[0] - time_s) / DAY_S)
        if times_s[0] <= then_s <= times_s[-1]:
            point = complex(np.interp(then_s, times_s, recording.points[piece]))
            found.append((point, float(np.interp(then_s, times_s, recording.speed_mps[piece]))))
    return found
