"""What both ends of the radio agree on: the line, the timetable, permissions, messages and the link."""

from radioblock.errors import InputError

__all__ = ["InputError"]
