"""Running times as a table and as JSON."""

from collections.abc import Iterator
from typing import Any

from dispatching.practice import Practice
from dispatching.times.running_times import Part, RunningTimes
from intervals.survey import runs
from radioblock.files.sheet import Sheet
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Place
from radioblock.movement.vehicles import Vehicle


def records(running: RunningTimes, vehicle: Vehicle, *, halts: bool) -> Iterator[dict[str, Any]]:
    for part in (part for run in runs(running, vehicle, halts=halts) for part in run):
        start, end = part.start.place, part.end.place
        worked_out = _by_hand(part, start, part.direction, entering=False)
        worked_in = _by_hand(part, end, part.direction.opposite, entering=True)
        yield {
            "from": start.name,
            "to": end.name,
            "length_km": round(abs(end.x_m - start.x_m) / 1000, 3),
            "least_min": round(part.least_s / 60, 2),
            "planned_min": round(float(running.planned_min(part)), 2),
            "points_out_min": round(part.points_out_s / 60, 2) if worked_out else None,
            "points_in_min": round(part.points_in_s / 60, 2) if worked_in else None,
            "own": part.own,
        }


def _by_hand(part: Part, place: Place, end: Direction, *, entering: bool) -> bool:
    return (
        not part.own
        and isinstance(place, Dopravna)
        and any(place.needs_working(track, end, entering=entering) for track in place.tracks)
    )


def sheet(found: list[dict[str, Any]]) -> Sheet:
    headers = [tr("From"), tr("To"), tr("km"), tr("Least"), tr("To plan"), tr("Points out"), tr("Points in")]
    rows = [[*list(each.values())[:-1], tr("own") * each["own"]] for each in found]
    return Sheet(tr("Running times"), [*headers, ""], rows)


def explanation(practice: Practice, vehicle: Vehicle) -> str:
    return tr(
        "Minutes from stop to stop for the vehicle '{vehicle}'. "
        "The time to plan has a supplement of {percent:g} %. "
        "Add the time at hand points for a train that does not use the normal track. "
        "At self-restoring points that goes only for the way in.",
        vehicle=vehicle.name,
        percent=practice.supplement_percent,
    )
