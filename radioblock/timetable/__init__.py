"""Timetables: trains, their calls, and the units that work them."""
