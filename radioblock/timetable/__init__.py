"""A day's trains, their calls, and the units that work them.

Begin with `model.py`. Timetable files are read in `radioblock/exchange/timetables/`.
"""
