"""The rails, cut into pieces wherever a wheel's way can part.

        board    points   fouling point
──────────┬────────┬─────────┬───────────────
  section │  lead  │ ladder  │  track 1
          │        └─────────┼───────────────
          │      throat      │  track 2
"""

from dataclasses import dataclass
from typing import NamedTuple

from radioblock.line.model import Direction, Dopravna, Line, Section
from radioblock.line.profile import Profile, Steps
from sim.world.points import ThroatPoints


class TrackPart(NamedTuple):
    place: str
    name: str


class ThroatPart(NamedTuple):
    place: str
    end: Direction


Part = Section | ThroatPart | TrackPart
"""Two vehicles that are level with each other on one part are touching."""


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    part: Part
    low_x: float
    high_x: float
    rises: Steps
    """The gradients, as met when going up the line."""
    place: Dopravna | None = None
    track: str | None = None
    """The track that it is, or that a ladder leads to."""
    section: Section | None = None
    """The section that it is, or that a lead leads to."""


class Rails:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.points: dict[tuple[str, Direction], ThroatPoints] = {}
        self._sections = {section: self._lay_section(section) for section in line.sections}
        self._tracks: dict[tuple[str, str], Piece] = {}
        self._ladders: dict[tuple[str, Direction, str], Piece] = {}
        self._leads: dict[tuple[str, Direction, Section | None], Piece] = {}
        for place in line.dopravny.values():
            self._lay_dopravna(place)

    def piece(self, part: Section | TrackPart) -> Piece:
        return self._sections[part] if isinstance(part, Section) else self._tracks[part]

    def beyond(self, piece: Piece, way: Direction) -> Piece | None:
        """Where a wheel goes on to, as the points lie now. None at a buffer stop."""
        part = piece.part
        if isinstance(part, Section):
            return self._leads[part.end(way), way.opposite, part]
        if isinstance(part, TrackPart):
            return self._ladders[part.place, way, part.name]
        points, outward = self.points[part], way is part.end
        if piece.track is not None:
            return self._leads[(*part, points.branch)] if outward else self._tracks[part.place, piece.track]
        if not outward:
            return self._ladders[(*part, points.track)]
        return self._sections[piece.section] if piece.section else None

    def _lay_section(self, section: Section) -> Piece:
        down, up = self.line.dopravny[section.down], self.line.dopravny[section.up]
        rises = Profile(self.line, [section], (), Direction.UP).rises
        return Piece(section, down.board_x(Direction.UP), up.board_x(Direction.DOWN), rises, section=section)

    def _lay_dopravna(self, place: Dopravna) -> None:
        name, rises = place.name, Profile(self.line, (), [place.name], Direction.UP).rises

        def piece(part: Part, one_x: float, other_x: float, track: str | None, to: Section | None) -> Piece:
            return Piece(part, min(one_x, other_x), max(one_x, other_x), rises, place, track, to)

        for track in place.tracks:
            down_x, up_x = (place.fouling_x(track, end) for end in (Direction.DOWN, Direction.UP))
            self._tracks[name, track] = piece(TrackPart(name, track), down_x, up_x, track, None)
        for end in Direction:
            throat, at_x = ThroatPart(name, end), points_x(place, end)
            branches = [each for each in self.line.sections_at[name] if each.end(end) != name]
            self.points[throat] = ThroatPoints(place.throats[end], branches)
            for track in place.tracks:
                self._ladders[name, end, track] = piece(
                    throat, place.fouling_x(track, end), at_x, track, None
                )
            for branch in (*branches, None):
                self._leads[name, end, branch] = piece(throat, at_x, place.board_x(end), None, branch)


def points_x(place: Dopravna, end: Direction) -> float:
    return place.x_m + end * place.throats[end].points_m
