"""Which of a feed's stops are a line's places."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Set
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.feed import Feed
from radioblock.exchange.timetables.places import Places
from radioblock.files.account import Account
from radioblock.files.table import Row
from radioblock.language import tr
from radioblock.line.model import Line, Place
from radioblock.names import fold
from radioblock.units import parse_number

_NAMESAKE_WITHIN_M, _UNNAMED_WITHIN_M = 5_000.0, 250.0
_M_PER_DEGREE = 111_200.0
_STATION_WORD = re.compile(
    r"^(žst\.?|bahnhof) |,? \(?(nádraží|žel\. ?st\.|žst\.?|bahnhof|(railway |rail |train )?station)\)?$",
    re.IGNORECASE,
)
"""A feed that has buses too tells a town's station from its other stops by such a word."""
Position = tuple[float, float]
"""Latitude and longitude."""


class Stop(NamedTuple):
    place: Place
    track: str | None


class _Match(NamedTuple):
    name: str
    place: Place
    is_named: bool
    apart_m: float
    """0 for a named stop that has no position."""

    @property
    def is_too_far(self) -> bool:
        return self.apart_m >= _NAMESAKE_WITHIN_M


class Stops:
    """A stop is known by its name or its parent's, or else by lying at a place."""

    def __init__(self, line: Line, feed: Feed) -> None:
        self._line, self._places = line, Places(line)
        self.positions: dict[str, Position] = {}
        self._tracks: dict[str, str] = {}
        self._flaws: dict[str, tuple[str, str]] = {}
        self._matches: dict[str, _Match] = {}
        parents = {}
        for row in feed.rows("stops", "stop_id", "stop_name stop_lat stop_lon parent_station platform_code"):
            stop = row["stop_id"]
            parents[stop], self._tracks[stop] = row["parent_station"], row["platform_code"]
            if position := self._position(row):
                self.positions[stop] = position
            if match := self._match(row["stop_name"], position):
                self._matches[stop] = match
        self.listed: Set[str] = parents.keys()
        own = dict(self._matches)
        for stop, parent in parents.items():
            if (match := own.get(parent)) and not (stop in own and match.is_too_far):
                self._matches[stop] = (
                    own[stop] if stop in own and own[stop].is_named and not match.is_named else match
                )
            if parent in self.positions:
                self.positions.setdefault(stop, self.positions[parent])
        self.nearby = {stop: match.place for stop, match in self._matches.items() if not match.is_too_far}
        """The stops that may be the line's. Only the trains that call at them can tell."""
        self.doubtful: Set[str] = self._matches.keys() | self._flaws.keys()

    def on_the_line(self, trains_at: Mapping[str, Set[str]], account: Account) -> dict[str, Stop]:
        """`trains_at` gives the rail trips at each of the `doubtful` stops that any trip calls at."""
        named: dict[Place, list[str]] = defaultdict(list)
        for stop, place in self.nearby.items():
            if self._matches[stop].is_named and trains_at.get(stop):
                named[place].append(stop)
        found = {}
        for stop, trains in trains_at.items():
            if not (match := self._matches.get(stop)):
                if trains:
                    account.leave_out(*self._flaws[stop])
            elif reason := self._objection(match, trains, named[match.place], trains_at):
                account.leave_out(match.name or stop, reason)
            else:
                account.use(match.name or stop)
                found[stop] = Stop(match.place, self._tracks[stop] or None)
        return found

    def _objection(
        self, match: _Match, trains: Set[str], named: list[str], trains_at: Mapping[str, Set[str]]
    ) -> str | None:
        if not trains:
            return tr("No train calls there.")
        if match.is_too_far:
            return tr(
                "They lie over {km:g} km from the line's place of that name.", km=_NAMESAKE_WITHIN_M / 1e3
            )
        if match.is_named or fold(match.place.name) in fold(match.name):
            return None
        # Another railway's station may lie beside ours, and another halt just beyond it.
        if any(self._matches[each].apart_m < _UNNAMED_WITHIN_M or trains & trains_at[each] for each in named):
            return tr(
                "They lie at {name}, but trains call at another stop of that name.", name=match.place.name
            )
        return None

    def _match(self, name: str, position: Position | None) -> _Match | None:
        namesake = None
        if place := self._places.named(name) or self._places.named(_STATION_WORD.sub("", name)):
            namesake = _Match(
                name, place, True, apart_m((place.lat, place.lon), position) if position else 0.0
            )
        if position is None or (namesake and not namesake.is_too_far):
            return namesake
        near = (
            _Match(name, each, False, apart_m((each.lat, each.lon), position))
            for each in self._line.places.values()
            if abs(each.lat - position[0]) * _M_PER_DEGREE < _UNNAMED_WITHIN_M
        )
        nearest = min(near, key=lambda each: each.apart_m, default=None)
        return nearest if nearest and nearest.apart_m < _UNNAMED_WITHIN_M else namesake

    def _position(self, row: Row) -> Position | None:
        try:
            lat, lon = row.optional("stop_lat", parse_number), row.optional("stop_lon", parse_number)
        except InputError as error:
            self._flaws[row["stop_id"]] = (row["stop_name"] or row["stop_id"], str(error))
            return None
        return (lat, lon) if lat and lon else None


def apart_m(here: Position, there: Position) -> float:
    east = (there[1] - here[1]) * math.cos(math.radians(here[0]))
    return _M_PER_DEGREE * math.hypot(there[0] - here[0], east)
