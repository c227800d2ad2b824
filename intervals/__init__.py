"""The planner's tools. The sums and the forecast that they rest on are in `dispatching`.

    commands/   one file for each command
    form/       the intervals, worked out as the planner types
    exports/    results as tables, a workbook and a report
    handouts/   the public and the drivers' timetables
    building/   timetables made, added to and mended
    graph/      the train graph and the occupation chart
    check/      what a timetable asks that the line cannot give
    solver/     the best times and choices under a set of rules

Begin with `survey.py` for a line's intervals, `study.py` for delays, or `what_if.py` for upgrades.
"""

from typing import TYPE_CHECKING

from radioblock.public import on_first_use

__all__ = ["Minutes", "OperatingIntervals", "intervals_for", "intervals_on"]

if TYPE_CHECKING:
    from intervals.api import Minutes, OperatingIntervals, intervals_for, intervals_on
else:
    __getattr__ = on_first_use(__name__, __all__)
