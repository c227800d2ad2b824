"""The decisive moment: the last at which a permission can be asked for without costing the train any time."""

from functools import lru_cache

from radioblock.movement.braking import Brakes, Curve

SETTING_S = 12.0
"""Ours: from asking the interlocking to the driver's having seen the permission, with a radio's retries."""
_SIGHTING_S = 12.0


@lru_cache(maxsize=256)
def decisive_distance_m(brakes: Brakes, rise: float, speed_mps: float) -> float:
    """How far before a permission's end that is: `l = l_braking + (12 + r)·v` (Foltýn, entry routes)."""
    return Curve(brakes, rise).distances(speed_mps).permitted_m + (_SIGHTING_S + SETTING_S) * speed_mps
