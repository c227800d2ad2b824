"""The centre's look ahead: the planner's forecast, run on from what the trains hold now."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from centre.core.centre import Centre
from centre.routing.blockages import out_of_use
from d3_rules.asking import ON_DUTY_BEFORE_S
from d3_rules.crossings import places_of
from dispatching.deadlock_guard import Effort
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from dispatching.search.deciding import usual_delay_s
from dispatching.search.guided import Choices, GuidedDay
from dispatching.search.resuming import Situation, Whereabouts, resume
from radioblock.line.model import Line, Section
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Resource, Throat, Track
from radioblock.movement.vehicles import FREIGHT, RAILCAR, TWO_CAR
from radioblock.timetable.model import Call, Timetable, Train, plan_train
from radioblock.timetable.workings import Working, pair_workings

HORIZON_S = 3 * 3600.0
_NOT_LATE_S = 60.0
_GLANCE_STATES = 300


class Networks:
    """A timetable made ready for the forecast. That is slow, so a live centre does it in a thread."""

    def __init__(self, line: Line, timetable: Timetable) -> None:
        self._line, self.timetable = line, timetable
        self._made: dict[bool, Network] = {}

    @cached_property
    def workings(self) -> list[Working]:
        return pair_workings(self.timetable)

    def has(self, *, by_voice: bool) -> bool:
        return by_voice in self._made

    def of(self, *, by_voice: bool) -> Network:
        if by_voice not in self._made:
            practice = Practice(reporting=Reporting.RADIO if by_voice else Reporting.TERMINAL)
            self._made[by_voice] = Network(Plan(self._line, self.timetable, practice), self.workings)
        return self._made[by_voice]


class Outlook:
    def __init__(
        self, centre: Centre, sighting: Callable[[Permission, float], tuple[float | None, float]]
    ) -> None:
        """`sighting` gives where a train last reported, and for how long it has run since."""
        self._centre, self._sighting = centre, sighting
        self.choices = Choices()
        """What routing has chosen, if it is on."""
        self.networks = Networks(centre.line, centre.daybook.timetable)

    def day(self, now_s: float) -> GuidedDay:
        """A forecast that has not run yet. Raises `InputError` for a timetable that the line cannot take."""
        day = resume(self.current().of(by_voice=self._by_voice), self.situation(now_s))
        day.choices = self.choices
        return day

    def glance(self, now_s: float) -> GuidedDay:
        """A forecast for people to read. It runs quickly even on a crowded line, and may then end early."""
        day = self.day(now_s)
        day.effort = Effort(_GLANCE_STATES)
        return day

    def preparation(self) -> Callable[[], object] | None:
        """The slow part of `day`, if that is still to do. It may run in a thread."""
        networks, by_voice = self.current(), self._by_voice
        return None if networks.has(by_voice=by_voice) else partial(networks.of, by_voice=by_voice)

    @property
    def _by_voice(self) -> bool:
        permissions = self._centre.interlocking.permissions.values()
        return 2 * sum(held.vehicle is None for held in permissions) > len(permissions)

    def current(self) -> Networks:
        if self.networks.timetable is not self._centre.daybook.timetable:
            self.networks = Networks(self._centre.line, self._centre.daybook.timetable)
        return self.networks

    def usual_delay_s(self) -> float:
        """Estimates the usual delay from when today's trains have logged in."""
        trains, journeys = self._centre.daybook.trains, self._centre.paperwork.passages.journeys
        late_s = [
            journey.passages[0].arrived_s + ON_DUTY_BEFORE_S - trains[number].first.leaves_s
            for number, journey in journeys.items()
            if number in trains
            and journey.passages
            and journey.passages[0].place == trains[number].first.place.name
        ]
        return usual_delay_s([each * (each > _NOT_LATE_S) for each in late_s if each > -_NOT_LATE_S])

    def situation(self, now_s: float) -> Situation:
        centre = self._centre
        time_s = centre.time_of_day_s(now_s)
        blocked: dict[Resource, float] = dict.fromkeys(out_of_use(centre.interlocking), math.inf)
        trains = []
        for held in centre.interlocking.permissions.values():
            if not held.failed and (whereabouts := self._whereabouts(held, now_s, time_s)):
                trains.append(whereabouts)
            else:
                blocked |= {each: math.inf for each in held.route if not isinstance(each, Throat)}
        expected = {each.train.number for each in trains}
        journeys = centre.paperwork.passages.journeys
        arrived_s = {
            (train, each.place): each.arrived_s for train in journeys for each in journeys[train].passages
        }
        gone = (journeys.keys() | centre.daybook.cancelled) - expected
        restrictions = tuple(each.span for each in centre.interlocking.restrictions.values())
        return Situation(time_s, trains, gone, blocked, arrived_s, restrictions)

    def _whereabouts(self, held: Permission, now_s: float, time_s: float) -> Whereabouts | None:
        centre = self._centre
        asked = centre.asked_to(held.train)
        reached, permitted = held.first_step // STEPS_PER_HOP, math.ceil(held.last_step / STEPS_PER_HOP)
        train = centre.daybook.trains.get(held.train)
        offset = _offset(train, held, permitted, asked) if train else None
        if train is None or offset is None:
            train, offset = self._improvised(held, asked, time_s), -reached
            if train is None:
                return None
        steps = enumerate(held.route, held.first_step)
        journey = centre.paperwork.passages.journeys.get(held.train)
        x_m, age_s = self._sighting(held, now_s)
        return Whereabouts(
            train,
            reached + offset,
            permitted + offset,
            {step // STEPS_PER_HOP + offset: each.name for step, each in steps if isinstance(each, Track)},
            journey.permitted_s.get(reached * STEPS_PER_HOP, time_s) if journey else time_s,
            x_m,
            asks=asked is not None,
            logged_in_s=journey.passages[0].arrived_s if journey and journey.passages else -math.inf,
            position_age_s=age_s,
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
        names = list(dict.fromkeys([start, held.end_place, asked or start]))
        vehicle = next((each for each in (RAILCAR, TWO_CAR) if held.length_m <= each.length_m), FREIGHT)
        calls = [Call(line.places[name], time_s, time_s) for name in names if name]
        fits = all(line.dopravny[call.place.name].can_hold(held.length_m) for call in (calls[0], calls[-1]))
        if len(calls) < 2 or not fits:
            return None
        return plan_train(line, held.train, calls, replace(vehicle, length_m=held.length_m))


def _offset(train: Train, held: Permission, permitted: int, asked: str | None) -> int | None:
    """How many of its dopravny lie before the one that its steps count from. None if it is off its way."""
    names, end = places_of(train), held.end_place
    came_from = _entered_from(held)
    if isinstance(held.end, Section) and names[permitted - 1 : permitted + 1] == [came_from] * 2:
        return 0  # it turns back on the open line
    for index in range(permitted, len(names)):
        on_its_way = came_from is None or names[index - 1] in (came_from, end)
        can_be_asked = asked is None or asked in names[index:] or index + 1 < len(names)
        if names[index] == end and on_its_way and can_be_asked:
            return index - permitted
    return None


def _entered_from(held: Permission) -> str | None:
    """The dopravna at the far end of the last section that it holds, if it holds one."""
    sections = [each for each in held.route if isinstance(each, Section)]
    return sections[-1].end(held.direction.opposite) if sections and held.direction else None
