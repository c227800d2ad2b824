"""What a designer states of one crossing. docs/level-crossings.md describes each key."""

from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from radioblock.line.spec import MAX_SPEED_KMH, Kilometre, Name

FORMAT = 1
Metres = Annotated[float, Meta(ge=0, le=100_000)]
Seconds = Annotated[float, Meta(ge=0, le=86_400)]
Speed = Annotated[float, Meta(ge=1, le=MAX_SPEED_KMH)]
_Positive = Annotated[float, Meta(gt=0, le=100_000)]
ROAD_USERS = {"vehicle": (22.0, 5.0), "walker": (3.0, 3.0)}
"""The longest and slowest of each: metres and km/h."""
VEHICLE_ZONE_M = 25.5
"""The zone that both take equally long to clear. In a longer one the walker is the slower."""


class Barriers(StrEnum):
    NONE = "none"
    HALF = "half"
    FULL = "full"


class _Part(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class Step(_Part, frozen=True):
    kmh: Speed
    length_m: _Positive | None = None
    """The last step has none."""


class Side(_Part, frozen=True):
    """The partial lengths on one side of the road, from the drawing."""

    d2: Metres | None = None
    d3: Metres | None = None
    d4: Metres | None = None
    d6: Metres | None = None
    d7: Metres | None = None
    d8: Metres = 1.0
    d9: Metres | None = None
    dz: Metres | None = None


class Approach(_Part, frozen=True):
    """The approach of the trains in one direction."""

    speeds: Annotated[tuple[Step, ...], Meta(max_length=50)] = ()
    """The speed steps, from the crossing outwards."""
    standing_s: Seconds = field(default=0.0, name="tgA")
    stops_s: Seconds | None = field(default=None, name="te")
    furthest_m: Metres | None = field(default=None, name="LD")
    beyond_m: Metres = field(default=0.0, name="Lzv")
    signal_m: Metres | None = field(default=None, name="dN")
    indicator_m: Metres = field(default=0.0, name="Lz")
    sighting_m: Metres | None = field(default=None, name="Lsv")
    braking_m: Metres | None = field(default=None, name="Lzab")


class Times(_Part, frozen=True):
    tr: Seconds = 1.0
    tb1: Seconds = 6.0
    tb2: Seconds = 3.0
    tx: Seconds | None = None
    tu: Seconds = 10.0
    tu1: Seconds = 0.0
    tu2: Seconds = 0.0
    tf: Seconds = 120.0
    trp: Seconds = 3.0


class Design(_Part, frozen=True):
    format: int = FORMAT
    name: Name | None = None
    km: Kilometre | None = None
    speed_kmh: Speed | None = None
    """The trains' speed in a direction that has no `speeds`."""
    accelerating: bool = False
    barriers: Barriers = Barriers.NONE
    angle: Annotated[float, Meta(ge=10, le=170)] = 90.0
    dk: Metres = 0.0
    sj: _Positive | None = None
    width_m: _Positive | None = None
    road_user: Literal["vehicle", "walker"] = "vehicle"
    road_length_m: _Positive | None = None
    road_speed_kmh: Annotated[float, Meta(ge=1, le=50)] | None = None
    longest_train_m: _Positive = 400.0
    slowest_train_kmh: Speed = 20.0
    times: Times = Times()
    a: Side = Side()
    b: Side = Side()
    up: Approach = Approach()
    """Trains that run with the kilometres."""
    down: Approach = Approach()
    by_hand: dict[str, Metres] = {}
