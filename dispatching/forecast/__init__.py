"""A timetable run from event to event, on running times and intervals.

`network.py` cuts it into hops once. Begin with `day.py`, which runs them. Its steps run millions of times,
so whatever does not depend on the day belongs in `hop.py`, and they keep to plain classes and loops.
"""
