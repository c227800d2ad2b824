"""The centre's dealings with level crossings: it asks for their diagnoses, and passes on trains' promises.

A crossing counts as silent for a train until it has answered a query made after that train came to concern
it. The query travels with the deferrals, so the answer also shows that none from before is still in force.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from centre.core.centre import Centre
from centre.journal.records import CrossingChanged
from radioblock.line.level_crossing import protected_along
from radioblock.line.model import Direction, LevelCrossing, Section
from radioblock.movement.permission import Permission
from radioblock.radio.messages import Activation, Alarm, CrossingState, Diagnosis, PlannedStop, Promise

_CLOCKS_SLIP_S = 2.0


@dataclass(slots=True)
class _Post:
    crossing: LevelCrossing
    diagnosis: Diagnosis = field(default_factory=lambda: Diagnosis(0, CrossingState.SILENT))
    query: int = 1
    trains: dict[tuple[str, Direction], int] = field(default_factory=dict)
    """Those that may come into its approach, each with the query that was made for it."""
    told: Activation | None = None
    out_of_order: bool = False


class Wayside:
    def __init__(self, centre: Centre) -> None:
        self._centre = centre
        self._posts = {name: _Post(crossing) for name, crossing in centre.line.protected.items()}
        self._promises: dict[str, tuple[Promise, ...]] = {}
        self._surveyed = self._activated = -1
        self._midnight_s = -math.inf
        self.revision = 0
        """Grows whenever a state, a query or a promise changes."""

    @property
    def states(self) -> dict[str, CrossingState]:
        return {name: post.diagnosis.state for name, post in self._posts.items()}

    def connected(self, name: str) -> None:
        if post := self._posts.get(name):
            post.told = None
            self.revision += 1

    def disconnected(self, name: str, now_s: float) -> None:
        self.hear(name, Diagnosis(0, CrossingState.SILENT), now_s)

    def hear(self, name: str, diagnosis: Diagnosis, now_s: float) -> None:
        if (post := self._posts.get(name)) is None:
            return
        before, post.diagnosis = post.diagnosis.state, diagnosis
        self.revision += 1
        state = diagnosis.state
        if state.calls_for_caution != post.out_of_order or (post.out_of_order and state is not before):
            post.out_of_order = state.calls_for_caution
            self._centre.logbook.write(name, CrossingChanged(name, state), now_s)
            if post.out_of_order:
                self._centre.alarms.sound(name, Alarm.LEVEL_CROSSING, now_s)

    def promised(self, vehicle: str, promises: tuple[Promise, ...]) -> None:
        if promises != self._promises.get(vehicle, ()):
            self._promises[vehicle] = promises
            self.revision += 1

    def states_for(self, train: str) -> dict[str, CrossingState]:
        self._survey()
        return {
            name: post.diagnosis.state if post.diagnosis.query >= query else CrossingState.SILENT
            for name, post in self._posts.items()
            for (concerned, _), query in post.trains.items()
            if concerned == train
        }

    def cautions_for(self, train: str) -> tuple[str, ...]:
        return tuple(name for name, state in self.states_for(train).items() if state.calls_for_caution)

    def stops_of(self, train: str, now_s: float) -> tuple[PlannedStop, ...]:
        """Its planned stops inside the approaches that it may come into."""
        planned = self._centre.daybook.trains.get(train)
        near = [self._posts[name].crossing for name in self.states_for(train)]
        if not (planned and near):
            return ()
        if abs((midnight_s := now_s - self._centre.time_of_day_s(now_s)) - self._midnight_s) > _CLOCKS_SLIP_S:
            self._midnight_s = midnight_s
        return tuple(
            PlannedStop(call.place.x_m, self._midnight_s + call.leaves_s)
            for call in planned.calls
            if (call.stops or call is planned.first)
            and any(abs(each.x_m - call.place.x_m) < each.reach_m for each in near)
        )

    def activations(self) -> list[tuple[str, Activation]]:
        """What has changed for each controller since the last call. Its times are on the centre's clock."""
        self._survey()
        if self._activated == self.revision:
            return []
        self._activated, news = self.revision, []
        for name, post in self._posts.items():
            activation = Activation(
                post.query, self._deferral_s(post, Direction.UP), self._deferral_s(post, Direction.DOWN)
            )
            if activation != post.told:
                post.told = activation
                news.append((name, activation))
        return news

    def _deferral_s(self, post: _Post, direction: Direction) -> float | None:
        """The earliest demand wins, and a train that has promised nothing demands the fixed point."""
        times_s = [self._promise_s(train, post) for train, way in post.trains if way is direction]
        earliest_s = min(times_s, default=-math.inf)
        return earliest_s - post.crossing.approach_s if math.isfinite(earliest_s) else None

    def _promise_s(self, train: str, post: _Post) -> float:
        vehicle = self._centre.interlocking.permissions[train].vehicle
        promises = self._promises.get(vehicle, ()) if vehicle else ()
        return next(
            (each.not_before_s for each in promises if each.crossing == post.crossing.name), -math.inf
        )

    def _survey(self) -> None:
        centre = self._centre
        if self._surveyed == centre.revision or not self._posts:
            return
        self._surveyed = centre.revision
        self.revision += 1
        concerned: dict[str, list[tuple[str, Direction]]] = {name: [] for name in self._posts}
        for held in centre.interlocking.permissions.values():
            for crossing, direction in self._approached(held):
                concerned[crossing.name].append((held.train, direction))
        for name, post in self._posts.items():
            post.query += any(each not in post.trains for each in concerned[name])
            post.trains = {each: post.trains.get(each, post.query) for each in concerned[name]}

    def _approached(self, held: Permission) -> Iterator[tuple[LevelCrossing, Direction]]:
        """Under its permission, or under the one that it asks for."""
        line = self._centre.line
        hops = [(each, held.direction) for each in held.route if isinstance(each, Section)]
        if asked := self._centre.asked_to(held.train):
            hops += line.hops(held.end_place, asked)
        for direction in Direction:
            sections = [section for section, way in hops if way is direction]
            places = {name for section in sections for name in (section.down, section.up)}
            if not places and held.direction is direction:
                places = {held.end_place}  # it may still be drawing up on its track
            if places:
                end_m = max(direction * line.dopravny[name].board_x(direction) for name in places)
                met = protected_along(line, sections, places, direction)
                yield from ((each, direction) for each in met if direction * each.x_m - each.reach_m < end_m)
