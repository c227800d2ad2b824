"""The tracks that a timetable's trains are to take in each dopravna.

A planned track is followed, with one exception. Where the line file only assumes how self-restoring points
lie, a timetable cannot have been made to agree with them. There a train goes where the points lead it,
unless the timetable has a second train from the same side in the dopravna, which needs the other track.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from radioblock.line.model import Direction, Dopravna
from radioblock.timetable.model import Call, Timetable, Train

TRACK_CLEAR_S = 30.0
"""Ours: from one train's departure to the next one's arrival on the same track."""


@dataclass(frozen=True)
class TrackPlan:
    _set_aside: frozenset[tuple[str, str, float]]
    """The calls whose planned track is not followed, by train, dopravna and time."""

    @classmethod
    def of(cls, timetable: Timetable) -> Self:
        return cls(frozenset(_needlessly_against_the_points(timetable)))

    def planned(self, train: Train, call: Call) -> str | None:
        """The timetable's track, if the line has it and it is to be followed."""
        assert isinstance(call.place, Dopravna)
        set_aside = (train.number, call.place.name, call.due_s) in self._set_aside
        return call.track if call.track in call.place.tracks and not set_aside else None

    def tracks(self, train: Train, call: Call, direction: Direction) -> list[str]:
        """The tracks, best first, for a train that enters in `direction`, or starts from here in it."""
        assert isinstance(call.place, Dopravna)
        planned = self.planned(train, call)
        return call.place.tracks_by_preference(
            direction,
            planned,
            call.variant if planned or call.track not in call.place.tracks else None,
            platform=call.stops and train.has_passengers,
            starting=call is train.first,
        )


def _needlessly_against_the_points(timetable: Timetable) -> Iterator[tuple[str, str, float]]:
    entries: dict[tuple[Dopravna, Direction], list[tuple[str, Call]]] = defaultdict(list)
    for train in timetable:
        for before, call in itertools.pairwise(train.calls):
            if isinstance(call.place, Dopravna) and call.place.throats_assumed:
                end = Direction.DOWN if before.place.x_m < call.place.x_m else Direction.UP
                entries[call.place, end].append((train.number, call))
    for (place, end), there in entries.items():
        there.sort(key=lambda entry: entry[1].due_s)
        clear_s = -math.inf
        for (number, call), following in itertools.zip_longest(there, there[1:]):
            own_clear_s = call.leaves_s + TRACK_CLEAR_S
            alone = clear_s <= call.due_s and not (following and following[1].due_s < own_clear_s)
            if alone and place.leads_elsewhere(call.track, end):
                yield number, place.name, call.due_s
            clear_s = max(clear_s, own_clear_s)
