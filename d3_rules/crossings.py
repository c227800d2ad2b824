"""The crossings that a timetable plans: where, on which tracks, and who enters first."""

from dataclasses import dataclass

from radioblock.line.model import Dopravna
from radioblock.timetable.model import Call, Timetable, Train


@dataclass(frozen=True, slots=True)
class Crossing:
    place: str
    first: str
    second: str
    """The trains, in their order of entry."""
    in_turn: bool = False
    """That order binds: trains enter here one at a time, and the timetable has one come before the other."""

    def other(self, train: str) -> str:
        return self.second if train == self.first else self.first


def planned_crossings(timetable: Timetable) -> list[Crossing]:
    """Two trains cross where both are at once, and each goes on by the way that the other came."""
    stays: dict[str, list[tuple[Call, str, str, str]]] = {}
    for train in timetable:
        calls = train.dopravna_calls
        for before, call, after in zip(calls, calls[1:], calls[2:], strict=False):
            stays.setdefault(call.place.name, []).append(
                (call, train.number, before.place.name, after.place.name)
            )
    crossings = []
    for place, there in stays.items():
        there.sort(key=lambda stay: stay[0].due_s)
        for at, (call, first, came, goes) in enumerate(there):
            for later, second, *way in there[at + 1 :]:
                if later.due_s > call.leaves_s:
                    break
                if way == [goes, came]:
                    assert isinstance(call.place, Dopravna)
                    one_at_a_time = call.place.has_loop and not call.place.simultaneous_entries
                    crossings.append(
                        Crossing(place, first, second, one_at_a_time and call.due_s < later.due_s)
                    )
    return crossings


def places_of(train: Train) -> list[str]:
    return [call.place.name for call in train.dopravna_calls]
