"""Timetables that are built, and not only checked.

    making.py, pattern.py   a regular-interval timetable from a planner's `wishes.py`
    obstacles.py            why none exists: the wishes that clash, or the bottleneck and what would open it
    adding.py               one more train
    mending.py              the nearest timetable without findings

Each states a problem for `intervals.solver`, from the same parts: a train's unknowns in `paths.py`, and the
rules between trains in `separation.py`. The check, which is written apart from these, judges every result.
"""
