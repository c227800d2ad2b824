"""The points of one throat. They lie somewhere, whatever anyone has been permitted."""

from radioblock.line.model import Section
from radioblock.line.spec import Points, ThroatSpec


class ThroatPoints:
    def __init__(self, layout: ThroatSpec, branches: list[Section]) -> None:
        self.kind, self.normal = layout.points, layout.normal
        self.track = layout.normal
        """Where they lead a wheel that enters the dopravna."""
        self.branch = branches[0] if branches else None
        """Where they lead one that leaves it. None is the buffer stop at an end of the line."""
        self.throws = 0
        """How often they were thrown out of their normal position."""
        self.run_throughs = 0

    def throw(self, track: str) -> None:
        """They stay so until they are restored: self-restoring ones because a crew holds them."""
        self.throws += track not in (self.track, self.normal)
        self.track = track

    def restore(self) -> None:
        self.track = self.normal

    def trail(self, track: str) -> None:
        """A wheel comes out of `track`. Self-restoring points give way and spring back."""
        gives_way = self.kind is Points.SELF_RESTORING and self.track == self.normal
        self.run_throughs += track != self.track and not gives_way
