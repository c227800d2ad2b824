"""A dopravna has a track for each train that is in it at once, long enough for those that stop on it."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from dispatching.plan import Plan
from intervals.check.usage import Usage, Visit
from radioblock.exchange.importing.revision import with_tracks
from radioblock.line.build import rebuilt
from radioblock.line.model import STOPPING_MARGIN_M, Line
from radioblock.line.sources import is_open, with_source
from radioblock.line.spec import MAX_TRACKS, Source


def with_inferred_tracks(line: Line, days: Sequence[Plan]) -> Line:
    at_once: dict[str, int] = defaultdict(int)
    visits: dict[str, list[Visit]] = defaultdict(list)
    for day in days:
        for place, there in Usage(day).visits.items():
            at_once[place.name] = max(at_once[place.name], _most_at_once(there))
            visits[place.name] += there
    tracks_m: dict[str, dict[str, float]] = {}
    shown: dict[str, list[str]] = defaultdict(list)
    for spec in (each for each in line.spec.place if each.name in visits):
        tracks, there = dict(line.dopravny[spec.name].tracks), visits[spec.name]
        if is_open(spec, "tracks"):
            spare = (str(number) for number in itertools.count(1) if str(number) not in tracks)
            while len(tracks) < min(at_once[spec.name], MAX_TRACKS):
                tracks[next(spare)] = min(tracks.values())
            if max(at_once[spec.name], len({each.track for each in there} - {None})) == len(tracks):
                shown[spec.name].append("tracks")
        for visit in (each for each in there if each.call.stops and is_open(spec, "length_m")):
            name = visit.track or max(tracks, key=tracks.__getitem__)
            if (needed_m := visit.train.vehicle.length_m + STOPPING_MARGIN_M) > tracks[name]:
                tracks[name] = needed_m
                shown[spec.name].append("length_m")
        if tracks != line.dopravny[spec.name].tracks:
            tracks_m[spec.name] = tracks
    line = with_tracks(line, tracks_m, measured=False)
    places = (with_source(each, Source.INFERRED, *shown[each.name]) for each in line.spec.place)
    return rebuilt(line, place=tuple(places))


def _most_at_once(visits: list[Visit]) -> int:
    """Only a train that arrives is counted, since one that starts may be the unit of another."""
    came = [each for each in visits if each.came]
    return max((sum(each.from_s <= one.from_s <= each.to_s for each in came) for one in came), default=0)
