"""The steps of a survey: the course, the places, their layouts, and then the speeds and gradients."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.build import build_line, rebuilt
from radioblock.line.fitting import course_of
from radioblock.line.model import Stretch, places_along
from radioblock.line.sources import source_of, with_source
from radioblock.line.spec import PlaceSpec, Source
from terminal.survey.alignment import Alignment, old_course, points_of
from terminal.survey.findings import Coverage, PlaceFinding, Remark, Survey
from terminal.survey.geometry import Chain, Flags, Points, in_degrees, spells_of
from terminal.survey.gradients import WIDEST_PER_MILLE, gradients_run
from terminal.survey.layout import middle_of, with_layout
from terminal.survey.marks import Mark
from terminal.survey.places import measure_kilometres, why_it_stays
from terminal.survey.profile import with_assumed_gradients_marked, with_gradients, with_speeds
from terminal.survey.recording import Recording, Verdict
from terminal.survey.speeds import speeds_run
from terminal.survey.stops import REACH_M, stands_in, stops_at
from terminal.survey.tracing import ON_THE_COURSE_M, Trace, traced_parts, trails_of, whole_course
from terminal.survey.wording import chief_fault

_DRAWN_WITHIN_M = 0.3
_MARK_OFF_M, _MARK_REACH_M = 50.0, 1_500.0
_COURSES_DIFFER_M = 10.0


@dataclass(eq=False)
class _Branch:
    """The main line or a branch, while it is being surveyed."""

    run: Sequence[Stretch]
    points: Points
    old: Chain
    parts: list[Trace]
    trace: Trace

    @property
    def names(self) -> list[str]:
        return [place.name for place in places_along(self.run)]

    @property
    def is_confirmed(self) -> bool:
        return self.trace.is_confirmed(*self.trace.locate(self.points[[0, -1]])[0])


def carry_out(survey: Survey, marks: Sequence[Mark]) -> None:
    """Fills in the survey's findings, and its corrected line."""
    survey.before = survey.line = with_assumed_gradients_marked(survey.before)
    runs = [each for each in survey.recordings if not each.is_a_walk]
    branches = [_traced(survey, run, runs) for run in survey.before.runs]
    _reject_what_is_off(runs, branches)
    if not marks and not any(branch.parts for branch in branches):
        raise InputError(_why_there_is_nothing(survey))
    keeps_course = _keeps_its_course(survey, branches)
    marks_at = _marks_by_place(survey, marks, branches, keeps_course)
    try:
        specs = _placed(survey, branches, runs, marks_at, keeps_course)
        _lay_the_course(survey, branches, specs, keeps_course)
    except InputError as error:
        raise InputError(tr("The logs do not fit the line: {cause}", cause=error)) from None
    _lay_out_dopravny(survey, marks_at)
    _measure_the_profile(survey, runs)


def _traced(survey: Survey, run: Sequence[Stretch], recordings: Sequence[Recording]) -> _Branch:
    points = points_of(run, survey.plane)
    old = old_course(survey.before, points, survey.plane)
    trails = [
        trail for each in recordings for trail in trails_of(each, _within_reach(each.points, run, points))
    ]
    parts = traced_parts(trails, old, points[0], points[-1])
    return _Branch(run, points, old, parts, whole_course(parts, old, points[0], points[-1]))


def _within_reach(fixes: Points, run: Sequence[Stretch], places: Points) -> Flags:
    """However the track winds between two places, the way by a point of it is no longer than the stretch."""
    near = np.zeros(len(fixes), dtype=bool)
    for stretch, start, end in zip(run, places, places[1:], strict=False):
        longest_m = 1.2 * max(stretch.length_m, abs(end - start)) + 2 * REACH_M
        near |= abs(fixes - start) + abs(fixes - end) <= longest_m
    return near


def _reject_what_is_off(recordings: Sequence[Recording], branches: Sequence[_Branch]) -> None:
    for recording in recordings:
        good = recording.good
        is_held, is_beside = np.zeros((2, len(good)), dtype=bool)
        for branch in branches:
            along_m, off_m = branch.trace.locate(recording.points[good])
            is_seen = (
                (branch.trace.trips_at(along_m) > 0) & (along_m >= 0) & (along_m <= branch.trace.along_m[-1])
            )
            is_held[good] |= is_seen & (off_m <= ON_THE_COURSE_M)
            is_beside[good] |= is_seen & (off_m <= REACH_M)
        recording.reject(is_beside & ~is_held, Verdict.OFF_THE_COURSE)
        recording.reject(~is_held, Verdict.OFF_THE_LINE)


def _why_there_is_nothing(survey: Survey) -> str:
    faults = (f"{each.name}: {chief_fault(each)}." for each in survey.recordings if not each.is_a_walk)
    remarks = (f"{each.where}: {each.text}" for each in survey.remarks[:10])
    return "\n".join(
        [tr("No log has a usable run along {line}.", line=survey.before.name), *faults, *remarks]
    )


def _keeps_its_course(survey: Survey, branches: Sequence[_Branch]) -> bool:
    """A given course is never replaced, and a surveyed one only by a survey of the whole line."""
    source = source_of(survey.before.spec, "course")
    if survey.before.drawn and source in (Source.GIVEN, Source.SURVEYED):
        return source is Source.GIVEN or not all(each.is_confirmed for each in branches)
    return not any(each.parts for each in branches)


def _marks_by_place(
    survey: Survey, marks: Sequence[Mark], branches: Sequence[_Branch], keeps_course: bool
) -> dict[str, list[Mark]]:
    """A mark belongs to the dopravna that it names, or else to the nearest."""
    dopravny = {
        name: point
        for branch in branches
        for name, point in zip(branch.names, branch.points.tolist(), strict=True)
        if name in survey.before.dopravny
    }
    is_sure = bool(survey.before.drawn) and source_of(survey.before.spec, "course") in (
        Source.GIVEN,
        Source.SURVEYED,
    )
    found = defaultdict(list)
    for mark in marks:
        name = mark.place or min(dopravny, key=lambda each: abs(dopravny[each] - mark.point))
        branch = next(each for each in branches if name in each.names)
        course = branch.old if keeps_course else branch.trace
        if not abs(dopravny[name] - mark.point) <= _MARK_REACH_M:
            text = tr("Not used: it is over {metres:.0f} m from {name}.", metres=_MARK_REACH_M, name=name)
        elif not (is_sure or _is_run_over(branch, name, mark.point)):
            text = tr("Not used: no two trips show the course between it and {name}.", name=name)
        elif (off_m := _beside_m(course, mark.point)) > _MARK_OFF_M:
            text = tr("Not used: it is {metres:.0f} m from the course.", metres=off_m)
        else:
            found[name].append(mark)
            continue
        survey.remarks.append(Remark(mark.origin, text))
    return dict(found)


def _is_run_over(branch: _Branch, name: str, point: complex) -> bool:
    """Past the end of the course there is nothing to confirm, and a mark is measured straight on."""
    ends_m = branch.trace.locate(np.array([point, branch.points[branch.names.index(name)]]))[0]
    return bool(branch.parts) and branch.trace.is_confirmed(ends_m.min(), ends_m.max())


def _beside_m(course: Chain, point: complex) -> float:
    (along_m,), (off_m,) = course.locate(np.array([point]))
    past_m = max(-along_m, along_m - course.along_m[-1], 0.0)
    return math.sqrt(max(off_m**2 - past_m**2, 0.0))


def _placed(
    survey: Survey,
    branches: Sequence[_Branch],
    recordings: Sequence[Recording],
    marks_at: dict[str, list[Mark]],
    keeps_course: bool,
) -> dict[str, PlaceSpec]:
    """Each place goes to the middle of its marked tracks, or else to where two trips or more stop."""
    specs = {place.name: place for place in survey.before.spec.place}
    stands = [stand for recording in recordings for stand in stands_in(recording)]
    done: dict[str, complex] = {}
    for branch in branches:
        on_it = branch.trace.holds(np.array([each.point for each in stands], dtype=complex))
        here = [stand for stand, is_on in zip(stands, on_it, strict=True) if is_on]
        stops = stops_at(branch.trace.locate(branch.points)[0].tolist(), here, branch.trace)
        for name, old, stop in zip(branch.names, branch.points.tolist(), stops, strict=True):
            if name in done:
                continue
            middle = middle_of(marks_at.get(name, ()), branch.old if keeps_course else branch.trace)
            new = stop.point if middle is None and stop and stop.trips > 1 else middle
            done[name] = _moved(survey, specs, name, old, new, stop.within_m if stop else 0, keeps_course)
            survey.places.append(
                PlaceFinding(name, stop, stop and abs(stop.point - old), abs(done[name] - old))
            )
        branch.points = np.array([done[name] for name in branch.names])
    used = {stand for each in survey.places if each.stop for stand in each.stop.stands}
    survey.other_stands = [each for each in stands if each not in used]
    return specs


def _moved(
    survey: Survey,
    specs: dict[str, PlaceSpec],
    name: str,
    old: complex,
    new: complex | None,
    within_m: float,
    keeps_course: bool,
) -> complex:
    if new is None:
        return old
    ((lon, lat),) = in_degrees(survey.plane, [new])
    if reason := why_it_stays(survey.before, specs[name], keeps_course=keeps_course):
        if abs(new - old) > max(within_m, ON_THE_COURSE_M):
            text = tr(
                "It was found {metres:.0f} m away, at lat = {lat}, lon = {lon}. It stays, as {reason}.",
                metres=abs(new - old),
                lat=lat,
                lon=lon,
                reason=tr(reason),
            )
            survey.disagreements.append(Remark(name, text))
        return old
    specs[name] = replace(specs[name], lat=lat, lon=lon)
    return new


def _lay_the_course(
    survey: Survey, branches: Sequence[_Branch], specs: dict[str, PlaceSpec], keeps_course: bool
) -> None:
    before = survey.before
    for branch in branches:
        rest = branch.old if before.drawn else Chain.through(branch.points)
        branch.trace = whole_course(branch.parts, rest, branch.points[0], branch.points[-1])
        places_m = branch.trace.locate(branch.points)[0]
        measure_kilometres(specs, branch.run, branch.trace, places_m, survey.disagreements)
    drawn = tuple(in_degrees(survey.plane, each.trace.simplified(_DRAWN_WITHIN_M)) for each in branches)
    line = build_line(
        replace(before.spec, place=tuple(specs.values())), before.drawn if keeps_course else drawn
    )
    course_of(line)
    for branch, run in zip(branches, line.runs, strict=True):
        course = branch.old if keeps_course else branch.trace
        survey.old_courses.append(branch.old)
        survey.alignments.append(
            alignment := Alignment(run, course, branch.trace, course.locate(branch.points)[0])
        )
        _note_the_coverage(survey, alignment, branch.points)
        if keeps_course:
            _compare_courses(survey, alignment)
    spec = line.spec
    if not keeps_course and all(each.trips > 1 for each in survey.coverage):
        within_m = math.ceil(max(each.within_m for each in survey.coverage))
        spec = with_source(spec, Source.SURVEYED, "course", within=within_m)
    elif not keeps_course and source_of(spec, "course") is Source.GIVEN:
        spec = with_source(spec, Source.ASSUMED, "course")  # no course was drawn, so none was given
    survey.line = build_line(spec, line.drawn)


def _note_the_coverage(survey: Survey, alignment: Alignment, places: Points) -> None:
    trace = alignment.trace
    for from_m, to_m, trips, within_m in trace.coverage(*trace.locate(places[[0, -1]])[0]):
        from_km, to_km = (alignment.km_at(alignment.course.along(trace.at(each))) for each in (from_m, to_m))
        survey.coverage.append(
            Coverage(alignment.run[-1].end.name, from_km, to_km, trips, math.ceil(within_m))
        )


def _compare_courses(survey: Survey, alignment: Alignment) -> None:
    along_m, off_m = alignment.course.locate(alignment.trace.points)
    inside = (along_m >= alignment.places_m[0]) & (along_m <= alignment.places_m[-1])
    for spell in spells_of(inside & (alignment.trace.trips > 1) & (off_m > _COURSES_DIFFER_M)):
        from_km, to_km = (alignment.km_at(each) for each in along_m[spell][[0, -1]])
        text = tr("Trains ran up to {metres:.0f} m from the line's course.", metres=off_m[spell].max())
        survey.disagreements.append(Remark(f"km {from_km:.3f}–{to_km:.3f}", text))


def _lay_out_dopravny(survey: Survey, marks_at: dict[str, list[Mark]]) -> None:
    specs = {place.name: place for place in survey.line.spec.place}
    left = dict(marks_at)
    for alignment in survey.alignments:
        for at, place in enumerate(places_along(alignment.run)):
            if marks := left.pop(place.name, None):
                specs[place.name] = with_layout(specs[place.name], marks, alignment, at, survey)
    try:
        survey.line = rebuilt(survey.line, place=tuple(specs.values()))
    except InputError as error:
        raise InputError(tr("The marks do not fit the line: {cause}", cause=error)) from None


def _measure_the_profile(survey: Survey, recordings: Sequence[Recording]) -> None:
    for alignment in survey.alignments:
        passages = list(alignment.passages(recordings))
        survey.speeds += speeds_run(alignment, passages)
        survey.gradients += gradients_run(alignment, passages)
    if not survey.gradients and any(np.isfinite(each.height_m).any() for each in recordings):
        text = tr("The heights give no gradient to within {per_mille:g} ‰.", per_mille=WIDEST_PER_MILLE)
        survey.remarks.append(Remark(survey.line.name, text))
    line = with_speeds(survey.line, survey.speeds, survey.disagreements)
    survey.line = with_gradients(line, survey.gradients, survey.disagreements)
