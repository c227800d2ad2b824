"""What the results of `timetable make`, `add` and `mend` have in common."""

from collections.abc import Iterator

from intervals.solver import has_cp_sat
from radioblock.language import tr
from radioblock.timetable.model import Train
from radioblock.units import clock


def how_to_do_better() -> Iterator[str]:
    if has_cp_sat():
        yield tr("Give --seconds to search for longer.")
    else:
        yield tr("CP-SAT searches further. In the project's folder: pip install '.[optimal]'")


def journey(train: Train) -> dict[str, object]:
    leaves, arrives, travel_min = times(train)
    places = {"from": train.first.place.name, "to": train.last.place.name}
    return {**places, "leaves": leaves, "arrives": arrives, "travel_min": travel_min}


def times(train: Train) -> tuple[str, str, float]:
    return (
        clock(train.first.leaves_s),
        clock(train.last.due_s),
        (train.last.due_s - train.first.leaves_s) / 60,
    )
