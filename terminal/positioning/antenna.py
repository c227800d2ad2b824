"""Where on the vehicle the receiver's antenna is."""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.movement.permission import MAX_TRAIN_LENGTH_M

_Metres = Annotated[float, Meta(ge=0, le=MAX_TRAIN_LENGTH_M)]


class Antenna(Struct, frozen=True, forbid_unknown_fields=True):
    behind_cab_m: _Metres = 0.0
    """How far the antenna is from the front of the first cab."""
    one_per_cab: bool = True
    """The cab in use has its own antenna switched in, at the same distance from its front."""
    cabs_apart_m: _Metres | None = None
    """From the front of one cab to that of the other. Without it, they are the two ends of the train."""


OVER_THE_CAB = Antenna()
