"""Technological times: how long a crew takes over each step of the rule book (Strejč 2019)."""

SECURE_VEHICLE_S = 9
WALK_S_PER_M = 0.6
REPORT_S = 15
"""One call to the dispatcher, to report an arrival or to ask for permission."""
THROW_POINTS_S = 24
SIGNAL_IN_S = 6
DISPATCH_S = 18
"""From having the permission to moving off."""
