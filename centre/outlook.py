"""The centre's look ahead: the planner's forecast, run on from what the trains hold now."""

import math
from collections.abc import Callable
from dataclasses import replace

from centre.core import Centre
from d3_rules.crossings import places_of
from intervals.forecast.day import Day
from intervals.forecast.network import Network
from intervals.forecast.resuming import Situation, Whereabouts, resume
from intervals.plan import Plan
from intervals.practice import Practice, Reporting
from radioblock.line.model import Line, Section
from radioblock.messages import AskPermission, Position
from radioblock.permission import STEPS_PER_HOP, Permission, Resource, Throat, Track
from radioblock.timetable.model import Call, Timetable, Train, plan_train
from radioblock.timetable.workings import Working
from radioblock.vehicles import FREIGHT, RAILCAR, TWO_CAR

HORIZON_S = 3 * 3600.0


class Networks:
    """A timetable made ready for the forecast. That is slow, so a live centre does it in a thread."""

    def __init__(self, line: Line, timetable: Timetable, workings: list[Working] | None = None) -> None:
        self._line, self.timetable, self._workings = line, timetable, workings
        self._made: dict[bool, Network] = {}

    def of(self, *, by_voice: bool) -> Network:
        if by_voice not in self._made:
            practice = Practice(reporting=Reporting.RADIO if by_voice else Reporting.TERMINAL)
            self._made[by_voice] = Network(Plan(self._line, self.timetable, practice), self._workings)
        return self._made[by_voice]


class Outlook:
    def __init__(self, centre: Centre, position: Callable[[Permission], Position | None]) -> None:
        self._centre, self._position = centre, position
        self.networks = Networks(centre.line, centre.daybook.timetable)

    def day(self, now_s: float) -> Day:
        """Not yet run. Raises `InputError` for a timetable that the line cannot take."""
        centre = self._centre
        if self.networks.timetable is not centre.daybook.timetable:
            self.networks = Networks(centre.line, centre.daybook.timetable)
        permissions = centre.interlocking.permissions.values()
        by_voice = 2 * sum(held.vehicle is None for held in permissions) > len(permissions)
        return resume(self.networks.of(by_voice=by_voice), self.situation(now_s))

    def situation(self, now_s: float) -> Situation:
        centre = self._centre
        time_s = centre.time_of_day_s(now_s)
        blocked: dict[Resource, float] = dict.fromkeys(centre.interlocking.closed, math.inf)
        trains = []
        for held in centre.interlocking.permissions.values():
            if not held.failed and (whereabouts := self._whereabouts(held, time_s)):
                trains.append(whereabouts)
            else:
                blocked |= {each: math.inf for each in held.route if not isinstance(each, Throat)}
        expected = {each.train.number for each in trains}
        gone = centre.paperwork.passages.journeys.keys() | centre.daybook.cancelled
        return Situation(time_s, trains, gone - expected, blocked)

    def _whereabouts(self, held: Permission, time_s: float) -> Whereabouts | None:
        centre = self._centre
        request = next((each.request for each in centre.waiting.values() if each.train == held.train), None)
        asked = request.to if isinstance(request, AskPermission) else None
        reached, permitted = held.first_step // STEPS_PER_HOP, math.ceil(held.last_step / STEPS_PER_HOP)
        train = centre.daybook.trains.get(held.train)
        offset = _offset(train, held, permitted, asked) if train else None
        if train is None or offset is None:
            train, offset = self._improvised(held, asked, time_s), -reached
            if train is None:
                return None
        steps = enumerate(held.route, held.first_step)
        journey, position = centre.paperwork.passages.journeys.get(held.train), self._position(held)
        return Whereabouts(
            train,
            reached + offset,
            permitted + offset,
            {step // STEPS_PER_HOP + offset: each.name for step, each in steps if isinstance(each, Track)},
            journey.permitted_s.get(reached * STEPS_PER_HOP, time_s) if journey else time_s,
            position.middle_m if position else None,
            asks=asked is not None,
        )

    def _improvised(self, held: Permission, asked: str | None, time_s: float) -> Train | None:
        """A train that is off its timetable, or has none, is known to go only as far as it asks."""
        line = self._centre.line
        first = next(each for each in held.route if not isinstance(each, Throat))
        start = (
            first.end(held.direction.opposite)
            if isinstance(first, Section) and held.direction
            else held.tracks[0].place
        )
        names = list(dict.fromkeys([start, held.end_place, *([asked] if asked in line.dopravny else [])]))
        vehicle = next((each for each in (RAILCAR, TWO_CAR) if held.length_m <= each.length_m), FREIGHT)
        calls = [Call(line.places[name], time_s, time_s) for name in names if name]
        fits = all(line.dopravny[call.place.name].can_hold(held.length_m) for call in (calls[0], calls[-1]))
        if len(calls) < 2 or not fits:
            return None
        return plan_train(line, held.train, calls, replace(vehicle, length_m=held.length_m))


def _offset(train: Train, held: Permission, permitted: int, asked: str | None) -> int | None:
    """How many of its dopravny lie before the one where it logged in. None if it is off its way."""
    names, end = places_of(train), held.end_place
    if isinstance(held.end, Section) and len(set(names[permitted - 1 : permitted + 1])) == 1:
        end = names[permitted - 1] if permitted < len(names) else end  # it turns back on the open line
    for index in range(permitted, len(names)):
        if names[index] == end and (asked is None or asked in names[index:] or index + 1 < len(names)):
            return index - permitted
    return None
