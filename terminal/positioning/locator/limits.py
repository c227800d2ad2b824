"""What the locator takes for granted about trains, receivers and maps."""

MAX_SPEED_MPS = 55.0
MAX_ACCELERATION_M_S2 = 1.5
MAX_ERROR_M = 25.0
"""As the receiver claims it."""
UNDERSTATEMENT = 1.5
"""Receivers claim too small an error."""
MAP_ERROR_M = 5.0
BESIDE_THE_COURSE_M = 15.0
"""The map draws one line, and station tracks lie beside it."""
FURTHEST_OFF_M = 35.0
ODOMETRY_M, ODOMETRY_SHARE = 5.0, 0.05
"""Slip, slide and wheel wear together, as ETCS bounds them."""
