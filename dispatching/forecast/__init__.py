"""A timetable run from event to event, on running times and intervals.

`network.py` cuts it into hops once. Begin with `day.py`, which runs them.
"""
