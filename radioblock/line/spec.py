"""A line as its file states it. docs/formats.md describes each key."""

from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct

FORMAT = 2
"""Format 1 lacks the keys that say where a value comes from, but for `assumed`."""
MAX_PLACES = 2_000
MAX_TRACKS = 20
MAX_SPEED_KMH = 160
LEAST_CRITICAL_S = 240
"""A failed level crossing warns for this long at least, which outlasts the time to tell every cab of it."""

PLAIN_TEXT = r"^[^\x00-\x1f\x7f-\x9f]*\Z"
"""No control characters, which could move a screen's cursor."""
Name = Annotated[str, Meta(min_length=1, max_length=80, pattern=PLAIN_TEXT)]
FileName = Annotated[str, Meta(min_length=1, pattern=PLAIN_TEXT)]
Kilometre = Annotated[float, Meta(ge=-1_000, le=10_000)]
Length = Annotated[float, Meta(gt=0, le=5_000)]
Speed = Annotated[float, Meta(ge=5, le=MAX_SPEED_KMH)]
Uncertainty = Annotated[float, Meta(ge=0, le=10_000)]
"""How far out a surveyed value may be, in its own unit."""
Point = tuple[float, float]
"""Longitude and latitude, in that order, as in GeoJSON."""
Polyline = tuple[Point, ...]


class Kind(StrEnum):
    STATION = "station"
    """Autonomous: it has its own signaller, with whom trains are handed over."""
    DOPRAVNA = "dopravna"
    HALT = "halt"


class Points(StrEnum):
    NONE = "none"
    HAND = "hand"
    SELF_RESTORING = "self-restoring"
    SIGNALLER = "signaller"


class Source(StrEnum):
    """Where a value comes from, the best first."""

    GIVEN = "given"
    SURVEYED = "surveyed"
    """Measured by GNSS."""
    INFERRED = "inferred"
    """Worked out from a timetable."""
    ASSUMED = "assumed"


class Protection(StrEnum):
    CROSS = "cross"
    """A warning cross alone, which needs no controller."""
    LIGHTS = "lights"
    BARRIERS = "barriers"


class _Spec(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class TrackSpec(_Spec, frozen=True, kw_only=True):
    name: Name
    length_m: Length
    """Usable: between the fouling points, which lie evenly about the place's kilometre."""
    platform: bool = True


class ThroatSpec(_Spec, frozen=True, kw_only=True):
    points: Points
    normal: Name
    """The track that the points lead to in their normal position."""
    points_m: Length
    board_m: Length


class PlaceSpec(_Spec, frozen=True, kw_only=True):
    name: Name
    kind: Kind
    km: Kilometre
    lat: Annotated[float, Meta(ge=-85, le=85)]
    lon: Annotated[float, Meta(ge=-180, le=180)]
    code: Annotated[str, Meta(pattern=r"^[0-9]{5}\Z")] | None = None
    junction: Name | None = None
    side: Literal["up", "down"] | None = None
    from_km: Kilometre | None = None
    number: Annotated[int, Meta(ge=1, le=9_999)] | None = None
    speed_kmh: Speed | None = None
    simultaneous_entries: bool = False
    passengers_cross: bool = False
    """They walk over the tracks, which are then listed from the way in."""
    tracks: Annotated[tuple[TrackSpec, ...], Meta(max_length=MAX_TRACKS)] = ()
    down: ThroatSpec | None = None
    up: ThroatSpec | None = None
    assumed: tuple[Name, ...] = ()
    inferred: tuple[Name, ...] = ()
    surveyed: dict[Name, Uncertainty] = {}


class SpeedSpec(_Spec, frozen=True, kw_only=True):
    from_km: Kilometre
    to_km: Kilometre
    kmh: Speed
    near: Name | None = None
    source: Source = Source.GIVEN
    within: Uncertainty | None = None


class GradientSpec(_Spec, frozen=True, kw_only=True):
    from_km: Kilometre
    to_km: Kilometre
    per_mille: Annotated[float, Meta(ge=-60, le=60)]
    """Positive where the line rises from `from_km` to `to_km`."""
    near: Name | None = None
    source: Source = Source.GIVEN
    within: Uncertainty | None = None


class CrossingSpec(_Spec, frozen=True, kw_only=True):
    name: Name
    km: Kilometre
    near: Name | None = None
    protection: Protection = Protection.CROSS
    approach_s: Annotated[float, Meta(ge=10, le=90)] | None = None
    strike_in_m: Length | None = None
    critical_s: Annotated[float, Meta(ge=LEAST_CRITICAL_S, le=86_400)] | None = None
    annulment_s: Annotated[float, Meta(ge=10, le=86_400)] | None = None
    cars_an_hour: Annotated[float, Meta(gt=0, le=3_000)] | None = None


class LineSpec(_Spec, frozen=True, kw_only=True):
    format: int
    name: Name
    speed_kmh: Speed
    course: FileName | None = None
    timetable: FileName | None = None
    assumed: tuple[Name, ...] = ()
    inferred: tuple[Name, ...] = ()
    surveyed: dict[Name, Uncertainty] = {}
    fitted_to: Annotated[str, Meta(pattern=r"^[0-9a-f]*\Z")] | None = None
    """Marks of the trains that the inferred values were worked out from."""
    speeds: tuple[SpeedSpec, ...] = ()
    gradients: tuple[GradientSpec, ...] = ()
    level_crossings: tuple[CrossingSpec, ...] = ()
    place: Annotated[tuple[PlaceSpec, ...], Meta(min_length=2, max_length=MAX_PLACES)]
