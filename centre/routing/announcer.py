"""The forecast for passenger information. It goes through the journal into the event stream."""

import datetime
from collections.abc import Iterator

from centre.advice import Expected, ExpectedCall
from centre.core.centre import Centre
from dispatching.forecast.day import Day
from dispatching.forecast.traces import traces_of
from dispatching.traces import Stay, Trace
from radioblock.movement.permission import Track
from radioblock.timetable.model import Call

NAME = "forecast"
AHEAD_S = 3_600.0
"""A train is announced from this long before it starts."""


class Announcer:
    def __init__(self, centre: Centre) -> None:
        self._centre = centre
        self._told: dict[str, dict[str, tuple[object, ...]]] = {}

    def announce(self, day: Day, now_s: float) -> None:
        if news := list(self._news(day, now_s)):
            self._centre.logbook.write_all(NAME, news, now_s)

    def _news(self, day: Day, now_s: float) -> Iterator[Expected]:
        """Each train for which a delay has changed by a minute, or a track has changed or been fixed."""
        centre, traces = self._centre, traces_of(day)
        time_s = centre.time_of_day_s(now_s)
        self._told = {train: told for train, told in self._told.items() if train in traces}
        for number, trace in traces.items():
            if number not in centre.daybook.trains or trace.stays[0].to_s > time_s + AHEAD_S:
                continue
            calls = self._calls(trace, centre.logbook.calendar(now_s), time_s)
            shown = {each.place: (each.delay_min, each.track, each.track_fixed) for each in calls}
            if not shown.items() <= self._told.get(number, {}).items():
                self._told[number] = dict(shown)
                yield Expected(number, tuple(calls))

    def _calls(self, trace: Trace, now: datetime.datetime, now_s: float) -> list[ExpectedCall]:
        held = self._centre.interlocking.permissions.get(trace.train.number)
        first = next(
            index for index, call in enumerate(trace.train.calls) if call.place is trace.stays[0].place
        )
        planned = trace.train.calls[first:]

        def at(time_s: float) -> datetime.datetime:
            return (now + datetime.timedelta(seconds=time_s - now_s)).replace(microsecond=0)

        def delay_min(stay: Stay, call: Call) -> int:
            late_s = stay.from_s - call.due_s if call is trace.train.last else stay.to_s - call.leaves_s
            return int(max(late_s, 0) // 60)

        def is_fixed(stay: Stay) -> bool:
            return held is not None and Track(stay.place.name, stay.track or "") in held.route

        return [
            ExpectedCall(
                stay.place.name,
                None if stay is trace.stays[0] else at(stay.from_s),
                None if call is trace.train.last else at(stay.to_s),
                delay_min(stay, call),
                stay.track or None,
                is_fixed(stay),
            )
            for stay, call in zip(trace.stays, planned, strict=False)
            if call.stops and call.place is stay.place and stay.to_s >= now_s
        ]
