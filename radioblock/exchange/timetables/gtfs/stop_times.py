"""One trip's stop times as calls on the line."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.feed import whole
from radioblock.exchange.timetables.gtfs.stops import Position, Stop, apart_m
from radioblock.exchange.timetables.table import with_own_columns
from radioblock.files.table import Row, parse_yes
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.timetable.model import Call
from radioblock.units import DAY_S, parse_count, parse_number, parse_time

COLUMNS = (
    "arrival_time departure_time pickup_type drop_off_type timepoint shape_dist_traveled "
    "stop report variant waits_for wait_min beyond"
)
"""The optional ones. Our export adds those from `stop` on, so that nothing is lost."""
_parse_time = lru_cache(maxsize=8_192)(parse_time)


class StopTimes:
    def __init__(
        self, line: Line, rows: list[Row], stops: Mapping[str, Stop], positions: Mapping[str, Position]
    ) -> None:
        self._line, self._stops, self._positions = line, stops, positions
        distinct: dict[tuple[str, ...], Row] = {tuple(row.cells.values()): row for row in rows}
        self.rows = sorted(distinct.values(), key=lambda row: row.required("stop_sequence", _sequence))
        self.places = [stops[row["stop_id"]].place if row["stop_id"] in stops else None for row in self.rows]
        self.passes_midnight = False
        """It writes 00:07 for 24:07."""
        self.lacks_times = False
        """A call on the line has had its time worked out."""
        self._latest_s = 0
        self._times_s = [self._timed(row, place) for row, place in zip(self.rows, self.places, strict=True)]

    @property
    def sets_out_s(self) -> int:
        if times_s := self._times_s[0]:
            return times_s[1]
        raise self.rows[0].error(tr("It has neither an arrival nor a departure."))

    def calls(self, part: list[int]) -> list[Call]:
        calls: list[Call] = []
        for index in part:
            row, (place, track) = self.rows[index], self._stops[self.rows[index]["stop_id"]]
            is_an_end = index in (part[0], part[-1])
            times_s = self._times_s[index] or (self._by_distance(index) if is_an_end else None)
            arrival_s, departure_s = times_s or (None, None)
            serves = (whole(row["pickup_type"]), whole(row["drop_off_type"])) != (
                "1",
                "1",
            ) or arrival_s != departure_s
            stands = serves if (stated := row.optional("stop", parse_yes)) is None else stated
            if not stands and whole(row["timepoint"]) == "0" and not is_an_end:
                continue  # its passing time is worked out anew
            self.lacks_times |= stands and not self._times_s[index]
            if arrival_s == departure_s and row["beyond"] != "1":
                arrival_s = arrival_s if index else None
                departure_s = departure_s if index < len(self.rows) - 1 else None
            if calls and calls[-1].place is place:
                calls[-1] = replace(calls[-1], departure_s=departure_s if times_s else calls[-1].departure_s)
            elif stands or isinstance(place, Dopravna) or stated is not None:
                calls.append(with_own_columns(Call(place, arrival_s, departure_s, track, stands), row))
        return self._interpolated(calls)

    def _timed(self, row: Row, place: Place | None) -> tuple[int, int] | None:
        """Beyond the line, a time that cannot be read counts as blank."""
        try:
            written_s = [row.optional(column, _parse_time) for column in ("arrival_time", "departure_time")]
        except InputError:
            if place:
                raise
            return None
        times_s = [self._in_order(each) for each in written_s if each is not None]
        return (times_s[0], times_s[-1]) if times_s else None

    def _in_order(self, time_s: int) -> int:
        if time_s < min(self._latest_s - DAY_S // 2, DAY_S):
            time_s, self.passes_midnight = time_s + DAY_S, True
        self._latest_s = time_s
        return time_s

    def _by_distance(self, index: int) -> tuple[int, int]:
        """GTFS needs times only at a trip's first and last stop, and those may lie beyond the line."""
        timed = {at: each for at, each in enumerate(self._times_s) if each}
        before = max((at for at in timed if at < index), default=None)
        after = min((at for at in timed if at > index), default=None)
        if before is None or after is None:
            raise self.rows[index].error(tr("It has neither an arrival nor a departure."))
        shape = [self.rows[at].optional("shape_dist_traveled", parse_number) for at in (before, index, after)]
        if (
            len(along := [each for each in shape if each is not None]) < 3
            or not along[0] < along[1] < along[2]
        ):
            hops_m = [self._hop_m(at) for at in range(before, after)]
            along = [0.0, sum(hops_m[: index - before]), sum(hops_m)]
        share = (along[1] - along[0]) / (along[2] - along[0] or 1.0)
        time_s = round(timed[before][1] + share * (timed[after][0] - timed[before][1]))
        return time_s, time_s

    def _hop_m(self, index: int) -> float:
        """From this stop to the next: along the line, or else as the crow flies."""
        here, there = self.places[index : index + 2]
        if here and there:
            return self._way_m(here, there)
        return apart_m(self._position(index), self._position(index + 1))

    def _position(self, index: int) -> Position:
        if place := self.places[index]:
            return place.lat, place.lon
        if position := self._positions.get(self.rows[index]["stop_id"]):
            return position
        raise self.rows[index].error(tr("The stop has no position, so a blank time cannot be worked out."))

    def _way_m(self, start: Place, end: Place) -> float:
        return 0.0 if start is end else sum(each.length_m for each in self._line.way(start.name, end.name))

    def _interpolated(self, calls: list[Call]) -> list[Call]:
        timed = [at for at, call in enumerate(calls) if (call.arrival_s, call.departure_s) != (None, None)]
        if len(timed) == len(calls):
            return calls
        hops_m = (self._way_m(a.place, b.place) for a, b in itertools.pairwise(calls))
        along_m = [0.0, *itertools.accumulate(hops_m)]
        for before, after in itertools.pairwise(timed):
            for index in range(before + 1, after):
                share = (along_m[index] - along_m[before]) / (along_m[after] - along_m[before])
                time_s = round(calls[before].leaves_s + share * (calls[after].due_s - calls[before].leaves_s))
                calls[index] = replace(calls[index], arrival_s=time_s, departure_s=time_s)
        if any(call.arrival_s is None and call.departure_s is None for call in calls):
            raise self.rows[0].error(tr("It has neither an arrival nor a departure."))
        return calls


@lru_cache(maxsize=1_024)
def _sequence(text: str) -> int:
    return parse_count("", text, 0, 2**31)
