"""The lines and trains that are searched, and how far."""

from typing import NamedTuple

from msgspec.structs import replace

from radioblock.language import mark
from radioblock.line.model import Line
from radioblock.line.sketch import sketched_line, sketched_place
from radioblock.line.spec import Points
from radioblock.movement.permission import Track
from radioblock.radio.messages import Level


class Case(NamedTuple):
    name: str
    line: Line
    trains: tuple[tuple[Level, Track | None], ...]
    """They are numbered from 1. One without a track stands in a siding, and may be logged in on any."""
    commands: int
    """The most orders of the dispatcher, logouts and new numbers that the centre accepts."""
    faults: int
    """The most broken links and restarts."""


def cases(deeper: int = 0) -> list[Case]:
    a, c = sketched_place("A", 0, "1"), sketched_place("C", 6, "1")
    loop = sketched_place("B", 3, "12", Points.SIGNALLER)  # no driver of the search works points
    d = replace(sketched_place("D", 3, "1"), junction="B", side="up", from_km=0.0, lat=49.046, lon=14.029)
    with_loop = sketched_line("loop", 60, [a, loop, c])
    one_track = sketched_line("one-track", 60, [a, sketched_place("B", 3, "1"), c])
    branch = sketched_line("branch", 60, [a, loop, c, d])
    rb0, rb1 = Level.RB0, Level.RB1
    at_a, at_b, at_c, at_d = (Track(name, "1") for name in "ABCD")
    return [
        Case(mark("loop"), with_loop, ((rb1, at_a), (rb0, at_b)), 3 + deeper, 0),
        Case(mark("one-track dopravna"), one_track, ((rb0, at_a), (rb1, at_c)), 3 + deeper, 0),
        Case(mark("one-track dopravna"), one_track, ((rb0, at_a), (rb1, at_c)), 2 + deeper, 1),
        Case(mark("branch"), branch, ((rb1, at_c), (rb0, at_d), (rb1, None)), 2 + deeper, 0),
    ]
