"""How long a vehicle takes from a stop at one place to a stop at another, and what hand points add."""

import itertools
from functools import cached_property

from d3_rules.crossing_procedure import SHORT_OF_THE_POINTS_M
from dispatching.practice import Practice
from dispatching.times.speed_curve import SpeedCurve, StallError
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import STOPPING_MARGIN_M, Direction, Dopravna, Line, Place, Span
from radioblock.line.profile import Profile
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.model import Call
from radioblock.timetable.runs import Run


class Leg:
    """From stop to stop, in one direction. A train stands evenly about a place's kilometre."""

    def __init__(
        self,
        line: Line,
        practice: Practice,
        vehicle: Vehicle,
        start: Place,
        end: Place,
        restrictions: tuple[Span, ...] = (),
    ) -> None:
        self.start, self.end = start, end
        self._practice, self._vehicle = practice, vehicle
        run = Run(line, [Call(start, 0, 0), Call(end, 0, 0)])
        self.direction, self._profile = run.direction, run.profile
        if restrictions:
            names = (place.name for place in run.dopravny)
            self._profile = Profile(line, run.sections, names, run.direction, restrictions)
        self._line, self._sections = line, run.sections
        self._restricted: tuple[tuple[Span, ...], Leg] | None = None
        self._from_m, self._to_m = self._stop_m(start), self._stop_m(end)
        self._curve = self._between(self._from_m, self._to_m)
        self.steepest_rise = min(run.profile.rises.values)
        self.total_s = self._curve.total_s

    def time_s(self, place: Place, beyond_m: float = 0.0) -> float:
        """Until the train passes the point where it would stop at `place`, or one beyond that."""
        return self._curve.time_s(self._stop_m(place) + beyond_m)

    def slowed_s(self, restrictions: tuple[Span, ...], place: Place, beyond_m: float = 0.0) -> float:
        """What speed restrictions cost up to the point that `time_s` would give the time to."""
        if not (met := tuple(each for each in restrictions if each.section in self._sections)):
            return 0.0
        known = self._restricted
        if known is None or known[0] != met:
            slower = Leg(self._line, self._practice, self._vehicle, self.start, self.end, met)
            known = self._restricted = (met, slower)
        return known[1].time_s(place, beyond_m) - self.time_s(place, beyond_m)

    @cached_property
    def points_in_s(self) -> float:
        """A stop short of the hand points at its end. Whoever threw them puts them back behind the train."""
        assert isinstance(self.end, Dopravna)
        short_m = self._points_m(self.end, self.direction.opposite) - SHORT_OF_THE_POINTS_M
        return self._lost_s(short_m) + self._practice.times.throwing_s(SHORT_OF_THE_POINTS_M)

    @cached_property
    def points_out_s(self) -> float:
        """A stop short of the hand points at its start, and another beyond them while they go back."""
        assert isinstance(self.start, Dopravna)
        points_m, length_m = self._points_m(self.start, self.direction), self._vehicle.length_m
        lost_s = self._lost_s(points_m - SHORT_OF_THE_POINTS_M, points_m + length_m + SHORT_OF_THE_POINTS_M)
        throwing_s = self._practice.times.throwing_s
        return lost_s + throwing_s(SHORT_OF_THE_POINTS_M) + throwing_s(length_m)

    @cached_property
    def from_the_board_s(self) -> float:
        """The time to run in from a stand before the board of the dopravna at its end."""
        assert isinstance(self.end, Dopravna)
        short_m = SHORT_OF_THE_POINTS_M if self._practice.by_voice else STOPPING_MARGIN_M
        board_m = self.direction * self.end.board_x(self.direction.opposite)
        return self._between(max(board_m - short_m, self._from_m), self._to_m).total_s

    def _lost_s(self, *stops_m: float) -> float:
        on_the_way = (stop_m for stop_m in stops_m if self._from_m < stop_m < self._to_m)
        parts = itertools.pairwise((self._from_m, *on_the_way, self._to_m))
        return max(sum(self._between(*part).total_s for part in parts) - self._curve.total_s, 0.0)

    def _points_m(self, place: Dopravna, end: Direction) -> float:
        return self.direction * (place.x_m + end * place.throats[end].points_m)

    def _stop_m(self, place: Place) -> float:
        return self.direction * place.x_m + self._vehicle.length_m / 2

    def _between(self, from_m: float, to_m: float) -> SpeedCurve:
        try:
            return SpeedCurve(
                self._vehicle, self._profile, from_m, to_m, supervised=not self._practice.by_voice
            )
        except StallError as error:
            raise InputError(
                tr(
                    "The vehicle '{vehicle}' stalls between {start} and {end}, on a slope of {slope:g} ‰.",
                    vehicle=self._vehicle.name,
                    start=self.start.name,
                    end=self.end.name,
                    slope=round(1000 * error.rise, 1),
                )
            ) from None
