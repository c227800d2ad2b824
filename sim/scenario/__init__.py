"""What to simulate: a line, a timetable, random faults, and scripted events.

Begin with `model.py`.
"""
