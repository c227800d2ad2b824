"""A train as it truly is: where, how fast, and what its traction and brakes can do in one second."""

import math

from radioblock.line.model import Dopravna, Place
from radioblock.timetable.runs import Run
from radioblock.vehicles import Vehicle

STEP_S = 1.0
_EMERGENCY_BUILD_UP_S = 2.0


class Body:
    def __init__(self, vehicle: Vehicle, run: Run) -> None:
        self.vehicle = vehicle
        self.length_m = vehicle.length_m
        self.run = run
        self.front_m = self.stop_m(run.calls[0].place)
        self.speed_mps = 0.0
        self.moved_m = 0.0
        """In the last step."""
        self.tracks: dict[str, str] = {}
        """The track that the points of each dopravna lead it to, where that is not the normal one."""
        self.on_line = False
        self.grip_m_s2 = math.inf
        """The most braking that the rail allows."""
        self._braked_s = self._before_mps = 0.0

    @property
    def extent_x(self) -> tuple[float, float]:
        ends_x = self.run.direction * self.front_m, self.run.direction * (self.front_m - self.length_m)
        return min(ends_x), max(ends_x)

    def become(self, vehicle: Vehicle, from_x: float, to_x: float) -> None:
        """After coupling or splitting, it is this vehicle and reaches between these two points."""
        self.vehicle, self.length_m = vehicle, abs(to_x - from_x)
        self.front_m = max(self.run.direction * from_x, self.run.direction * to_x)

    def stop_m(self, place: Place) -> float:
        """Where the front is when the train stands evenly about the place's kilometre."""
        return self.run.direction * place.x_m + self.length_m / 2

    def track_at(self, place: Dopravna) -> str:
        return self.tracks.get(place.name) or place.throats[self.run.direction.opposite].normal

    def begin(self, run: Run) -> None:
        """The next run, from where it stands. If that leads back, the rear becomes the front."""
        here = run.dopravny[0]
        self.tracks = {here.name: self.track_at(here)}
        if run.direction is not self.run.direction:
            self.front_m = self.length_m - self.front_m
        self.run = run

    def time_at(self, ahead_m: float, now_s: float) -> float:
        """When its front passed a point of the step that ended at `now_s`."""
        gone_m = max(ahead_m - (self.front_m - self.moved_m), 0.0)
        squared = self._before_mps**2 + (self.speed_mps**2 - self._before_mps**2) * gone_m / self.moved_m
        mean_mps = (self._before_mps + math.sqrt(max(squared, 0.0))) / 2
        return now_s - STEP_S + (min(gone_m / mean_mps, STEP_S) if mean_mps else 0.0)

    def speed_at(self, time_s: float, now_s: float) -> float:
        return self.speed_mps + (self._before_mps - self.speed_mps) * (now_s - time_s) / STEP_S

    def step(self, wanted_mps: float, emergency: bool) -> None:
        speed = self._before_mps = self.speed_mps
        self._braked_s = self._braked_s + STEP_S if emergency else 0.0
        if speed == 0 and (emergency or wanted_mps <= 0):
            self.moved_m = 0.0
            return
        vehicle = self.vehicle
        rise = self.run.profile.rises.at(self.front_m - self.length_m / 2)
        drag, traction = vehicle.drag_m_s2(speed, rise), vehicle.traction_m_s2(speed)
        if self._braked_s > _EMERGENCY_BUILD_UP_S:
            # What the brakes do on dry rail. A terminal reckons with 63 % of it.
            acceleration = -max(0.0075 * vehicle.brake_percent + 0.076, vehicle.service_brake_m_s2) - drag
        else:
            acceleration = max((wanted_mps - speed) / STEP_S, -vehicle.service_brake_m_s2 - drag)
            acceleration = min(acceleration, (0.0 if emergency else traction) - drag)
        acceleration = max(acceleration, -self.grip_m_s2 - drag)
        self.speed_mps = max(speed + acceleration * STEP_S, 0.0)
        if self.speed_mps < 1e-9:
            self.speed_mps = 0.0
            self.moved_m = speed * speed / (-2 * acceleration) if speed else 0.0
        else:
            self.moved_m = (speed + self.speed_mps) / 2 * STEP_S
        self.front_m += self.moved_m
