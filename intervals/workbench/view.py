"""The work as JSON. A train's part is worked out once, so that a change costs what it has changed."""

import itertools
import math
from collections.abc import Iterator

import msgspec

from dispatching.axis import Axis
from dispatching.times.sums import NAMES
from dispatching.traces import planned
from intervals.check import MAX_FINDINGS
from intervals.check.findings import Finding
from intervals.check.usage import Usage
from intervals.exports import findings, intervals
from intervals.exports import roster as rosters
from intervals.roster import roster, without_units
from intervals.workbench.bench import Bench
from intervals.workbench.line_view import table
from intervals.workbench.version import Version
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.line.spec import Kind
from radioblock.timetable.model import Train
from radioblock.units import minutes

Document = dict[str, object]


class View:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._line = bench, bench.work.plan.line
        self._trains: dict[int, tuple[Train, msgspec.Raw]] = {}

    def work(self) -> Document:
        bench, plan = self._bench, self._bench.work.plan
        axis, known = Axis(plan.line), self._trains if self._line is plan.line else {}
        self._line, self._trains = plan.line, {}

        def described(version: Version) -> list[msgspec.Raw]:
            for train in version.plan.timetable:
                self._trains[id(train)] = known.get(id(train)) or (train, _train(train, axis, plan.line))
            return [self._trains[id(train)][1] for train in version.plan.timetable]

        return {
            "revision": bench.revision,
            "line_key": f"{plan.line.fingerprint.hex()} {plan.practice.reporting}",
            "date": bench.work.date,
            "trains": described(bench.work),
            "figures": _figures(bench.work),
            "variant": bench.variant
            and {"trains": described(bench.variant), "figures": _figures(bench.variant)},
            "findings": [_finding(each, axis) for each in bench.findings],
            "has_more_findings": len(bench.findings) == MAX_FINDINGS,
            "can_undo": bool(bench.done),
            "can_redo": bool(bench.undone),
            "is_saved": bench.is_saved,
            "saves_to": bench.files.target and bench.files.target.name,
            "saves_line": bench.files.is_line_writable,
            "notes": bench.take_notes(),
        }

    def explained(self, finding: Finding) -> Document:
        """A finding's interval step by step, and the edits that its remedies are."""
        work, (required, given) = self._bench.work, findings.amounts_in_words(finding)
        document: Document = {
            "needs": tr("Needs {required}, has {planned}.", required=required, planned=given),
            "remedies": list(_remedies(finding, work)),
        }
        if working := finding.working:
            short, meaning = NAMES[working.name]
            rounded = tr("Rounded: {minutes} min", minutes=minutes(working.interval.rounded_s))
            steps = table(intervals.working(working.intervals, working.interval))
            document["interval"] = {"name": f"{tr(short)}: {tr(meaning)}", "steps": steps, "rounded": rounded}
        return document

    def occupation(self) -> Document:
        """Each track's trains, and the units that wait there."""
        plan = self._bench.work.plan
        usage = Usage(plan)
        bars: dict[tuple[Dopravna, str | None], list[Document]] = {
            (place, track): [] for place in plan.line.dopravny.values() for track in place.tracks
        }
        for visit in itertools.chain(*usage.visits.values()):
            bars[visit.place, visit.takes].append(
                {"train": visit.number, "from_s": visit.from_s, "to_s": visit.to_s}
            )
        for turn in (
            each
            for each in roster(plan.timetable).turns
            if each.is_on_the_line and each.place.kind is Kind.DOPRAVNA
        ):
            waiting = {
                "train": turn.before.number,
                "from_s": turn.from_s,
                "to_s": turn.to_s,
                "is_waiting": True,
            }
            bars[turn.place, usage.visits_of(turn.before)[-1].takes].insert(0, waiting)
        return {
            "rows": [
                {"name": place.name, "part": track, "bars": each} for (place, track), each in bars.items()
            ]
        }

    def rosters(self) -> Document:
        timetable = self._bench.work.plan.timetable
        today, fewest = roster(timetable), len(roster(without_units(timetable)).units)
        rows = [
            {
                "name": trains[0].vehicle.name,
                "part": name,
                "bars": [
                    {"train": each.number, "from_s": each.first.leaves_s, "to_s": each.last.due_s}
                    for each in trains
                ],
            }
            for name, trains in today.units.items()
        ]
        words = list(rosters.in_words(today, today, len(today.units)))
        return {
            "rows": rows,
            "words": words,
            "fewest": fewest,
            "names_units": any(each.unit for each in timetable),
        }


def _train(train: Train, axis: Axis, line: Line) -> msgspec.Raw:
    """`line` is the one that the graph shows. A variant's train has the places of its own."""
    stays = [stay._replace(place=line.places[stay.place.name]) for stay in planned(train).stays]
    steps = [axis.depths_between(start.place, end.place) for start, end in itertools.pairwise(stays)]
    came, goes = (
        [steps[0][0][0], *(last[1] for _, last in steps)],
        [*(first[0] for first, _ in steps), steps[-1][1][1]],
    )
    calls = [
        [
            call.place.name,
            call.arrival_s,
            call.departure_s,
            call.track,
            call.stops,
            round(at, 5),
            round(off, 5),
        ]
        for call, at, off in zip(train.calls, came, goes, strict=True)
    ]
    lines = [[(time_s, round(depth, 5)) for time_s, depth in each] for each in axis.lines(stays)]
    facts = {"number": train.number, "kind": train.kind, "vehicle": train.vehicle.name, "unit": train.unit}
    return msgspec.Raw(
        msgspec.json.encode({**facts, "days": train.days and str(train.days), "calls": calls, "lines": lines})
    )


def _figures(version: Version) -> Document:
    trains = version.plan.timetable
    travel_min = round(sum(train.last.due_s - train.first.leaves_s for train in trains) / 60, 1)
    return {"trains": len(trains), "travel_min": travel_min, "units": len(roster(trains).units)}


def _finding(finding: Finding, axis: Axis) -> Document:
    point = (finding.time_s, round(axis.depth(finding.place), 5))
    facts = {"words": finding.kind.words, "where": finding.where, "trains": finding.trains}
    return {**facts, "kind": finding.kind, "point": point}


def _remedies(finding: Finding, work: Version) -> Iterator[Document]:
    trains = {train.number: train for train in work.plan.timetable}

    def at(number: str, place: object) -> int:
        calls = enumerate(trains[number].calls)
        return min((abs(call.due_s - finding.time_s), index) for index, call in calls if call.place is place)[
            1
        ]

    if finding.other_track and (number := finding.other_track[0]) in trains:
        words = tr("{train} takes track {track}", train=number, track=finding.other_track[1])
        yield {
            "words": words,
            "edit": {
                "kind": "track",
                "train": number,
                "at": at(number, finding.place),
                "track": finding.other_track[1],
            },
        }
    if (shift := finding.shift) and shift.train in trains:
        where = {"at": at(shift.train, shift.place), "event": "arrival" if shift.arrival else "departure"}
        yield {
            "words": str(shift),
            "edit": {"kind": "move", "train": shift.train, "by_s": math.ceil(shift.later_s), **where},
        }
