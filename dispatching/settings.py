"""The planner's settings file. docs/planner.md describes each key."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct, field
from msgspec.structs import asdict

from d3_rules.times import RULE_BOOK, Times
from dispatching.practice import Practice, Rounding
from radioblock.errors import InputError, concerning
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.line.spec import Name, Speed
from radioblock.movement.braking import BrakePosition
from radioblock.movement.permission import BrakePercent, TrainLength
from radioblock.movement.vehicles import VEHICLES, Vehicle
from radioblock.names import fold, one_of

FORMAT = 1
_DEFAULT = Practice()
_Acceleration = Annotated[float, Meta(ge=0.1, le=1.5)]


class _Vehicle(Struct, forbid_unknown_fields=True):
    name: Name
    length_m: TrainLength
    mass_t: Annotated[float, Meta(ge=1, le=10_000)]
    power_kw: Annotated[float, Meta(ge=10, le=20_000)]
    top_speed_kmh: Speed
    starting_m_s2: _Acceleration = 0.7
    service_brake_m_s2: _Acceleration = 0.7
    brake_percent: BrakePercent = 100
    hauled: bool = False
    brake_position: BrakePosition = BrakePosition.P
    trains: tuple[str | int, ...] = ()


class _RunningTime(Struct, forbid_unknown_fields=True):
    start: Name = field(name="from")
    to: Name
    minutes: Annotated[float, Meta(ge=0.1, le=600)]
    vehicle: Name | None = None


class _Settings(Struct, forbid_unknown_fields=True):
    format: int
    rounding: Rounding = _DEFAULT.rounding
    round_to_min: Annotated[float, Meta(ge=0.01, le=10)] = _DEFAULT.round_to_min
    supplement_percent: Annotated[float, Meta(ge=0, le=100)] = _DEFAULT.supplement_percent
    on_time_within_min: Annotated[float, Meta(ge=0, le=600)] = _DEFAULT.on_time_within_min
    times: Times = RULE_BOOK
    vehicle: Annotated[tuple[_Vehicle, ...], Meta(max_length=100)] = ()
    running_time: tuple[_RunningTime, ...] = ()


def load_practice(path: Path | None, line: Line | None) -> Practice:
    """Running times name places, so without a line they are left out."""
    if path is None:
        return _DEFAULT
    settings = read_toml(path, _Settings, FORMAT)
    own = {fold(each.name): _vehicle(each) for each in settings.vehicle}
    if len(own) < len(settings.vehicle):
        raise InputError(tr("{path}: two vehicles have one name.", path=path))
    vehicles = {fold(name): vehicle for name, vehicle in VEHICLES.items()} | own
    vehicles = {vehicle.name: vehicle for vehicle in vehicles.values()}
    own_times: dict[tuple[str, str, str | None], float] = {}
    for number, entry in enumerate(settings.running_time, start=1):
        with concerning(f"{path}, running_time {number}"):
            if line:
                own_times[_leg(entry, line, vehicles)] = entry.minutes
    return Practice(
        times=settings.times,
        rounding=settings.rounding,
        round_to_min=settings.round_to_min,
        supplement_percent=settings.supplement_percent,
        on_time_within_min=settings.on_time_within_min,
        vehicles=vehicles,
        vehicle_of={str(train): each.name for each in settings.vehicle for train in each.trains},
        own_times_min=own_times,
    )


def _vehicle(entry: _Vehicle) -> Vehicle:
    return Vehicle(**{key: value for key, value in asdict(entry).items() if key != "trains"})


def _leg(entry: _RunningTime, line: Line, vehicles: dict[str, Vehicle]) -> tuple[str, str, str | None]:
    start, end = line.find(entry.start), line.find(entry.to)
    if start is end:
        raise InputError(tr("It leads from {name} to the same place.", name=start.name))
    return start.name, end.name, one_of(vehicles, entry.vehicle).name if entry.vehicle else None
