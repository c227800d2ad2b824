"""Which places of the national register lie between two ends, and in what order."""

import itertools
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from radioblock.errors import InputError
from radioblock.exchange.lines.sr70 import RegisterPlace
from radioblock.language import tr
from radioblock.line.plane import distance_m
from radioblock.line.spec import Kind
from radioblock.names import fold, hint

_UNLISTED_WITHIN_KM = 8.0
_ASIDE_KM = 3.0
"""Bends do not make a detour this long. A place that needs one is out of order, or not on the way."""
_SAME_YARD_KM = 0.15
_APART = "*"
"""Tells a railway that has no number from the line that the register files its terminus under."""


class Register:
    def __init__(self, places: Sequence[RegisterPlace]) -> None:
        places = _with_separate_railways(places)
        if all(len(place.lines) <= 1 for place in places):
            places = _with_junctions(places)
        self._places = places
        self._orders: dict[str, list[RegisterPlace]] = {}
        self._on_line: dict[str, list[RegisterPlace]] = defaultdict(list)
        for place in places:
            for line in place.lines:
                self._on_line[line].append(place)

    def find(self, typed: str) -> RegisterPlace:
        named = [place for place in self._places if fold(place.name) == fold(typed)]
        if not named:
            unknown = tr("The register has no station, dopravna or halt '{name}' in use.", name=typed)
            raise InputError(unknown + hint(typed, (place.name for place in self._places)))
        return min(named, key=lambda place: (place.name != typed, place.kind is Kind.HALT))

    def simplified_lines(self) -> Iterator[tuple[str, list[RegisterPlace]]]:
        """Each line that has a D3 or radioblock dopravna, out to the next station or its end both ways."""
        for line in sorted({place.own_line for place in self._places if place.kind is Kind.DOPRAVNA} - {""}):
            ordered = self._ordered(line)
            own = [
                at
                for at, place in enumerate(ordered)
                if place.kind is Kind.DOPRAVNA and place.own_line == line
            ]
            stations = [at for at, place in enumerate(ordered) if place.kind is Kind.STATION]
            first = max((at for at in stations if at < own[0]), default=0)
            last = min((at for at in stations if at > own[-1]), default=len(ordered) - 1)
            part = ordered[first : last + 1]
            if len(part) == 1:
                others = (each for each in self._places if each.kind is not Kind.HALT and each is not part[0])
                part = [min(others, key=lambda each: straight_km(each, part[0]), default=part[0]), *part]
            yield line.removesuffix(_APART), part

    def between(self, start: RegisterPlace, end: RegisterPlace) -> list[RegisterPlace]:
        """The places from `start` to `end`, changing lines as seldom as possible. Empty if none join them."""
        ways = {start: [start]}
        frontier = deque([start])
        while frontier and end not in ways:
            here = frontier.popleft()
            found: dict[RegisterPlace, list[RegisterPlace]] = {}
            for ordered in (self._ordered(line) for line in sorted(here.lines)):
                for there in ordered if here in ordered else ():
                    if there not in ways and (there == end or len(there.lines) > 1):
                        way = _slice(ordered, here, there)
                        found[there] = min(found.get(there, way), way, key=_length_km)
            for there in sorted(found, key=lambda place: _length_km(found[place])):
                ways[there] = ways[here] + found[there][1:]
                frontier.append(there)
        return (
            ways.get(end)
            or self._from_unlisted_junction(start, end)
            or self._from_unlisted_junction(end, start)[::-1]
        )

    def _from_unlisted_junction(self, junction: RegisterPlace, end: RegisterPlace) -> list[RegisterPlace]:
        """The register does not list every junction under its branch. Such a branch begins close to it."""
        for ordered in (self._ordered(line) for line in sorted(end.lines)):
            first = min(ordered[0], ordered[-1], key=lambda place: straight_km(junction, place))
            is_close = straight_km(junction, first) <= _UNLISTED_WITHIN_KM
            if end in ordered and len(first.lines) == 1 and is_close:
                return [junction, *_slice(ordered, first, end)]
        return []

    def _ordered(self, line: str) -> list[RegisterPlace]:
        if line not in self._orders:
            self._orders[line] = _in_order(line, self._on_line[line])
        return self._orders[line]


def _with_separate_railways(places: Sequence[RegisterPlace]) -> list[RegisterPlace]:
    """A dopravna in the yard of a station of its own line is not on that line. It ends another railway.

    Such a railway, of narrow gauge, has no number in the register. It is followed back by its kilometres.
    """
    stations = defaultdict[str, list[RegisterPlace]](list)
    for place in places:
        stations[place.own_line] += [place] * (place.kind is Kind.STATION)

    def shares_a_yard(place: RegisterPlace) -> bool:
        others = (each for each in stations[place.own_line] if each is not place)
        return len(place.lines) == 1 and any(straight_km(place, each) < _SAME_YARD_KM for each in others)

    moved: dict[RegisterPlace, str] = {}
    for terminus in (each for each in places if each.kind is Kind.DOPRAVNA and shares_a_yard(each)):
        chain = [terminus]
        while before := [
            each
            for each in places
            if 0 < chain[-1].km - each.km <= _UNLISTED_WITHIN_KM
            and _posts_agree(each, chain[-1])
            and (not each.lines or (len(chain) > 1 and shares_a_yard(each)))
        ]:
            chain.append(min(before, key=lambda each: straight_km(each, chain[-1])))
        chain += [each for each in places if not each.lines and _lies_along(chain, each)]
        moved |= dict.fromkeys(chain, terminus.own_line + _APART if len(chain) > 1 else "")
    return [
        replace(place, own_line=moved[place], lines=frozenset({moved[place]} - {""}))
        if place in moved
        else place
        for place in places
    ]


def _lies_along(falling: list[RegisterPlace], place: RegisterPlace) -> bool:
    """It is near where its kilometre falls, though too loosely placed for the posts to agree with the map."""
    slots = (at for at in range(1, len(falling)) if falling[at - 1].km > place.km > falling[at].km)
    return any(_joining_km(falling, at, [place]) < _ASIDE_KM for at in slots)


def _with_junctions(places: Sequence[RegisterPlace]) -> list[RegisterPlace]:
    """For a register that puts no place on two lines: each line's end is joined to a station close by."""
    on_line, joins = defaultdict[str, list[RegisterPlace]](list), defaultdict[RegisterPlace, set[str]](set)
    for place in sorted(places, key=lambda place: place.km):
        on_line[place.own_line].append(place)
    junctions = [place for place in places if place.kind is not Kind.HALT]
    for line, own in on_line.items():
        for end, inner in ((own[0], own[-1]), (own[-1], own[0])) if line else ():
            near = (each for each in junctions if abs(each.lat - end.lat) + abs(each.lon - end.lon) < 0.2)
            beyond = [
                each
                for each in near
                if each.own_line != line and straight_km(each, inner) >= straight_km(end, inner) - _ASIDE_KM
            ]
            nearest = min(beyond, key=lambda each: straight_km(each, end), default=None)
            if nearest and straight_km(nearest, end) <= _UNLISTED_WITHIN_KM:
                joins[nearest].add(line)
    return [replace(place, lines=place.lines | joins[place]) if place in joins else place for place in places]


def straight_km(one: RegisterPlace, other: RegisterPlace) -> float:
    return _apart_km(one.lon, one.lat, other.lon, other.lat)


@lru_cache(maxsize=20_000)
def _apart_km(lon: float, lat: float, to_lon: float, to_lat: float) -> float:
    return distance_m((lon, lat), (to_lon, to_lat)) / 1000


def _length_km(places: Sequence[RegisterPlace]) -> float:
    return sum(itertools.starmap(straight_km, itertools.pairwise(places)))


def _slice(ordered: list[RegisterPlace], start: RegisterPlace, end: RegisterPlace) -> list[RegisterPlace]:
    first, last = ordered.index(start), ordered.index(end)
    return ordered[first : last + 1] if first < last else ordered[last : first + 1][::-1]


def _in_order(line: str, places: Sequence[RegisterPlace]) -> list[RegisterPlace]:
    """Orders places by kilometre as far as that agrees with the map. The rest go where they add least."""
    own = sorted((place for place in places if place.own_line == line), key=lambda place: place.km)
    chains: list[list[RegisterPlace]] = []
    for place in own:
        fitting = (chain for chain in chains if _posts_agree(chain[-1], place))
        chains.append([*max(fitting, key=len, default=[]), place])
    ordered = max(chains, key=len, default=[])
    rest = [place for place in places if place not in ordered]
    while rest:
        detour_km, index, chosen = min(
            (_joining_km(ordered, index, [place]), index, chosen)
            for chosen, place in enumerate(rest)
            for index in range(len(ordered) + 1)
        )
        place = rest.pop(chosen)
        if place.own_line == line or index in (0, len(ordered)) or detour_km < _ASIDE_KM:
            ordered.insert(index, place)
    return _untangled(ordered)


def _untangled(ordered: list[RegisterPlace]) -> list[RegisterPlace]:
    """Two series of kilometres can pass for one. Moves runs of places while that saves much distance."""
    for first, last in itertools.combinations(range(len(ordered) + 1), 2):
        run, rest = ordered[first:last], ordered[:first] + ordered[last:]
        saved_km = _joining_km(rest, first, run)
        if saved_km <= _ASIDE_KM:
            continue
        for index, moved in itertools.product(range(len(rest) + 1), (run, run[::-1])):
            if saved_km - _joining_km(rest, index, moved) > _ASIDE_KM:
                return _untangled(rest[:index] + moved + rest[index:])
    return ordered


def _posts_agree(one: RegisterPlace, other: RegisterPlace) -> bool:
    apart_km = straight_km(one, other)
    return apart_km - 0.3 <= abs(other.km - one.km) <= 4 * apart_km + 1


def _joining_km(ordered: list[RegisterPlace], index: int, run: list[RegisterPlace]) -> float:
    """What putting `run` in at `index` adds, besides its own length."""
    before, after = ordered[max(index - 1, 0) : index], ordered[index : index + 1]
    return _length_km([*before, run[0]]) + _length_km([run[-1], *after]) - _length_km(before + after)
