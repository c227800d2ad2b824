"""What the planner and the centre both look ahead with.

    search/             who should wait for whom, and the best that hindsight could do
    forecast/           a timetable run from grant to grant
    deadlock_guard.py   whether every unit can still finish its work
    plan.py             a timetable on a line, worked by a `practice.py`
    times/              running times and operating intervals

Begin with `plan.py`, and then `forecast/day.py`.
"""

import radioblock  # noqa: F401  # it chooses between compiled modules and their sources

__all__: list[str] = []
