"""The planner's tools: intervals, running times, the timetable check, the forecast and the train graph."""

from typing import TYPE_CHECKING

from radioblock.public import on_first_use

__all__ = ["Minutes", "OperatingIntervals", "intervals_for", "intervals_on"]

if TYPE_CHECKING:
    from intervals.api import Minutes, OperatingIntervals, intervals_for, intervals_on
else:
    __getattr__ = on_first_use(__name__, __all__)
