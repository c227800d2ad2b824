"""Vehicles as they truly are: where, how fast, and what traction, brakes and slope do in one second."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from radioblock.line.model import Direction, Dopravna, Place, Section
from radioblock.movement.braking import BrakePosition
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.runs import Run
from sim.world.rails import Part, Piece, Rails, ThroatPart, TrackPart

STEP_S: Final = 1.0
TRACTION_CUT_S: Final = 2.0
"""After the emergency brake is commanded, the engine pulls on for this long while the brake builds up."""
SLOW_BRAKE_S: Final = 12.0
"""In position G, it then coasts until this long after the command."""


def emergency_brake_m_s2(vehicle: Vehicle) -> float:
    """What the brakes do on dry rail. A terminal reckons with 63 % of it."""
    return max(0.0075 * vehicle.brake_percent + 0.076, vehicle.service_brake_m_s2)


class Body:
    """Distances are `ahead_m`: `x_m` times the direction of its run, which is the way that it faces."""

    def __init__(self, rails: Rails, vehicle: Vehicle, run: Run, part_of: "Body | None" = None) -> None:
        """It stands at the start of its run, or is where the body that it is a `part_of` is, and moves so."""
        self.rails, self.vehicle, self.run = rails, vehicle, run
        self._runs_up, self.length_m = run.direction is Direction.UP, vehicle.length_m
        self.speed_mps = 0.0
        self.backwards = False
        self.moved_m = 0.0
        """How far it moved in the last step. Negative if it went backwards."""
        self.on_line = False
        self.grip_m_s2 = math.inf
        """The most braking that the rail allows."""
        self.unbraked = False
        """Neither power nor brake is applied, so that only an emergency brake holds it on a slope."""
        self.loop_closed = True
        """The wire that runs through a unit and breaks when it parts. Hauled wagons have none."""
        self.struck_mps = 0.0
        """How fast it ran into a buffer stop."""
        self.pieces: list[Piece] = []
        """The pieces of rail under it, going up. The list is replaced whenever they change."""
        self.left: list[Piece] = []
        """The pieces that it left in the last step."""
        self._tracks: dict[str, str] = {}
        self._braked_s = self._before_mps = self._pull_m_s2 = 0.0
        self.front_m = 0.0
        if part_of:
            self._move_as(part_of)
        else:
            first = run.dopravny[0]
            self.put(TrackPart(first.name, self.track_at(first)), self.stop_m(first))

    @property
    def extent_x(self) -> tuple[float, float]:
        if self._runs_up:
            return self.front_m - self.length_m, self.front_m
        return -self.front_m, self.length_m - self.front_m

    @property
    def front_piece(self) -> Piece:
        return self.pieces[-1 if self._runs_up else 0]

    @property
    def track(self) -> TrackPart | None:
        """The track that it is wholly on, clear of both fouling points."""
        part = self.pieces[0].part
        return part if len(self.pieces) == 1 and isinstance(part, TrackPart) else None

    def covered(self) -> Iterator[tuple[Part, float, float]]:
        """Each part of the line under it, and from where to where."""
        low_x, high_x = self.extent_x
        return ((each.part, max(low_x, each.low_x), min(high_x, each.high_x)) for each in self.pieces)

    def stop_m(self, place: Place) -> float:
        """Where the front is when the train stands evenly about the place's kilometre."""
        return self.run.direction * place.x_m + self.length_m / 2

    def track_at(self, place: Dopravna) -> str:
        """The one that its wheels last took there, or else the one that the points normally lead it to."""
        return self._tracks.get(place.name) or place.throats[self.run.direction.opposite].normal

    def put(self, part: Section | TrackPart, front_m: float) -> None:
        """Sets it down on the rails, as from a siding."""
        self.front_m, self.pieces = front_m, [self.rails.piece(part)]
        if isinstance(part, TrackPart):
            self._tracks[part.place] = part.name
        self._settle()

    def begin(self, run: Run) -> None:
        """The next run, from where it stands. If that leads back, the rear becomes the front."""
        if run.direction is not self.run.direction:
            self.front_m = self.length_m - self.front_m
        self.run, self._runs_up = run, run.direction is Direction.UP

    def reach(self, from_x: float, to_x: float) -> None:
        """Vehicles are added or taken off, so that it reaches between these two points."""
        self.length_m = abs(to_x - from_x)
        self.front_m = max(self.run.direction * from_x, self.run.direction * to_x)
        self._settle()

    def part(self, rear_m: float) -> "Body":
        """The last `rear_m` of it become a body of their own, at the same speed."""
        rear, way = Body(self.rails, self.vehicle, self.run, self), self.run.direction
        cut_m = self.front_m - self.length_m + rear_m
        rear.reach(way * cut_m, way * (cut_m - rear_m))
        self.reach(way * self.front_m, way * cut_m)
        self.loop_closed = False
        return rear

    def couple(self, other: "Body", *, powered: bool = True) -> None:
        """`other` stands next to it, and is a part of it from now on."""
        one, two, ends_x = self.vehicle, other.vehicle, (*self.extent_x, *other.extent_x)
        self.vehicle = replace(
            one,
            mass_t=one.mass_t + two.mass_t,
            power_kw=one.power_kw + powered * two.power_kw,
            brake_percent=min(one.brake_percent, two.brake_percent),
            service_brake_m_s2=min(one.service_brake_m_s2, two.service_brake_m_s2),
        )
        self.rejoin(other, min(ends_x), max(ends_x))

    def rejoin(self, other: "Body", from_x: float, to_x: float) -> None:
        """Takes over the rails under `other`, which is gone."""
        both = sorted(
            dict.fromkeys((*self.pieces, *other.pieces)), key=lambda each: (each.low_x, each.high_x)
        )
        if all(one.high_x == two.low_x for one, two in itertools.pairwise(both)):
            self.pieces = both
        self.reach(from_x, to_x)
        self.loop_closed, other.on_line = True, False

    def time_at(self, ahead_m: float, now_s: float) -> float:
        """When its front passed a point of the step that ended at `now_s`."""
        gone_m = max(ahead_m - (self.front_m - self.moved_m), 0.0)
        squared = self._before_mps**2 + (self.speed_mps**2 - self._before_mps**2) * gone_m / self.moved_m
        mean_mps = (self._before_mps + math.sqrt(max(squared, 0.0))) / 2
        return now_s - STEP_S + (min(gone_m / mean_mps, STEP_S) if mean_mps else 0.0)

    def speed_at(self, time_s: float, now_s: float) -> float:
        return self.speed_mps + (self._before_mps - self.speed_mps) * (now_s - time_s) / STEP_S

    def rise(self) -> float:
        """The gradient under its middle, per metre and the way that it faces."""
        way = self.run.direction
        middle_x = way * (self.front_m - self.length_m / 2)
        for piece in self.pieces:
            if middle_x <= piece.high_x:
                break
        return way * piece.rises.at(middle_x)

    def step(self, wanted_mps: float, emergency: bool) -> None:
        """A negative `wanted_mps` sets it back."""
        speed = self._before_mps = self.speed_mps
        self._braked_s = self._braked_s + STEP_S if emergency else 0.0
        self.left = []
        if speed == 0 and (emergency or not (wanted_mps or self.unbraked)):
            self.moved_m = self._pull_m_s2 = 0.0
            return
        rise = self.rise()
        if speed == 0:
            self.backwards = rise > 0 if self.unbraked else wanted_mps < 0
        sense = -1 if self.backwards else 1
        acceleration = self._acceleration_m_s2(max(sense * wanted_mps, 0.0), sense * rise, emergency)
        self.speed_mps = max(speed + acceleration * STEP_S, 0.0)
        if self.speed_mps < 1e-9:
            self.speed_mps = 0.0
            self.moved_m = sense * speed * speed / (-2 * acceleration) if speed else 0.0
        else:
            self.moved_m = sense * (speed + self.speed_mps) / 2 * STEP_S
        self.front_m += self.moved_m
        low_x, high_x = self.extent_x
        first, last = self.pieces[0], self.pieces[-1]
        if not (first.low_x <= low_x < first.high_x and last.low_x < high_x <= last.high_x):
            self._settle()

    def _move_as(self, whole: "Body") -> None:
        self.front_m, self.length_m, self.on_line = whole.front_m, whole.length_m, whole.on_line
        self.pieces, self.left, self._tracks = whole.pieces, whole.left, dict(whole._tracks)
        self.speed_mps, self.backwards, self.moved_m = whole.speed_mps, whole.backwards, whole.moved_m
        self._before_mps, self._braked_s, self.grip_m_s2 = whole._before_mps, whole._braked_s, whole.grip_m_s2
        self.loop_closed, self.struck_mps = whole.loop_closed, whole.struck_mps

    def _acceleration_m_s2(self, wanted_mps: float, rise: float, emergency: bool) -> float:
        vehicle, speed = self.vehicle, self.speed_mps
        drag = vehicle.drag_m_s2(speed, rise)
        if self._braked_s > TRACTION_CUT_S:
            acts = vehicle.brake_position is not BrakePosition.G or self._braked_s > SLOW_BRAKE_S
            effort = -emergency_brake_m_s2(vehicle) * acts
        elif self.unbraked:
            effort = 0.0
        elif emergency and self._pull_m_s2 > 0:
            effort = min(self._pull_m_s2, vehicle.traction_m_s2(speed))
        else:
            effort = max((wanted_mps - speed) / STEP_S + drag, -vehicle.service_brake_m_s2)
            effort = min(effort, 0.0 if emergency else vehicle.traction_m_s2(speed))
        self._pull_m_s2 = effort
        return max(effort, -self.grip_m_s2) - drag

    def _settle(self) -> None:
        """Its ends find their rails. The first wheel to meet points decides for all that follow it."""
        pieces = list(self.pieces)
        while self.extent_x[1] > pieces[-1].high_x and (piece := self._roll_on(pieces[-1], Direction.UP)):
            pieces.append(piece)
        while self.extent_x[0] < pieces[0].low_x and (piece := self._roll_on(pieces[0], Direction.DOWN)):
            pieces.insert(0, piece)
        low_x, high_x = self.extent_x
        self.pieces = [each for each in pieces if each.low_x < high_x and low_x < each.high_x]
        self.left = [each for each in pieces if each not in self.pieces]

    def _roll_on(self, piece: Piece, way: Direction) -> Piece | None:
        onward = self.rails.beyond(piece, way)
        if onward is None:
            low_x, high_x = self.extent_x
            overshoot_m = piece.high_x - high_x if way is Direction.UP else piece.low_x - low_x
            back_m = self.run.direction * overshoot_m
            self.front_m, self.moved_m = self.front_m + back_m, self.moved_m and self.moved_m + back_m
            self.struck_mps, self.speed_mps = max(self.struck_mps, self._before_mps), 0.0
        elif isinstance(piece.part, ThroatPart) and piece.track is not None and onward.track is None:
            self.rails.points[piece.part].trail(piece.track)
        elif onward.place and onward.track is not None:
            self._tracks[onward.place.name] = onward.track
        return onward
