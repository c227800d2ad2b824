"""A timetable names the tracks that its trains use, which no register does."""

import re
from collections import defaultdict
from collections.abc import Iterable

from radioblock.exchange.importing.revision import with_tracks
from radioblock.line.model import Line
from radioblock.line.sources import is_open
from radioblock.line.spec import MAX_TRACKS
from radioblock.timetable.model import Train


def with_track_names(line: Line, trains: Iterable[Train]) -> Line:
    """Renames only tracks that are assumed or inferred. There may be others, so none is removed."""
    named: dict[str, set[str]] = defaultdict(set)
    for call in (call for train in trains for call in train.dopravna_calls):
        if call.track and len(call.track) <= 80 and call.track.isprintable():
            named[call.place.name].add(call.track)
    tracks_m = {}
    for place in line.spec.place:
        if is_open(place, "tracks") and (names := named[place.name]):
            spare = [track.name for track in place.tracks if track.name not in names]
            kept = sorted([*names, *spare[: max(len(place.tracks) - len(names), 0)]], key=_in_order)
            tracks_m[place.name] = dict.fromkeys(kept[:MAX_TRACKS], place.tracks[0].length_m)
    return with_tracks(line, tracks_m, measured=False)


def _in_order(name: str) -> tuple[int, str]:
    digits = re.match(r"[0-9]{1,6}", name)
    return int(digits[0]) if digits else 10**6, name
