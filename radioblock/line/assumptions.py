"""What public data does not say about a line, and what we put in its place."""

from collections.abc import Sequence

import msgspec

from radioblock.line.spec import Kind, PlaceSpec, Points, ThroatSpec, TrackSpec

SPEED_KMH = 60.0
DOPRAVNA_SPEED_KMH = 40.0
TRACKS = ("1", "2")
TRACK_M = 200.0
POINTS_M = 150.0
BOARD_M = 250.0
APPROACH_S = 32.25
"""The approach time of a crossing with lights: that of Konětopy, with one track and no barriers."""
BARRIERS_S = 10.0
"""What lowering barriers adds to the approach time."""


def with_assumed_layout(
    place: PlaceSpec, number: int, room_m: float, tracks: Sequence[str] = (), points: Points | None = None
) -> PlaceSpec:
    """`place` with tracks and throats, each marked as assumed unless given.

    `room_m` is the distance to the nearest other dopravna; a close one makes everything shorter.
    """
    assumed = [*place.assumed, "length_m", "throats", "speed_kmh"]
    names = tracks or TRACKS
    if not tracks:
        assumed.append("tracks")
    if len(names) == 1:
        points = Points.NONE
    elif points is None:
        points = Points.SIGNALLER if place.kind is Kind.STATION else Points.HAND
        assumed += [] if place.kind is Kind.STATION else ["points"]
    share = min(1.0, max(room_m, 100) * 0.4 / BOARD_M)

    def throat(normal: str) -> ThroatSpec:
        return ThroatSpec(
            points=points, normal=normal, points_m=round(POINTS_M * share), board_m=round(BOARD_M * share)
        )

    return msgspec.structs.replace(
        place,
        number=number,
        speed_kmh=DOPRAVNA_SPEED_KMH,
        simultaneous_entries=points in (Points.SELF_RESTORING, Points.SIGNALLER),
        tracks=tuple(TrackSpec(name=name, length_m=round(TRACK_M * share)) for name in names),
        down=throat(names[0]),
        # Self-restoring points lead each direction into its own track.
        up=throat(names[1] if points is Points.SELF_RESTORING else names[0]),
        assumed=tuple(assumed),
    )
