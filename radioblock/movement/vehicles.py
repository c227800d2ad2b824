"""The vehicles that work a timetable. The figures are ours, typical of Czech regional lines."""

from dataclasses import dataclass
from typing import Final

from radioblock.movement.braking import BrakePosition, Brakes
from radioblock.units import GRAVITY_M_S2

_ROLLING_M_S2: Final = 0.02
_DRAG_PER_M: Final = 5e-5
_OF_THE_SERVICE_BRAKE: Final = 0.75
_LEAST_BRAKE_M_S2: Final = 0.05


@dataclass(frozen=True, slots=True)
class Vehicle:
    name: str
    length_m: float
    mass_t: float
    power_kw: float
    """The power at the wheel."""
    starting_m_s2: float
    service_brake_m_s2: float
    brake_percent: int
    top_speed_kmh: float
    hauled: bool = False
    """It could part, and nothing on it would tell the terminal."""
    brake_position: BrakePosition = BrakePosition.P

    @property
    def brakes(self) -> Brakes:
        return Brakes(self.brake_percent, self.length_m, self.brake_position)

    def traction_m_s2(self, speed_mps: float) -> float:
        if speed_mps == 0:
            return self.starting_m_s2
        return min(self.starting_m_s2, self.power_kw / (self.mass_t * speed_mps))

    def drag_m_s2(self, speed_mps: float, rise: float) -> float:
        return _ROLLING_M_S2 + _DRAG_PER_M * speed_mps * speed_mps + GRAVITY_M_S2 * rise

    def gentle_brake_m_s2(self, steepest_rise: float) -> float:
        """What a driver reckons with on a way whose steepest descent is this."""
        downhill_m_s2 = GRAVITY_M_S2 * min(steepest_rise, 0.0)
        return max(_OF_THE_SERVICE_BRAKE * self.service_brake_m_s2 + downhill_m_s2, _LEAST_BRAKE_M_S2)


RAILCAR: Final = Vehicle("railcar", 25, 48, 380, 0.8, 0.7, 110, 100)
TWO_CAR: Final = Vehicle("two-car", 45, 80, 520, 0.7, 0.7, 110, 100)
FREIGHT: Final = Vehicle("freight", 120, 320, 700, 0.45, 0.55, 80, 60, hauled=True)
VEHICLES: Final = {vehicle.name: vehicle for vehicle in (RAILCAR, TWO_CAR, FREIGHT)}
