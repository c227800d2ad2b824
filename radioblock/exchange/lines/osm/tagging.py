"""What the tags of OpenStreetMap say of a track, a stop or a level crossing."""

import re
from enum import IntEnum

from radioblock.exchange.lines.osm.elements import Tags

TRACKS = ("rail", "narrow_gauge", "light_rail", "preserved")
CROSSINGS = ("level_crossing", "crossing")
_STATES = ("disused", "abandoned", "razed", "demolished", "construction", "proposed")
_FORMER_KEYS = (*(f"{state}:railway" for state in (*_STATES, "historic")), "railway:historic")
_OTHER_RAILWAYS = ("subway", "funicular", "miniature", "monorail", "tram", "light_rail")
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph|km/h|kmh)?")
_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_KM_PER_MILE = 1.609344

WANTED = (
    *(("railway", kind) for kind in (*TRACKS, *CROSSINGS, "station", "halt", "stop")),
    *((key, kind) for key in _FORMER_KEYS for kind in ("station", "halt")),
    ("train", "yes"),
)
"""An element that has none of these tags is at most a part of one that has."""
TRACK_KEYS = ("railway", "name", "service", "passenger_lines", "tracks", *_SPEED_KEYS, *_STATES)
"""All that is read of a track."""


class Rank(IntEnum):
    """Where one place is mapped several times, the lowest stands for it."""

    STATION = 0
    HALT = 1
    STOPPING_POINT = 2


def rank_of(tags: Tags) -> Rank | None:
    """None for what is no stop of a railway, and never was."""
    kinds = (tags.get(key) for key in ("railway", *_FORMER_KEYS))
    if kind := next((each for each in kinds if each in ("station", "halt")), None):
        return Rank.STATION if kind == "station" else Rank.HALT
    served_as = tags.get("public_transport") if tags.get("train") == "yes" else None
    if served_as == "station":
        return Rank.HALT
    is_a_stop = tags.get("railway") == "stop" or served_as in ("stop_position", "stop_area")
    return Rank.STOPPING_POINT if is_a_stop else None


def is_closed(tags: Tags) -> bool:
    """A halt that also has `disused:railway=station` was a station once, and is open."""
    if any(tags.get(state) in ("yes", tags.get("railway", "yes")) for state in _STATES):
        return True
    former = {tags.get(key) for key in _FORMER_KEYS} & {"station", "halt"}
    return bool(former) and tags.get("railway") not in {"station", "halt", "stop"} - former


def other_railways(tags: Tags) -> set[str]:
    """The kinds of railway that a stop serves, if trains are not among them."""
    stated = {each.strip() for each in tags.get("station", "").split(";")}
    if tags.get("train") == "yes" or stated & {"train", "rail"}:
        return set()
    kinds = {kind for kind in _OTHER_RAILWAYS if kind in stated or tags.get(kind) == "yes"}
    return kinds or ({"train=no"} if tags.get("train") == "no" else set())


def speed_limits_kmh(tags: Tags) -> list[float | None]:
    """Each limit that a track states, in either direction. None for one that is no speed."""
    parts = (part.strip() for key in _SPEED_KEYS if key in tags for part in tags[key].split(";"))
    return [
        float(found[1]) * (_KM_PER_MILE if found[2] == "mph" else 1) if found else None
        for found in map(_SPEED.fullmatch, parts)
    ]
