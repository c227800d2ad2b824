"""Where to show a train, and how far that can be relied on."""

from typing import NamedTuple

from centre.desk.view import TrainView
from radioblock.language import tr
from radioblock.line.model import Line, Section
from radioblock.movement.extent import extent_x, parts_of, sections_from, tracks_of, under
from radioblock.movement.permission import Throat, Track
from radioblock.movement.position import Position


class Whereabouts(NamedTuple):
    resource: Track | Section
    position: Position | None = None
    is_stale: bool = False
    """The position is the last that was heard, and the train may have moved since."""
    is_track_unknown: bool = False
    """It is in that dopravna, and GNSS cannot tell on which track."""

    def in_words(self, line: Line) -> str:
        if isinstance(self.resource, Track):
            words = f"{self.resource.place} {'?' if self.is_track_unknown else self.resource.name}"
        elif self.position:
            words = f"km {km_of(line, self.position):.1f}"
        else:
            return f"? {self.resource}"
        return tr("was {where}", where=words) if self.is_stale else words


def km_of(line: Line, position: Position) -> float:
    return line.km_at(position.section, position.middle_m)


def whereabouts(line: Line, train: TrainView) -> Whereabouts:
    """A train without a position is shown in the first section that it may be in."""
    held = train.permission
    kept = [resource for resource in held.route if not isinstance(resource, Throat)]
    is_astray = train.is_astray
    position = train.report.position if train.report else None
    is_stale = not (position and train.linked)
    if is_astray and train.sighting:
        position = position or train.sighting.position
    if position and position.section in line.sections:
        here = under(line, position)
        if is_astray and any(doubt.covers(each) for doubt in train.doubts for each in here):
            return _by_position(line, train, position)._replace(is_stale=is_stale)
        # A release by voice may have left a stale position behind.
        if not is_stale or not set(here).isdisjoint(held.route):
            nearest = min(kept, key=lambda resource: _distance_m(line, resource, position.middle_m))
            return Whereabouts(nearest, position, is_stale and not held.at_rest)
    return Whereabouts(next((each for each in kept if isinstance(each, Section)), kept[0]))


def _by_position(line: Line, train: TrainView, position: Position) -> Whereabouts:
    """A train on the points is shown at the end of the section beside them."""
    here = under(line, Position(position.section, position.middle_m, position.middle_m))
    sections = [each for each in here if isinstance(each, Section)]
    places = [each.place for each in here if isinstance(each, Track)]
    for throat in (each for each in here if isinstance(each, Throat) and not places):
        sections += sections_from(line, throat.place, throat.end)
        places += [throat.place] * (not sections)
    if not places:
        shown = position.section if position.section in sections or not sections else sections[0]
        return Whereabouts(shown, position)
    tracks = list(tracks_of(line.dopravny[places[0]]))
    own = [each for each in tracks if each in train.permission.route]
    doubted = [each for each in tracks if any(doubt.covers(each) for doubt in train.doubts)]
    may_be_on = {*own, *doubted} or set(tracks)
    return Whereabouts((own or tracks)[0], position, is_track_unknown=len(may_be_on) > 1)


def _distance_m(line: Line, resource: Track | Section, x_m: float) -> float:
    """A track counts as far as the boards of its dopravna."""
    parts = [resource] if isinstance(resource, Section) else parts_of(line.dopravny[resource.place])
    ends_m = [end_m for part in parts for end_m in extent_x(line, part)]
    return max(min(ends_m) - x_m, x_m - max(ends_m))
