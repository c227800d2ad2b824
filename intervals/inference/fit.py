"""Fits a line to some days of its timetable: first the tracks, then the points, and then the speeds."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from intervals.inference.points import with_inferred_points
from intervals.inference.speeds import with_inferred_speeds
from intervals.inference.tracks import with_inferred_tracks
from radioblock.language import mark, tr
from radioblock.line.build import rebuilt
from radioblock.line.model import Line
from radioblock.line.spec import Points, Source
from radioblock.timetable.model import Timetable, Train

_MARK_DIGITS = 6
_POINTS = {
    Points.SELF_RESTORING: mark("Inferred to have self-restoring points: {names}."),
    Points.HAND: mark("Inferred to have hand points: {names}."),
}


def fitted(line: Line, days: Sequence[Timetable], practice: Practice) -> Line:
    """The timetable must be kept under a radioblock too, where trains brake earlier than by voice."""
    practice = replace(practice, reporting=Reporting.TERMINAL)
    for infer in (with_inferred_tracks, with_inferred_points, with_inferred_speeds):
        line = infer(line, [Plan(line, moved_to(line, day), practice) for day in days])
    marks = sorted({_digest(train) for day in days for train in day})
    return rebuilt(line, fitted_to="".join(marks))


def trains_fitted_to(line: Line, timetable: Timetable) -> int:
    """How many of these trains the line's inferred values come from, with the very same times."""
    marks = line.spec.fitted_to or ""
    known = {marks[at : at + _MARK_DIGITS] for at in range(0, len(marks), _MARK_DIGITS)}
    return sum(_digest(train) in known for train in timetable)


def fitted_in_words(fitted_trains: int, trains: int) -> str:
    return tr(
        "The line was fitted to {fitted} of these {trains} trains. That they pass this check shows little.",
        fitted=fitted_trains,
        trains=trains,
    )


def changes_in_words(line: Line) -> list[str]:
    """What has been inferred of the line."""
    words = []
    if speeds := inferred_speeds_kmh(line):
        words.append(tr("Inferred speeds: {low:g} to {high:g} km/h.", low=min(speeds), high=max(speeds)))
    for points, text in _POINTS.items():
        places = (each for each in line.spec.place if "points" in each.inferred)
        if names := [each.name for each in places if each.up and each.up.points is points]:
            words.append(tr(text, names=", ".join(names)))
    return words


def inferred_speeds_kmh(line: Line) -> list[float]:
    speeds = [each.kmh for each in line.spec.speeds if each.source is Source.INFERRED]
    return speeds + [line.spec.speed_kmh] * ("speed_kmh" in line.spec.inferred)


def moved_to(line: Line, timetable: Timetable) -> Timetable:
    """The same trains, calling at the places of a rebuilt line."""
    return tuple(
        replace(train, calls=tuple(replace(call, place=line.places[call.place.name]) for call in train.calls))
        for train in timetable
    )


def _digest(train: Train) -> str:
    calls = [(call.place.name, round(call.due_s), round(call.leaves_s)) for call in train.calls]
    return hashlib.sha256(repr(calls).encode()).hexdigest()[:_MARK_DIGITS]
