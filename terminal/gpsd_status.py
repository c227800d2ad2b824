"""What gpsd says of how a fix came about."""

GUESSING = (5, 6)
"""Values of `status`: dead reckoning, alone or helped by satellites."""
NOT_MEASURED = (7, 8)
"""A surveyed position, and a simulated one."""
