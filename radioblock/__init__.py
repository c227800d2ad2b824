"""What both ends of the radio agree on: the line, the timetable, permissions, messages and the link."""

__all__: list[str] = []
