"""The files of a survey, within its limits."""

from collections.abc import Sequence
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.disk import read_bytes, too_large, unreadable
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.line.plane import Plane
from terminal.positioning.logs import read_log
from terminal.survey.findings import Remark, Survey
from terminal.survey.marks import Mark, is_gpx, read_marks
from terminal.survey.recording import recording_of
from terminal.survey.screening import screen

MAX_FILES = 100
MAX_BYTES = 128_000_000
MAX_FIXES = 500_000


def read_survey(
    line: Line, logs: Sequence[Path], tables: Sequence[Path], device: str | None = None
) -> tuple[Survey, list[Mark]]:
    """A survey that has changed nothing yet, with its logs screened, and the marks of all the files."""
    _refuse_too_much([*logs, *tables])
    survey = Survey(line, line, Plane((place.lon, place.lat) for place in line.places.values()), [])
    marked, fixes = list(tables), 0
    for path in logs:
        if is_gpx(path) and b"wpt" in (content := read_bytes(path)):
            marked.append(path)
            if b"trkpt" not in content:
                continue
        log = read_log(path, device, name_waypoints=False)
        if (fixes := fixes + len(log.readings)) > MAX_FIXES:
            raise InputError(tr("The logs have more than the limit of {limit} fixes.", limit=MAX_FIXES))
        survey.remarks += [Remark(str(path), each) for each in log.complaints()]
        survey.notes += [f"{path}: {each}" for each in log.notes]
        survey.recordings.append(recording_of(str(path), log, survey.plane))
    screen(survey.recordings)
    for recording in survey.recordings:
        if recording.is_a_walk:
            survey.remarks.append(
                Remark(recording.name, tr("It keeps to a walking pace, so it serves only for marks."))
            )
        elif not recording.has_speeds:
            text = tr("It has no speeds, so a drift shows only against other trips.")
            survey.remarks.append(Remark(recording.name, text))
    marks: list[Mark] = []
    for path in dict.fromkeys(marked):
        notes: list[str] = []
        marks += read_marks(path, line, survey.plane, survey.recordings, survey.remarks, notes)
        survey.notes += [f"{path}: {each}" for each in notes]
    return survey, marks


def _refuse_too_much(paths: Sequence[Path]) -> None:
    if len(paths) > MAX_FILES:
        raise InputError(tr("A survey takes at most {limit} files.", limit=MAX_FILES))
    size = 0
    for path in paths:
        try:
            size += path.stat().st_size
        except OSError as error:
            raise unreadable(path, error) from None
    if size > MAX_BYTES:
        raise too_large(tr("All the files together"), MAX_BYTES)
