"""Metrics and GTFS-Realtime, from a process of their own that reads each centre as a board does.

followed.py       one line: its feed, and whether that is live
metrics.py        all lines, for Prometheus
trips.py          today's passenger trains as trips of the exported GTFS
trip_updates.py   their times, and `positions.py` where they are
realtime.py       both feeds of a line, or why they are withheld
routes.py         the addresses
"""
