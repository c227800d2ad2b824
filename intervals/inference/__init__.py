"""Learning a line from its timetable: what must be so of the line, for these trains to run as they do.

Only assumed and inferred values change, and all that changes is marked as inferred. Begin with `fit.py`.
"""
