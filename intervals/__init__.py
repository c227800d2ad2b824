"""The planner's tools: intervals, running times, the timetable check, the forecast and the train graph."""

__all__: list[str] = []
