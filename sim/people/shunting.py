"""Shunting inside a dopravna's boards: out over the points and back, or round other vehicles."""

from typing import Final

from d3_rules.times import RULE_BOOK
from radioblock.line.model import Direction, Dopravna
from radioblock.line.spec import Points
from radioblock.radio.messages import AskEndShunting, AskShunt
from sim.people.hands import Duty, Hands
from sim.scenario.events import Shunting
from sim.world.rails import points_x

_CLEAR_M: Final = 3.0
_SHORT_OF_THE_BOARD_M: Final = 45.0
"""He keeps this margin on top of a train's length, as a terminal cannot know where the cab is."""
_OUT_ON_THE_POINTS_M: Final = 50.0
_TRIES_FOR_S: Final = 30.0


class ShuntingMove:
    def __init__(self, hands: Hands, place: Dopravna) -> None:
        self._hands, self._body, self._place = hands, hands.body, place
        self._track = hands.body.track_at(place)

    def work(self, job: Shunting, *, ends_on_points: bool) -> Duty:
        hands, body, place = self._hands, self._body, self._place
        yield from hands.obtain(AskShunt())
        until_s, ahead = hands.now_s + job.lasts_s, body.run.direction
        is_free_ahead = hands.lookout.room_m(ahead, place.tracks[self._track]) > self._to_fouling_m()
        end = ahead if is_free_ahead else ahead.opposite
        home_m = body.front_m
        other = next((name for name in place.tracks if self._is_given(name)), None)
        yield from self._out(end, self._track)
        if job.runs_round and other and self._is_beyond_the_points(end):
            yield from self._set(end, other, facing=True)
            yield from self._out(end.opposite, other, from_the_lead=end)
            end = end.opposite
        if self._is_beyond_the_points(end):
            yield from self._set(end, self._track, facing=True)
        if ends_on_points:
            out_m = min(_OUT_ON_THE_POINTS_M, abs(points_x(place, end) - place.fouling_x(self._track, end)))
            yield from self._move(end, place.fouling_x(self._track, end) + end * out_m)
            yield from self._end(until_s, gives_up_after_s=_TRIES_FOR_S)
        if self._consented():
            if job.length_m:
                home_m = ahead * place.x_m + job.length_m / 2
            yield from hands.move_to(home_m, self._consented)
            if job.length_m:
                body.reach(ahead * body.front_m, ahead * (body.front_m - job.length_m))
            yield from self._end(until_s)

    def draw_in(self) -> Duty:
        """Brings the unit from out on the points back onto its track."""
        hands, body = self._hands, self._body
        yield from hands.obtain(AskShunt())
        for end in Direction:
            if self._is_beyond_the_points(end):
                yield from self._set(end, self._track, facing=True)
        yield from hands.move_to(body.stop_m(self._place), self._consented)
        yield from self._end(hands.now_s)

    def _end(self, until_s: float, gives_up_after_s: float = float("inf")) -> Duty:
        hands, request = self._hands, AskEndShunting(self._track)
        for end in Direction:
            self._body.rails.points[self._place.name, end].restore()
        yield from hands.pause(until_s - hands.now_s)
        gives_up_s = hands.now_s + gives_up_after_s
        yield from hands.until(lambda: hands.now_s >= gives_up_s or hands.cab.want(request, hands.now_s))

    def _out(self, end: Direction, track: str, from_the_lead: Direction | None = None) -> Duty:
        """Draws out until the whole unit is beyond the points, or as far as the board leaves room for."""
        body, place = self._body, self._place
        yield from self._set(end, track, facing=False)
        beyond_m = end * points_x(place, end) + body.length_m + _CLEAR_M
        cab_behind_m = 0.0 if end is body.run.direction else body.length_m
        room_m = end * place.board_x(end) - body.length_m - _SHORT_OF_THE_BOARD_M + cab_behind_m
        if min(beyond_m, room_m) > max(end * x_m for x_m in body.extent_x):
            yield from self._move(end, end * min(beyond_m, room_m))
        if from_the_lead:
            body.rails.points[place.name, from_the_lead].restore()

    def _move(self, end: Direction, x_m: float) -> Duty:
        """Brings that end of the unit to `x_m`."""
        body = self._body
        front_m = body.run.direction * x_m + (0.0 if end is body.run.direction else body.length_m)
        yield from self._hands.move_to(front_m, self._consented)

    def _set(self, end: Direction, track: str, *, facing: bool) -> Duty:
        points = self._body.rails.points[self._place.name, end]
        gives_way = points.kind is Points.SELF_RESTORING and points.track == points.normal and not facing
        if points.track != track and not gives_way:
            yield from self._hands.pause(RULE_BOOK.throwing_s(self._body.length_m))
            points.throw(track)

    def _is_beyond_the_points(self, end: Direction) -> bool:
        return min(end * x_m for x_m in self._body.extent_x) > end * points_x(self._place, end)

    def _to_fouling_m(self) -> float:
        ahead = self._body.run.direction
        return ahead * self._place.fouling_x(self._track, ahead) - self._body.front_m

    def _is_given(self, track: str) -> bool:
        held = self._hands.cab.permission
        given = held.shunting if held else ()
        return track != self._track and any(getattr(each, "name", None) == track for each in given)

    def _consented(self) -> bool:
        held = self._hands.cab.permission
        return held is None or bool(held.shunting)  # a terminal that is starting shows nothing yet
