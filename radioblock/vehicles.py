"""The vehicles that work a timetable. The figures are ours, typical of Czech regional lines."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Vehicle:
    name: str
    length_m: float
    mass_t: float
    power_kw: float
    """At the wheel."""
    starting_m_s2: float
    service_brake_m_s2: float
    brake_percent: int
    top_speed_kmh: float
    hauled: bool = False
    """It could part, and nothing on it would tell the terminal."""


RAILCAR = Vehicle("railcar", 25, 48, 380, 0.8, 0.7, 110, 100)
TWO_CAR = Vehicle("two-car", 45, 80, 520, 0.7, 0.7, 110, 100)
FREIGHT = Vehicle("freight", 120, 320, 700, 0.45, 0.55, 80, 60, hauled=True)
VEHICLES = {vehicle.name: vehicle for vehicle in (RAILCAR, TWO_CAR, FREIGHT)}
