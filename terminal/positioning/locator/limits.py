"""What the locator takes for granted about trains, receivers and maps."""

from typing import Final

MAX_SPEED_MPS: Final = 55.0
MAX_ACCELERATION_M_S2: Final = 1.5
MAX_ERROR_M: Final = 25.0
"""As the receiver claims it."""
UNDERSTATEMENT: Final = 1.5
"""Receivers claim too small an error."""
MAP_ERROR_M: Final = 5.0
BESIDE_THE_COURSE_M: Final = 15.0
"""The map draws one line, and station tracks lie beside it."""
FURTHEST_OFF_M: Final = 35.0
ODOMETRY_M: Final = 5.0
ODOMETRY_SHARE: Final = 0.05
"""Slip, slide and wheel wear together, as ETCS bounds them."""
